//! Recording a failure in the schedule, and answering questions about it.

use std::mem;

use super::holds::Failed;
use crate::footprint::Footprint;
use crate::op::calls::Calls;
use crate::schedule::absorbed::{Fate, Tally};
use crate::schedule::entries::Schedule;
use crate::schedule::operations::Operations;
use crate::shared_sort;
use crate::trace::{EntryId, Status};

/// The other calls that a failed entry stood for.
#[derive(Default)]
pub(crate) struct LostCalls {
    pub merged: Calls,
    pub dropped: Calls,
}

impl Schedule {
    pub fn has_failures(&self) -> bool {
        !self.failures.failed.is_empty()
    }

    /// Turns an entry into a failure, with the waiting successors held up behind it. It stays filed
    /// under its writes alone: a cell that it merely read is still sound.
    pub fn fail(
        &mut self,
        id: EntryId,
        effect: &Footprint,
        overtakes: bool,
        ops: &mut dyn Operations,
    ) -> LostCalls {
        self.release(id);
        if overtakes {
            self.move_ahead_of_overtaken(id, effect);
        }
        self.leave_pending(id, Status::Failed);
        let mut damage = effect.damage();
        self.trace.refile(id, &damage);
        let extras = self.extras_mut(id);
        // `effect` still holds these, so no key is freed here.
        let keys = damage.take_keys();
        if extras.keys.is_empty() {
            extras.keys = keys;
        }
        let absorbed = extras.absorbed.take();

        let place = self.trace.after(Some(id));
        let successors = self.add_successors(place, self.trace[id].issued_at, false, ops);
        let unfinished: Vec<_> = self.successors(successors).collect();
        let mut lost = LostCalls::default();
        if let Some(absorbed) = absorbed {
            lost.merged = absorbed.total(Fate::Merged);
            lost.dropped = absorbed.total(Fate::Dropped);
            self.transfer(absorbed, &unfinished);
        }
        self.failures.insert(id, Failed { damage, unfinished, is_reported: false });
        lost
    }

    /// Moves an entry to where it runs: ahead of the older entries that it overtakes.
    /// Those must wait for it, since half of it need not commute with them.
    pub(in crate::schedule) fn move_ahead_of_overtaken(&mut self, id: EntryId, effect: &Footprint) {
        let mut overtaken = Vec::new();
        self.trace.older_conflicts(effect, Some(id), &mut overtaken, &|_| false);
        if let Some(&(_, oldest)) = overtaken.last() {
            self.trace.move_before(id, oldest);
            if self
                .failures
                .stuck_through
                .is_some_and(|last| self.trace.age(last) > self.trace.age(id))
            {
                self.failures.stuck_through = self.trace.before(Some(id));
            }
        }
    }

    /// The failed entry that this one is, or is known to be held up by.
    pub fn stuck_behind(&self, id: EntryId) -> Option<EntryId> {
        self.failures.cause_of(id)
    }

    /// Lets what is stuck behind this entry be tried again, because the entry is about to go.
    pub(in crate::schedule) fn release(&mut self, id: EntryId) {
        let has_freed_others = self.failures.release(id) > 0;
        if has_freed_others {
            self.dead_work.is_swept = false;
        }
        if let Some(last) = self.failures.stuck_through
            && (last == id || has_freed_others && self.trace.age(last) > self.trace.age(id))
        {
            self.failures.stuck_through = self.trace.before(Some(id));
        }
    }

    /// The oldest entry that is not known to be stuck.
    pub(in crate::schedule) fn oldest_runnable(&mut self) -> Option<EntryId> {
        loop {
            crate::trace::count_step();
            let id = self.trace.after(self.failures.stuck_through)?;
            if self.stuck_behind(id).is_none() {
                return Some(id);
            }
            self.failures.stuck_through = Some(id);
        }
    }

    /// The failed entries, oldest first.
    pub fn failed_entries(&self) -> Vec<EntryId> {
        let mut ids: Vec<EntryId> = self.failures.failed.keys().copied().collect();
        shared_sort::sort_by_key(&mut ids, |&id| self.trace.age(id));
        ids
    }

    /// Whether the entry has failed, and left no cell in doubt.
    pub fn is_harmless_failure(&self, id: EntryId) -> bool {
        self.failures.failed.get(&id).is_some_and(|failed| failed.damage.is_none())
    }

    /// Notes that a caller is being told of this failure, and says whether one was before.
    pub fn mark_reported(&mut self, id: EntryId) -> bool {
        let failed = self.failures.failed.get_mut(&id).expect("the entry has failed");
        mem::replace(&mut failed.is_reported, true)
    }

    /// The calls that the pending entries stand for.
    pub fn pending_calls(&self) -> Calls {
        self.calls_of(&mut self.trace.keys().filter(|&id| self.is_pending(id)))
    }

    /// The calls that these entries stand for.
    pub fn calls_of(&self, entries: &mut dyn Iterator<Item = EntryId>) -> Calls {
        let mut tally = Tally::default();
        for id in entries {
            tally.calls.push(self.trace[id].issued_at);
            if let Some(absorbed) = self.extras.get(id).and_then(|extras| extras.absorbed.as_ref())
            {
                tally.add(absorbed);
            }
        }
        tally.calls
    }
}
