//! Which member of a failed batch an operation that is left over belongs to.
//!
//! The default `eval_batch` says whose retries it leaves. One that is written by hand cannot, and
//! nobody can for nested operations. Such leftovers keep the order in which they were left.

use crate::footprint::Footprint;

/// For each leftover, the place in the batch of the failed member that it waits behind.
pub(crate) struct Owners {
    /// `None` if no failure could have left it, so that it was only a precaution.
    pub places: Vec<Option<usize>>,
    /// Whether one stands for several members, and so reaches outside its owner's footprint.
    pub is_one_shared: bool,
}

impl Owners {
    /// Those of `count` leftovers. They are the `known` ones, if each is known.
    pub fn of<'a>(
        count: usize,
        known: &[usize],
        effect_of: &dyn Fn(usize) -> &'a Footprint,
        members: &[Footprint],
        has_failed: &dyn Fn(usize) -> bool,
    ) -> Self {
        if known.len() == count {
            return Self {
                places: known.iter().copied().map(Some).collect(),
                is_one_shared: false,
            };
        }
        let failed: Vec<_> = (0..members.len()).filter(|&place| has_failed(place)).collect();
        let leftovers: Vec<_> = (0..count).map(effect_of).collect();
        Self::infer(members, &failed, &leftovers)
    }

    fn infer(members: &[Footprint], failed: &[usize], leftovers: &[&Footprint]) -> Self {
        let covers = |at: usize, leftover| members[failed[at]].covers(leftover);
        let mut owners = Self { places: Vec::new(), is_one_shared: false };
        let has_one_each = failed.len() == leftovers.len()
            && leftovers.iter().enumerate().all(|(at, leftover)| covers(at, leftover));
        if has_one_each {
            owners.places.extend(failed.iter().copied().map(Some));
            return owners;
        }
        let all_failed = Footprint::union(failed.iter().map(|&place| &members[place]));
        let may_be_precaution = failed.len() < members.len();
        let mut latest = 0;
        for leftover in leftovers {
            if failed.is_empty() || (may_be_precaution && !all_failed.covers(leftover)) {
                owners.places.push(None);
                continue;
            }
            match (latest..failed.len()).chain(0..latest).find(|&at| covers(at, leftover)) {
                Some(at) if at < latest => {
                    owners.move_back_to(failed[at]);
                    latest = at;
                }
                Some(at) => latest = at,
                // No failure covers it alone, so it is the precaution of one that succeeded.
                None if members.iter().any(|member| member.covers(leftover)) => {
                    owners.places.push(None);
                    continue;
                }
                None => owners.is_one_shared = true,
            }
            owners.places.push(Some(failed[latest]));
        }
        owners
    }

    /// Keeps the leftovers so far ahead of one that belongs to the member at `place`.
    fn move_back_to(&mut self, place: usize) {
        for owner in self.places.iter_mut().rev().flatten().take_while(|owner| **owner > place) {
            *owner = place;
            self.is_one_shared = true;
        }
    }
}
