//! Which entries may go in each batch.

use std::collections::{BTreeMap, HashSet, VecDeque};

use crate::trace::Key;

/// The entries that any one batch may pass over because they cannot go yet.
const FREE_MISSES: usize = 16;

/// What each entry adds to the savings that pay for passing over more. Together these keep the
/// total cost linear, yet let a batch find its members behind thousands that must wait.
const CREDIT_PER_ENTRY: usize = 4;

/// For each batch, its entries roughly in program order. Some may have left since, or changed.
#[derive(Default)]
pub(crate) struct Rosters {
    rosters: BTreeMap<u32, VecDeque<Key>>,
    /// How many keys they have in all.
    len: usize,
    credit: usize,
}

/// What becomes of an entry that is called.
pub(crate) enum Reply {
    Boards,
    Waits,
    IsGone,
}

impl Rosters {
    #[inline]
    pub fn has(&self, batch: u32) -> bool {
        self.rosters.contains_key(&batch)
    }

    pub(super) fn batches(&self) -> BTreeMap<Key, u32> {
        let each = self.rosters.iter();
        each.flat_map(|(&batch, roster)| roster.iter().map(move |&key| (key, batch))).collect()
    }

    pub(super) fn add(&mut self, batch: u32, key: Key, is_newest: bool) {
        let roster = self.rosters.entry(batch).or_default();
        if is_newest {
            roster.push_back(key)
        } else {
            roster.push_front(key)
        }
        self.len += 1;
        self.credit = self.credit.saturating_add(CREDIT_PER_ENTRY);
    }

    /// Forgets the entries that have left, if they have come to outnumber the `pending` ones.
    pub(super) fn tidy(&mut self, pending: usize, is_present: impl Fn(Key) -> bool) {
        if self.len > 2 * pending + FREE_MISSES {
            // Merging can enlist an entry again.
            let mut seen = HashSet::new();
            self.rosters.retain(|&batch, roster| {
                roster.retain(|&key| is_present(key) && seen.insert((batch, key)));
                !roster.is_empty()
            });
            self.len = seen.len();
        }
    }

    /// Calls the entries of a batch in turn, until `seats` have boarded. Those that wait go to the
    /// back, so that the next batch starts with others.
    pub fn call(&mut self, batch: u32, mut seats: usize, mut call: impl FnMut(Key) -> Reply) {
        let Some(roster) = self.rosters.get_mut(&batch) else { return };
        let (mut misses, before) = (self.credit.saturating_add(FREE_MISSES), roster.len());
        for _ in 0..before {
            if seats == 0 || misses == 0 {
                break;
            }
            let key = roster.pop_front().expect("each turn takes one of those that were there");
            match call(key) {
                Reply::Boards => seats -= 1,
                Reply::Waits => {
                    roster.push_back(key);
                    misses -= 1;
                }
                Reply::IsGone => {}
            }
        }
        self.credit = self.credit.min(misses);
        self.len -= before - roster.len();
        if roster.is_empty() {
            self.rosters.remove(&batch);
        }
    }
}
