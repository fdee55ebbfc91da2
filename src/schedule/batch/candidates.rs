//! Which entries may go in each batch.

use std::collections::{BTreeMap, HashMap, VecDeque};

use foldhash::fast::FixedState;

use crate::trace::{EntryId, IdSet, Trace};

/// The entries that any one batch may find to be still blocked.
const FREE_MISSES: usize = 16;

/// What each entry adds to the savings that pay for more of those. Together these keep the total
/// cost linear, yet let a batch find its members behind thousands that must wait.
const CREDIT_PER_ENTRY: usize = 4;

/// The candidates with one batch number, roughly in program order. Some may have left since, or changed.
#[derive(Default)]
struct Queue {
    untried: VecDeque<EntryId>,
    /// Those that were blocked when they were tried, each under a number that keeps their order.
    blocked: BTreeMap<u64, EntryId>,
    numbers: HashMap<EntryId, u64, FixedState>,
    next_number: u64,
}

#[derive(Default)]
pub(in crate::schedule) struct Candidates {
    queues: HashMap<u32, Queue, FixedState>,
    /// How many ids they have in all.
    len: usize,
    credit: usize,
}

/// What becomes of a candidate that is tried.
pub(super) enum Verdict {
    Joins,
    IsBlocked,
    /// It has left, changed, or is too large for any batch.
    IsGone,
    /// The batch has too few bytes left for it, and so is complete.
    DoesNotFit,
}

/// What a batch may still take.
struct Allowance {
    members: usize,
    misses: usize,
}

impl Queue {
    fn len(&self) -> usize {
        self.untried.len() + self.blocked.len()
    }

    /// Tries again those that were blocked, from number `from` on.
    fn retry(
        &mut self,
        mut from: u64,
        left: &mut Allowance,
        try_one: &mut dyn FnMut(EntryId) -> Verdict,
    ) {
        while left.members > 0
            && left.misses > 0
            && let Some((&number, &id)) = self.blocked.range(from..).next()
        {
            from = number + 1;
            match try_one(id) {
                Verdict::IsBlocked => {
                    left.misses -= 1;
                    continue;
                }
                Verdict::DoesNotFit => {
                    left.members = 0;
                    continue;
                }
                Verdict::Joins => left.members -= 1,
                Verdict::IsGone => {}
            }
            self.blocked.remove(&number);
            self.numbers.remove(&id);
        }
    }
}

impl Candidates {
    pub fn has(&self, batch: u32) -> bool {
        self.queues.contains_key(&batch)
    }

    pub fn is_empty(&self) -> bool {
        self.queues.is_empty()
    }

    /// The newest entry is tried last. Any other takes an older one's place, and so is tried first.
    pub fn add(&mut self, batch: u32, id: EntryId, trace: &Trace) {
        let untried = self.room_in(batch, trace);
        if trace.after(Some(id)).is_none() {
            untried.push_back(id);
        } else {
            untried.push_front(id);
        }
    }

    pub fn add_last(&mut self, batch: u32, id: EntryId, trace: &Trace) {
        self.room_in(batch, trace).push_back(id);
    }

    /// Counts one more candidate, and returns the queue that it is to join.
    fn room_in(&mut self, batch: u32, trace: &Trace) -> &mut VecDeque<EntryId> {
        if self.len > 2 * trace.len() + FREE_MISSES {
            self.forget_gone(trace);
        }
        self.len += 1;
        self.credit = self.credit.saturating_add(CREDIT_PER_ENTRY);
        &mut self.queues.entry(batch).or_default().untried
    }

    fn forget_gone(&mut self, trace: &Trace) {
        self.queues.retain(|_, queue| {
            // Merging can add an entry again.
            let mut seen = IdSet::default();
            let mut is_kept = |id| trace.get(id).is_some() && seen.insert(id);
            queue.blocked.retain(|_, &mut id| is_kept(id));
            queue.numbers.retain(|&id, _| trace.get(id).is_some());
            queue.untried.retain(|&id| is_kept(id));
            queue.len() > 0
        });
        self.len = self.queues.values().map(Queue::len).sum();
    }

    /// Tries the candidates for a batch in turn, until `room` have joined, and returns the room that
    /// is left. If `first`, which has joined already, was once blocked, those after it have most
    /// likely been waiting for it.
    pub(super) fn try_each(
        &mut self,
        batch: u32,
        first: EntryId,
        room: usize,
        try_one: &mut dyn FnMut(EntryId) -> Verdict,
    ) -> usize {
        let Some(queue) = self.queues.get_mut(&batch) else { return room };
        let len_before = queue.len();
        let mut left = Allowance { members: room, misses: self.credit.saturating_add(FREE_MISSES) };
        if let Some(&number) = queue.numbers.get(&first) {
            queue.retry(number, &mut left, try_one);
        }
        queue.retry(0, &mut left, try_one);
        while left.members > 0
            && let Some(id) = queue.untried.pop_front()
        {
            match try_one(id) {
                Verdict::Joins => left.members -= 1,
                Verdict::DoesNotFit => {
                    queue.untried.push_front(id);
                    left.members = 0;
                }
                Verdict::IsBlocked if !queue.numbers.contains_key(&id) => {
                    queue.blocked.insert(queue.next_number, id);
                    queue.numbers.insert(id, queue.next_number);
                    queue.next_number += 1;
                }
                Verdict::IsBlocked | Verdict::IsGone => {}
            }
        }
        self.credit = self.credit.min(left.misses);
        self.len -= len_before - queue.len();
        if queue.len() == 0 {
            self.queues.remove(&batch);
        }
        left.members
    }
}
