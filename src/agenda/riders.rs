//! The calls that an entry stands for besides its own. If it fails, they are lost with it.

use std::mem;
use std::sync::Arc;

use crate::calls::{Calls, Line};

/// Past this many shared groups, an entry counts the oldest as its own. That bounds its size, at
/// the price of counting the group twice if it later meets another heir.
const MAX_SHARED: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Merged,
    /// Dropped as dead, because this entry overwrites it.
    Dropped,
}

#[derive(Clone, Default)]
pub(super) struct Riders {
    /// By fate.
    own: [Calls; 2],
    /// Groups that other entries stand for too, as each part of a split does. They keep their
    /// identity so that they count once when those entries come together again.
    shared: Vec<(Fate, Arc<Calls>)>,
}

impl Riders {
    #[inline]
    pub fn push(&mut self, fate: Fate, line: Line) {
        self.own[fate as usize].push(line);
    }

    /// The same calls, once the entry that stood for them has itself been dropped.
    #[inline]
    pub fn demote(&mut self) {
        let [merged, dropped] = &mut self.own;
        if merged.count() > 0 {
            dropped.add(&mem::take(merged));
        }
        self.shared.iter_mut().for_each(|(fate, _)| *fate = Fate::Dropped);
    }

    /// A copy for one of several heirs.
    pub fn share(&mut self) -> Self {
        for fate in [Fate::Merged, Fate::Dropped] {
            let own = mem::take(&mut self.own[fate as usize]);
            self.shared.extend((own.count() > 0).then(|| (fate, Arc::new(own))));
        }
        self.clone()
    }

    pub fn absorb(&mut self, other: Self) {
        self.own.iter_mut().zip(&other.own).for_each(|(own, theirs)| own.add(theirs));
        for (fate, group) in other.shared {
            match self.shared.iter_mut().find(|(_, known)| Arc::ptr_eq(known, &group)) {
                Some((known, _)) if fate == Fate::Merged => *known = fate,
                Some(_) => {}
                None => self.shared.push((fate, group)),
            }
        }
    }

    /// Takes over the groups that no other entry has any more, and keeps the rest in bounds.
    #[inline]
    pub fn tidy(&mut self) {
        let Self { own, shared } = self;
        let mut excess = shared.len().saturating_sub(MAX_SHARED);
        shared.retain(|(fate, group)| {
            let is_taken_over = excess > 0 || Arc::strong_count(group) == 1;
            if is_taken_over {
                own[*fate as usize].add(group);
                excess = excess.saturating_sub(1);
            }
            !is_taken_over
        });
    }

    pub fn total(&self, fate: Fate) -> Calls {
        let mut total = self.own[fate as usize].clone();
        self.shared
            .iter()
            .filter(|shared| shared.0 == fate)
            .for_each(|shared| total.add(&shared.1));
        total
    }
}
