//! An agenda while it serves one call: how that call begins, and how it ends when it goes wrong.

use std::panic::{self, AssertUnwindSafe};

use super::agenda::Agenda;
use super::driver::{Driver, Run};
use super::run::{Closure, Runner};
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor, Payload};
use crate::op::error::Error;
use crate::op::eval::Eval;
use crate::op::failure::{Cause, Failure};
use crate::op::limits::Limits;
use crate::schedule::{Call, Goal, Scheduler, Search, Stop};
use crate::trace::EntryId;

pub(super) struct Server<'a, Op: Eval> {
    pub runner: Runner<'a, Op>,
    pub search: &'a mut Search,
}

impl<'a, Op: Eval> Server<'a, Op> {
    pub fn new(
        agenda: &'a mut Agenda<Op, Op::Output, Op::Error>,
        search: &'a mut Search,
        state: &'a mut Op::State,
        monitor: &'a mut Monitor,
        call: Call,
    ) -> Self {
        Self { runner: Runner { agenda, state, monitor, call, own_output: None }, search }
    }

    pub fn scheduler(&mut self) -> Scheduler<'_> {
        self.runner.scheduler()
    }

    pub fn driver(&mut self) -> Driver<'_> {
        Driver { runner: &mut self.runner, search: self.search }
    }

    /// Runs `work`. Whether it returns or panics, the schedule is whole afterwards.
    #[inline]
    pub fn repairing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Payload> {
        let ending = panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        if let Err(payload) = &ending {
            self.repair(payload);
        }
        ending
    }

    #[cold]
    fn repair(&mut self, payload: &Payload) {
        self.search.reset(self.runner.monitor);
        self.runner.monitor.dispose(self.runner.own_output.take());
        let Some((id, name)) = self.scheduler().repair() else { return };
        let Runner { agenda, call, .. } = &mut self.runner;
        agenda.fail_lost(id, name, call.line, payload);
    }

    /// Gives the operation of the call that is being served an entry.
    pub fn add_incoming(&mut self, op: Op) -> EntryId {
        let id = self.runner.agenda.schedule.add_incoming(self.runner.call.line);
        self.runner.agenda.store.ops.insert(id, op);
        id
    }

    /// Lets `merge` change the operation that a call with this footprint would be offered to.
    #[inline]
    pub fn amend(
        &mut self,
        effect: &Footprint,
        merge: impl FnOnce(&mut Op) -> bool,
    ) -> Result<bool, Stop> {
        let alone = self.runner.agenda.schedule.begin_amend_alone(effect);
        let Some(mut amendment) = alone.or_else(|| self.scheduler().begin_amend(effect)) else {
            return Ok(false);
        };
        let Runner { agenda: Agenda { schedule, store }, monitor, call, .. } = &mut self.runner;
        let op = &mut store.ops[amendment.id];
        let name = op.name();
        if !merge(op) {
            schedule.decline_amend();
            return Ok(false);
        }
        schedule.note_amended(&mut amendment, call.line);
        monitor.note(Event::Submitted, || name, call.line);
        monitor.note(Event::Merged, || name, call.line);
        let waits_alone = !op.is_strict() && op.batch().is_none();
        if waits_alone {
            let mut effect = op.effect();
            if !effect.keys().is_empty() {
                monitor.dispose(effect.take_keys());
            } else if schedule.end_amend(amendment, &effect, op.heap_bytes()) {
                return Ok(true);
            }
        }
        if let Some(turned_strict) = self.scheduler().after_merge(amendment.id) {
            self.driver().force_merged(turned_strict)?;
        }
        Ok(true)
    }

    /// Runs the incoming entry, after what it depends on. If that fails, the entry is still
    /// incoming, and [`stop`](Self::stop) refuses it.
    pub fn run_strict(
        &mut self,
        goal: &Goal<'_>,
        closure: Option<Closure<'_, Op>>,
    ) -> Result<(), Stop> {
        let id = goal.entry.expect("a strict call has an entry");
        if self.runner.agenda.schedule.trace().len() > 1 {
            self.driver().reach(goal)?;
        } else {
            self.search.reset(self.runner.monitor);
        }
        if let Some(batch) = &self.runner.scheduler().hand_out_goal(self.search, goal) {
            self.runner.run_batch(batch, closure);
        }
        let schedule = &self.runner.agenda.schedule;
        if !schedule.has_due() && !schedule.has_failures() {
            return Ok(());
        }
        self.driver().end_strict(id)
    }

    /// Ends a call that has succeeded, and passed the limits.
    #[inline(never)]
    pub fn restore(&mut self, limits: &Limits) -> Result<(), Error<Op::Error>> {
        self.driver().evict(limits).map_err(|stop| self.error(stop))
    }

    /// Ends a call that has stopped, and gives its caller's error.
    #[cold]
    pub fn stop(&mut self, stop: Stop, limits: &Limits) -> Error<Op::Error> {
        self.search.reset(self.runner.monitor);
        self.runner.monitor.dispose(self.runner.own_output.take());
        self.scheduler().refuse_incoming();
        let error = self.error(stop);
        let _ = self.driver().evict(limits);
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
            Stop::Out(_) => unreachable!("the driver ends each batch before it asks for another"),
        }
    }
}
