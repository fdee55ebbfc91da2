//! The calling thread as a driver: it asks the scheduler for one batch at a time, and has it
//! run. It is not generic.

use std::mem;

use crate::op::limits::Limits;
use crate::schedule::{Batch, Goal, Remains, Scheduler, Search, Stop};
use crate::trace::EntryId;

/// The most operations that a parallel flush runs serially between looks at the clock. Dear
/// operations that follow cheap ones go unnoticed for up to this many.
pub(super) const STRETCH: usize = 256;

/// What a driver needs of the code that knows the type of the operations.
pub(super) trait Run {
    fn scheduler(&mut self) -> Scheduler<'_>;

    /// Runs a batch, and ends each of its members. A panic of `eval` then goes on from here.
    fn run(&mut self, batch: &Batch<'_>) -> Remains;
}

pub(super) struct Driver<'a> {
    pub runner: &'a mut dyn Run,
    pub search: &'a mut Search,
}

impl Driver<'_> {
    fn scheduler(&mut self) -> Scheduler<'_> {
        self.runner.scheduler()
    }

    /// Runs what `goal` depends on, but no more than `most` batches. Says whether the way is clear.
    pub fn advance(&mut self, goal: &Goal<'_>, most: usize) -> Result<bool, Stop> {
        self.runner.scheduler().begin_search(self.search, goal)?;
        for _ in 0..most {
            let Some(batch) = self.runner.scheduler().next_batch(self.search, goal)? else {
                return Ok(true);
            };
            self.search.remains = self.runner.run(&batch);
        }
        Ok(false)
    }

    /// Runs what `goal` depends on, and the strict nested operations that this leaves, but not the
    /// goal itself.
    pub fn reach(&mut self, goal: &Goal<'_>) -> Result<(), Stop> {
        loop {
            let result = self.advance(goal, usize::MAX).map(drop);
            if !self.scheduler().schedule.has_due() || matches!(result, Err(Stop::Forbidden(_))) {
                return result;
            }
            // A failure among these stays in the schedule, for those that it concerns.
            let _ = self.run_due();
            result?;
        }
    }

    /// Runs the strict nested operations that the incoming entry has left, and says how it ended.
    pub fn end_strict(&mut self, id: EntryId) -> Result<(), Stop> {
        let due = self.run_due();
        match self.scheduler().schedule.status(id) {
            Some(_) => Err(Stop::OwnFailure(id)),
            None => due,
        }
    }

    /// Runs what a pending entry depends on, then the entry.
    fn force(&mut self, id: EntryId) -> Result<(), Stop> {
        self.scheduler().permit(id)?;
        let effect = self.scheduler().ops.effect(id);
        let goal = Goal::entry(id, &effect);
        self.advance(&goal, usize::MAX)?;
        if let Some(batch) = self.runner.scheduler().hand_out_goal(self.search, &goal) {
            self.runner.run(&batch);
        }
        self.scheduler().monitor.dispose(effect);
        match self.scheduler().schedule.stuck_behind(id) {
            Some(failed) => Err(Stop::Failed(failed)),
            None => Ok(()),
        }
    }

    /// The same, and then the strict nested operations.
    pub fn force_with_due(&mut self, id: EntryId) -> Result<(), Stop> {
        match self.force(id) {
            forbidden @ Err(Stop::Forbidden(_)) => forbidden,
            forced => forced.and(self.run_due()),
        }
    }

    /// Runs an entry that a merge has turned strict.
    pub fn force_merged(&mut self, id: EntryId) -> Result<(), Stop> {
        match self.force_with_due(id) {
            // The call is kept with it, and an error would say that it had been refused.
            Err(Stop::Failed(_)) if self.scheduler().schedule.is_pending(id) => Ok(()),
            result => result,
        }
    }

    /// Runs the strict nested operations, and returns the first stop among them.
    pub fn run_due(&mut self) -> Result<(), Stop> {
        let heeds_guards = mem::replace(&mut self.scheduler().call.heeds_guards, false);
        let mut result = Ok(());
        while let Some(id) = self.scheduler().schedule.next_due() {
            result = result.and(self.force(id));
        }
        self.scheduler().call.heeds_guards = heeds_guards;
        result
    }

    /// Runs everything that does not depend on a failure.
    pub fn flush(&mut self) -> Result<(), Stop> {
        self.scheduler().drop_all_dead();
        self.run_in_order(&mut || true);
        while self.run_oldest()? {}
        self.scheduler().end_flush()
    }

    /// Runs the oldest entries without searching, for as long as that is safe and `go_on`, asked
    /// after each [`STRETCH`], holds. Stopping early costs a new index.
    pub fn run_in_order(&mut self, go_on: &mut dyn FnMut() -> bool) {
        if !self.scheduler().begin_in_order() {
            return;
        }
        let mut count = 0;
        loop {
            let mut scheduler = self.runner.scheduler();
            let Some(id) = scheduler.next_in_order() else { break };
            let effect = scheduler.ops.effect(id);
            let batch = scheduler.hand_out_oldest(self.search, id, &effect);
            self.runner.run(&batch);
            if !effect.keys().is_empty() {
                self.scheduler().monitor.dispose(effect);
            }
            count += 1;
            if count % STRETCH == 0 && !go_on() {
                break;
            }
        }
        self.scheduler().restore_index();
    }

    /// Runs the oldest entry that is not known to be stuck, or finds that it is; `false` if there
    /// is none. Only a guard stops this.
    pub fn run_oldest(&mut self) -> Result<bool, Stop> {
        let Some(id) = self.scheduler().next_to_flush()? else { return Ok(false) };
        // A failure stays in the schedule, to be reported with the others.
        let _ = self.force(id);
        Ok(true)
    }

    /// Takes each chain of passes a strip at a time, and then flushes.
    pub fn flush_in_strips(&mut self, strip_len: usize) -> Result<(), Stop> {
        let mut next = self.scheduler().first_chain(strip_len);
        while let Some(mut chain) = next {
            while let Some(strip) = chain.next_strip() {
                self.run_strip(&Goal::access_before(chain.barrier, &strip))?;
            }
            next = self.scheduler().next_chain(chain);
        }
        self.flush()
    }

    pub fn run_strip(&mut self, strip: &Goal<'_>) -> Result<(), Stop> {
        match self.reach(strip) {
            forbidden @ Err(Stop::Forbidden(_)) => forbidden,
            // A failure stays in the schedule, to be reported with the others.
            _ => Ok(()),
        }
    }

    /// Gives back the memory of a burst.
    #[cold]
    pub fn compact(&mut self) {
        self.runner.scheduler().compact(self.search);
    }

    /// Runs entries until the schedule is within `limits`, or all that are left are stuck. A failure
    /// has nothing to do with the call that filled the schedule, so it waits to be reported.
    pub fn evict(&mut self, limits: &Limits) -> Result<(), Stop> {
        self.scheduler().call.is_evicting = true;
        while let Some(id) = self.scheduler().next_to_evict(limits)? {
            let _ = self.force_with_due(id);
        }
        Ok(())
    }
}
