//! Keeps ages in step with the list, so that two entries compare in constant time.
//!
//! Entries inserted between two others share the gap evenly. When there is none, a stretch of
//! neighbours is spread out: the shortest whose spacing would exceed its length. That costs
//! O(log n) an insertion, amortised (the order-maintenance scheme of Dietz and Sleator).

use super::list::{EntryId, Trace};
use super::search::Age;

/// The gap left after the newest entry. It can be halved 24 times before any renumbering,
/// and allows 2^40 submissions before the ages run out and the whole trace is renumbered.
const SPACING: Age = 1 << 24;

impl<T> Trace<T> {
    /// An unused age between two neighbours, with even room for `more` to come just before it.
    /// Halving the gap for each would renumber the neighbours again and again, however wide they are.
    #[inline(always)]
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

    #[inline(always)]
    fn ages_of(&self, older: Option<EntryId>, newer: Option<EntryId>) -> (Age, Age) {
        (older.map_or(0, |key| self.age(key)), newer.map_or(Age::MAX, |key| self.age(key)))
    }

    /// Spreads out a stretch around two neighbours. The stretch lies strictly between `older`
    /// and `newer` as they move apart.
    #[cold]
    fn spread(&mut self, mut older: Option<EntryId>, mut newer: Option<EntryId>) {
        let mut count: Age = 0;
        let (low, step) = loop {
            for _ in 0..=count / 2 {
                if older.is_some() {
                    (older, count) = (self.before(older), count + 1);
                }
                if newer.is_some() {
                    (newer, count) = (self.after(newer), count + 1);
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
        let mut key = older;
        for position in 1..=count {
            key = self.after(key);
            let (age, entry) =
                (low + position * step, self.entry_mut(key.expect("it was counted")));
            entry.age = age;
            let filed = entry.filed;
            if !self.is_suspended() {
                self.index.renumber(filed, age);
            }
        }
    }
}
