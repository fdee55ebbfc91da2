//! The calling thread as a driver: it asks the scheduler for one batch at a time, and runs it.

use std::mem;
use std::panic::{self, AssertUnwindSafe};

use super::agenda::Agenda;
use super::run::{Closure, Runner};
use crate::monitor::{Monitor, Payload};
use crate::op::error::{Cause, Error, Failure, panic_message};
use crate::op::eval::Eval;
use crate::op::limits::Limits;
use crate::schedule::{Call, Goal, Scheduler, Search, Stop};
use crate::trace::EntryId;

/// The most operations that a parallel flush runs serially between looks at the clock. Dear
/// operations that follow cheap ones go unnoticed for up to this many.
pub(super) const STRETCH: usize = 256;

pub(super) struct Driver<'a, Op: Eval> {
    pub runner: Runner<'a, Op>,
    pub search: &'a mut Search,
}

impl<'a, Op: Eval> Driver<'a, Op> {
    #[inline]
    pub fn new(
        agenda: &'a mut Agenda<Op, Op::Output, Op::Error>,
        search: &'a mut Search,
        state: &'a mut Op::State,
        monitor: &'a mut Monitor,
        call: Call,
    ) -> Self {
        Self { runner: Runner { agenda, state, monitor, call, own_output: None }, search }
    }

    #[inline]
    pub fn scheduler(&mut self) -> Scheduler<'_> {
        self.runner.scheduler()
    }

    /// Runs `work`. Whether it returns or panics, the schedule is whole afterwards.
    #[inline]
    pub fn repairing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Payload> {
        let ending = panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        ending.inspect_err(|payload| self.repair(payload))
    }

    #[cold]
    fn repair(&mut self, payload: &Payload) {
        self.runner.monitor.dispose(self.runner.own_output.take());
        let Some((id, name)) = self.scheduler().repair() else { return };
        let Runner { agenda, call, .. } = &mut self.runner;
        let effect = agenda.schedule.footprint(id);
        let issued_at = agenda.schedule.trace()[id].issued_at;
        let cause = Cause::Panic(panic_message(&**payload));
        let failure = Failure::new(name, &effect, issued_at, call.line, cause);
        agenda.fail(id, &effect, false, vec![failure], Vec::new());
    }

    /// Gives the operation of the call that is being served an entry.
    #[inline]
    pub fn add_incoming(&mut self, op: Op) -> EntryId {
        let id = self.runner.agenda.schedule.add_incoming(self.runner.call.line);
        self.runner.agenda.store.ops.insert(id, op);
        id
    }

    /// Runs what `goal` depends on, but no more than `most` batches. Says whether the way is clear.
    pub fn advance(&mut self, goal: &Goal<'_>, most: usize) -> Result<bool, Stop> {
        self.runner.scheduler().begin_search(self.search, goal)?;
        for _ in 0..most {
            let Some(batch) = self.runner.scheduler().next_batch(self.search, goal)? else {
                return Ok(true);
            };
            self.search.remains = self.runner.run(batch, None);
        }
        Ok(false)
    }

    /// Runs what `goal` depends on, and the strict nested operations that this leaves, but not the
    /// goal itself.
    pub fn reach(&mut self, goal: &Goal<'_>) -> Result<(), Stop> {
        loop {
            let result = self.advance(goal, usize::MAX).map(drop);
            if !self.runner.agenda.schedule.has_due() || matches!(result, Err(Stop::Forbidden(_))) {
                return result;
            }
            // A failure among these stays in the schedule, for those that it concerns.
            let _ = self.run_due();
            result?;
        }
    }

    /// Runs a goal whose way is clear.
    fn run_goal(&mut self, goal: &Goal<'_>, closure: Option<Closure<'_, Op>>) {
        if let Some(batch) = self.runner.scheduler().hand_out_goal(self.search, goal) {
            self.runner.run(batch, closure);
        }
    }

    /// Runs the incoming entry, after what it depends on. If that fails, the entry is still
    /// incoming, and [`stop`](Self::stop) refuses it.
    pub fn run_strict(
        &mut self,
        goal: &Goal<'_>,
        closure: Option<Closure<'_, Op>>,
    ) -> Result<(), Stop> {
        let id = goal.entry.expect("a strict call has an entry");
        self.reach(goal)?;
        self.run_goal(goal, closure);
        let due = self.run_due();
        if self.runner.agenda.schedule.status(id).is_some() {
            Err(Stop::OwnFailure(id))
        } else {
            due
        }
    }

    /// Runs what a pending entry depends on, then the entry.
    fn force(&mut self, id: EntryId) -> Result<(), Stop> {
        self.scheduler().permit(id)?;
        let effect = self.runner.agenda.store.ops[id].effect();
        let goal = Goal::entry(id, &effect);
        self.advance(&goal, usize::MAX)?;
        self.run_goal(&goal, None);
        match self.runner.agenda.schedule.stuck_behind(id) {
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

    /// Runs an entry that a merge has turned strict, if there is one.
    #[inline]
    pub fn force_merged(&mut self, turned_strict: Option<EntryId>) -> Result<(), Stop> {
        let Some(id) = turned_strict else { return Ok(()) };
        match self.force_with_due(id) {
            // The call is kept with it, and an error would say that it had been refused.
            Err(Stop::Failed(_)) if self.runner.agenda.schedule.is_pending(id) => Ok(()),
            result => result,
        }
    }

    /// Runs the strict nested operations, and returns the first stop among them.
    pub fn run_due(&mut self) -> Result<(), Stop> {
        let heeds_guards = mem::replace(&mut self.runner.call.heeds_guards, false);
        let mut result = Ok(());
        while let Some(id) = self.runner.agenda.schedule.next_due() {
            result = result.and(self.force(id));
        }
        self.runner.call.heeds_guards = heeds_guards;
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
        while let Some(batch) = self.runner.scheduler().next_in_order(self.search) {
            self.runner.run(batch, None);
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

    /// Runs entries until the schedule is within `limits`, or all that are left are stuck. A failure
    /// has nothing to do with the call that filled the schedule, so it waits to be reported.
    fn evict(&mut self, limits: &Limits) -> Result<(), Stop> {
        self.runner.call.is_evicting = true;
        while let Some(id) = self.scheduler().next_to_evict(limits)? {
            let _ = self.force_with_due(id);
        }
        Ok(())
    }

    /// Ends a call that has succeeded, and passed the limits.
    #[inline(never)]
    pub fn restore(&mut self, limits: &Limits) -> Result<(), Error<Op::Error>> {
        self.evict(limits).map_err(|stop| self.error(stop))
    }

    /// Ends a call that has stopped, and gives its caller's error.
    #[cold]
    pub fn stop(&mut self, stop: Stop, limits: &Limits) -> Error<Op::Error> {
        self.runner.monitor.dispose(self.runner.own_output.take());
        self.scheduler().refuse_incoming();
        let error = self.error(stop);
        let _ = self.evict(limits);
        // Not before now, since a panic could have taken the error's place.
        if let Stop::OwnFailure(id) = stop
            && !self.runner.monitor.has_held_panic()
        {
            self.scheduler().acknowledge(id);
        }
        error
    }

    #[cold]
    fn error(&mut self, stop: Stop) -> Error<Op::Error> {
        let Runner { agenda, call, .. } = &mut self.runner;
        match stop {
            Stop::Failed(id) | Stop::OwnFailure(id) => agenda.refusal(id),
            Stop::Failures => agenda.report(),
            Stop::Forbidden(id) => {
                let op = &agenda.store.ops[id];
                let issued_at = agenda.schedule.trace()[id].issued_at;
                Failure::new(op.name(), &op.effect(), issued_at, call.line, Cause::Forbidden).into()
            }
            Stop::Out(_) => unreachable!("this driver ends each batch before it asks for another"),
        }
    }
}
