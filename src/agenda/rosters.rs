//! Which entries may go in each batch.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use crate::trace::EntryId;

/// The entries that any one batch may find to be still waiting.
const FREE_MISSES: usize = 16;

/// What each entry adds to the savings that pay for more of those. Together these keep the total
/// cost linear, yet let a batch find its members behind thousands that must wait.
const CREDIT_PER_ENTRY: usize = 4;

/// The entries of one batch, roughly in program order. Some may have left since, or changed.
#[derive(Default)]
struct Roster {
    /// Those that have never been called.
    fresh: VecDeque<EntryId>,
    /// Those that had to wait, each under a number that keeps their order.
    waiting: BTreeMap<u64, EntryId>,
    numbers: HashMap<EntryId, u64>,
    next_number: u64,
}

#[derive(Default)]
pub(crate) struct Rosters {
    rosters: BTreeMap<u32, Roster>,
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

impl Roster {
    fn len(&self) -> usize {
        self.fresh.len() + self.waiting.len()
    }

    /// Calls those that had to wait, from number `from` on, while there are seats and misses left.
    fn recall(
        &mut self,
        mut from: u64,
        seats: &mut usize,
        misses: &mut usize,
        call: &mut impl FnMut(EntryId) -> Reply,
    ) {
        while let Some((&number, &key)) =
            self.waiting.range(from..).next().filter(|_| *seats > 0 && *misses > 0)
        {
            from = number + 1;
            match call(key) {
                Reply::Waits => {
                    *misses -= 1;
                    continue;
                }
                Reply::Boards => *seats -= 1,
                Reply::IsGone => {}
            }
            self.waiting.remove(&number);
            self.numbers.remove(&key);
        }
    }
}

impl Rosters {
    #[inline]
    pub fn has(&self, batch: u32) -> bool {
        self.rosters.contains_key(&batch)
    }

    /// How many entries of a batch have not been called yet, at most.
    pub fn uncalled(&self, batch: u32) -> usize {
        self.rosters.get(&batch).map_or(0, |roster| roster.fresh.len())
    }

    pub fn is_empty(&self) -> bool {
        self.rosters.is_empty()
    }

    pub(super) fn batches(&self) -> BTreeMap<EntryId, u32> {
        let each = self.rosters.iter().flat_map(|(&batch, roster)| {
            roster.fresh.iter().chain(roster.waiting.values()).map(move |&key| (key, batch))
        });
        each.collect()
    }

    pub(super) fn add(&mut self, batch: u32, key: EntryId, is_newest: bool) {
        let fresh = &mut self.rosters.entry(batch).or_default().fresh;
        if is_newest {
            fresh.push_back(key)
        } else {
            fresh.push_front(key)
        }
        self.len += 1;
        self.credit = self.credit.saturating_add(CREDIT_PER_ENTRY);
    }

    /// Forgets the entries that have left, if they have come to outnumber the `pending` ones.
    pub(super) fn tidy(&mut self, pending: usize, is_present: impl Fn(EntryId) -> bool) {
        if self.len > 2 * pending + FREE_MISSES {
            self.rosters.retain(|_, roster| {
                // Merging can enlist an entry again.
                let mut seen = HashSet::new();
                roster.waiting.retain(|_, &mut key| is_present(key) && seen.insert(key));
                roster.numbers.retain(|&key, _| is_present(key));
                roster.fresh.retain(|&key| is_present(key) && seen.insert(key));
                roster.len() > 0
            });
            self.len = self.rosters.values().map(Roster::len).sum();
        }
    }

    /// Calls the entries of a batch in turn, until `seats` have boarded. If `first`, which has
    /// boarded already, once had to wait, those after it have most likely been waiting for it.
    pub fn call(
        &mut self,
        batch: u32,
        first: Option<EntryId>,
        mut seats: usize,
        mut call: impl FnMut(EntryId) -> Reply,
    ) {
        let Some(roster) = self.rosters.get_mut(&batch) else { return };
        let (mut misses, before) = (self.credit.saturating_add(FREE_MISSES), roster.len());
        if let Some(&number) = first.and_then(|first| roster.numbers.get(&first)) {
            roster.recall(number, &mut seats, &mut misses, &mut call);
        }
        roster.recall(0, &mut seats, &mut misses, &mut call);
        while let Some(key) = (seats > 0).then(|| roster.fresh.pop_front()).flatten() {
            match call(key) {
                Reply::Boards => seats -= 1,
                Reply::Waits if !roster.numbers.contains_key(&key) => {
                    roster.waiting.insert(roster.next_number, key);
                    roster.numbers.insert(key, roster.next_number);
                    roster.next_number += 1;
                }
                Reply::Waits | Reply::IsGone => {}
            }
        }
        self.credit = self.credit.min(misses);
        self.len -= before - roster.len();
        if roster.len() == 0 {
            self.rosters.remove(&batch);
        }
    }
}
