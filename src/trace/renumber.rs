//! Keeps ages in step with the list, so that two entries compare in constant time.
//!
//! Entries inserted between two others share the gap evenly. When there is none, a stretch of
//! neighbours is spread out: the shortest whose spacing would exceed its length. That costs
//! O(log n) an insertion, amortised (the order-maintenance scheme of Dietz and Sleator).

use std::iter;

use super::entry::{Age, EntryId};
use super::list::Trace;

/// The gap left after the newest entry. It can be halved 24 times before any renumbering,
/// and allows 2^40 submissions before the ages run out and the whole trace is renumbered.
const SPACING: Age = 1 << 24;

impl Trace {
    /// An unused age between two neighbours, with even room for `more` to come just before it.
    /// Halving the gap for each would renumber the neighbours again and again, however wide they are.
    #[inline]
    pub(super) fn age_between(
        &mut self,
        older: Option<EntryId>,
        newer: Option<EntryId>,
        more: usize,
    ) -> Age {
        match self.ages_of(older, newer) {
            (low, high) if more == 0 && high - low >= 2 * SPACING => low + SPACING,
            _ => self.squeeze_between(older, newer, more as Age),
        }
    }

    fn squeeze_between(
        &mut self,
        older: Option<EntryId>,
        newer: Option<EntryId>,
        more: Age,
    ) -> Age {
        loop {
            let (low, high) = self.ages_of(older, newer);
            if high - low >= 2 {
                let count = (more + 1).min(high - low - 1);
                return low + count * ((high - low) / (count + 1)).min(SPACING);
            }
            self.spread(older, newer);
        }
    }

    #[inline]
    fn ages_of(&self, older: Option<EntryId>, newer: Option<EntryId>) -> (Age, Age) {
        (older.map_or(0, |id| self.age(id)), newer.map_or(Age::MAX, |id| self.age(id)))
    }

    /// Spreads out a stretch around two neighbours. The stretch lies strictly between `older`
    /// and `newer` as they move apart.
    #[cold]
    fn spread(&mut self, mut older: Option<EntryId>, mut newer: Option<EntryId>) {
        let mut count: Age = 0;
        let (low, step) = loop {
            for _ in 0..=count / 2 {
                if older.is_some() {
                    older = self.before(older);
                    count += 1;
                }
                if newer.is_some() {
                    newer = self.after(newer);
                    count += 1;
                }
            }
            let (low, high) = self.ages_of(older, newer);
            // Half of the ages stay free for entries to come.
            let room = if newer.is_some() { high - low } else { (high - low) / 2 };
            let step = room / (count + 1);
            if step > count * 4 || (older.is_none() && newer.is_none()) {
                break (low, step.min(SPACING * SPACING));
            }
        };
        let stretch: Vec<EntryId> = iter::successors(self.after(older), |&id| self.after(Some(id)))
            .take(count as usize)
            .collect();
        self.renumber(&stretch, low, step);
    }

    /// Gives the entries ages that go up from `low` by `step`.
    fn renumber(&mut self, stretch: &[EntryId], low: Age, step: Age) {
        let is_indexed = !self.is_suspended();
        // All leave before any comes back, or the index could hold two entries of one age.
        if is_indexed {
            for &id in stretch {
                self.index.forget_age(&self.entries[id].filed, self.entries[id].age);
            }
        }
        for (position, &id) in (1..).zip(stretch) {
            let entry = &mut self.entries[id];
            entry.age = low + position * step;
            if is_indexed {
                self.index.learn_age(id, &entry.filed, entry.age);
            }
        }
    }
}
