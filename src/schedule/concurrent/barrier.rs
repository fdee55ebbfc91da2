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

/// Whether an entry, pending or out, is one that only its own caller wants.
pub(crate) type IsRead<'a> = &'a dyn Fn(&Scheduler<'_>, EntryId) -> bool;

impl Schedule {
    /// Like `exceeds`, without the entries that are out.
    pub fn is_overfull(&self, limits: &Limits) -> bool {
        self.pending + self.failures.failed.len() > limits.entries
            || self.bytes > limits.bytes as u128
    }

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
            let mut next = self.schedule.trace.after(since);
            while let Some(id) = next {
                self.schedule.mark_needed(id);
                next = self.schedule.trace.after(next);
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
    /// that are stuck, or for reads.
    pub fn next_before_barrier(
        &mut self,
        barrier: EntryId,
        cursor: &mut Cursor,
        is_read: IsRead<'_>,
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

    /// A pending entry to send, until the schedule is within `limits` or only reads and stuck entries
    /// are left.
    pub fn next_for_room(&mut self, limits: &Limits, is_read: IsRead<'_>) -> Option<EntryId> {
        let must_stay =
            |this: &Scheduler<'_>, id| !this.schedule.is_pending(id) || is_read(this, id);
        while self.schedule.is_overfull(limits) {
            let newest = self.schedule.trace.before(None).filter(|&newest| {
                limits.evict == Evict::Newest
                    && !self.is_passed_over(newest)
                    && !must_stay(self, newest)
            });
            let id = newest.or_else(|| self.next_wanted(None, &mut None, &must_stay))?;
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
        is_read: IsRead<'_>,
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
