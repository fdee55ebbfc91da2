//! The place in the program of a flush that later calls do not wait for.
//!
//! A barrier is an entry that is out and touches nothing. Until it leaves, no older entry is dropped
//! as overwritten: the overwrite may be newer than the flush, which would then end with neither sent.

use crate::op::limits::{Evict, Limits};
use crate::schedule::entries::Schedule;
use crate::schedule::scheduler::Scheduler;
use crate::trace::EntryId;

/// The last entry that a walk from the oldest has passed over.
pub(crate) type Cursor = Option<EntryId>;

impl Schedule {
    pub fn is_barrier(&self, id: EntryId) -> bool {
        self.barrier_place(id).is_ok()
    }

    fn barrier_place(&self, id: EntryId) -> Result<usize, usize> {
        self.barriers.binary_search_by_key(&self.trace.age(id), |&own| self.trace.age(own))
    }

    pub(in crate::schedule) fn is_before_barrier(&self, id: EntryId) -> bool {
        self.barriers.last().is_some_and(|&newest| self.trace.age(id) < self.trace.age(newest))
    }
}

impl Scheduler<'_> {
    /// Begins a flush of all that has been accepted so far.
    pub fn add_barrier(&mut self) -> EntryId {
        self.drop_all_dead();
        if self.schedule.rules.batch_only_needed {
            let since = self.schedule.barriers.last().copied();
            let newest_first = self.schedule.trace.keys_back_from(None);
            for id in Vec::from_iter(newest_first.take_while(|&id| Some(id) != since)) {
                self.schedule.mark_needed(id);
            }
        }
        let barrier = self.schedule.add_incoming(self.call.line);
        self.schedule.hand_out(barrier);
        self.schedule.barriers.push(barrier);
        barrier
    }

    pub fn remove_barrier(&mut self, barrier: EntryId) {
        let place = self.schedule.barrier_place(barrier).expect("it is a barrier");
        self.schedule.barriers.remove(place);
        self.schedule.unlink(barrier);
    }

    /// The oldest entry, pending or out, that a flush must still see ended. It need not wait for those
    /// that are stuck, or that `is_read` says only their own callers want.
    pub fn next_before_barrier(
        &mut self,
        barrier: EntryId,
        cursor: &mut Cursor,
        is_read: &dyn Fn(&Self, EntryId) -> bool,
    ) -> Option<EntryId> {
        *cursor = cursor.filter(|&id| self.schedule.status(id).is_some());
        let is_from_oldest = cursor.is_none();
        let next = self.next_wanted(Some(barrier), cursor, is_read);
        if next.is_some() || is_from_oldest {
            return next;
        }
        // What was stuck when it was passed over may have been released since.
        *cursor = None;
        self.next_wanted(Some(barrier), cursor, is_read)
    }

    /// An entry, pending or out, to see ended, until the schedule is within `limits` or all that is left
    /// is stuck.
    pub fn next_for_room(&mut self, limits: &Limits) -> Option<EntryId> {
        while self.schedule.exceeds(limits) {
            let newest =
                self.schedule.trace.before(None).filter(|&newest| {
                    limits.evict == Evict::Newest && !self.is_passed_over(newest)
                });
            let id = newest.or_else(|| self.next_wanted(None, &mut None, &|_, _| false))?;
            if !self.drop_if_dead(id) {
                return Some(id);
            }
        }
        None
    }

    fn is_passed_over(&self, id: EntryId) -> bool {
        self.schedule.stuck_behind(id).is_some() || self.schedule.is_barrier(id)
    }

    fn next_wanted(
        &mut self,
        end: Option<EntryId>,
        cursor: &mut Cursor,
        is_read: &dyn Fn(&Self, EntryId) -> bool,
    ) -> Option<EntryId> {
        if cursor.is_none() {
            let oldest = self.schedule.oldest_runnable()?;
            *cursor = self.schedule.trace.before(Some(oldest));
        }
        loop {
            crate::trace::count_step();
            let id = self.schedule.trace.after(*cursor).filter(|&id| Some(id) != end)?;
            if self.is_passed_over(id) || is_read(self, id) {
                *cursor = Some(id);
            } else if !self.drop_if_unwanted(id) {
                return Some(id);
            }
        }
    }
}
