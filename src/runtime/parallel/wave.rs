//! Running one wave.
//!
//! Each operation gets a state of its own, lent from the real one, and the agenda stays with the
//! caller. So threads share only the queue of work, and no rule of the user's is trusted for
//! memory safety.

use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

use super::crew;
use super::plan::Ready;
use crate::calls::Line;
use crate::eval::{Call, Eval, Job, Nest};
use crate::footprint::Footprint;
use crate::runtime::scheduler::Scheduler;
use crate::share::Share;
use crate::trace::Key;

struct Assignment {
    key: Key,
    name: &'static str,
    effect: Footprint,
    demand: Option<Footprint>,
    issued_at: Line,
}

impl Assignment {
    fn job<'a>(&'a self, call: &'a Call) -> Job<'a> {
        let Self { key, name, ref effect, issued_at, .. } = *self;
        Job {
            call,
            name,
            effect,
            demand: self.demand.as_ref(),
            issued_at,
            entry: Some(key),
            overtakes: false,
        }
    }
}

impl<Op> Scheduler<'_, Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// Runs those of `wave` that the state can be lent to. Returns how many, and their total time.
    ///
    /// From the first loan until the last is back, no panic may unwind through here.
    pub(super) fn run_wave(&mut self, wave: Vec<Ready>) -> (u64, Duration) {
        let assign = |Ready { key, demand }| {
            let (op, issued_at) = (self.agenda.op(key), self.agenda.trace()[key].issued_at);
            Assignment { key, name: op.name(), effect: op.effect(), demand, issued_at }
        };
        let assignments: Vec<_> = wave.into_iter().map(assign).collect();
        let mut loans = Vec::with_capacity(assignments.len());
        for assignment in &assignments {
            let (state, effect) = (&mut *self.state, &assignment.effect);
            match self.monitor.shield(|| state.can_lend(effect).then(|| state.lend(effect))) {
                Some(Some(part)) => {
                    loans.push((
                        assignment,
                        self.agenda.take(assignment.key, assignment.name),
                        part,
                    ));
                }
                Some(None) => {}
                None => break,
            }
        }

        let (call, monitor, started) = (self.call, &*self.monitor, Instant::now());
        let reports =
            crew::map(loans.into_iter(), call.threads, |(assignment, op, mut part): (_, Op, _)| {
                let mut monitor =
                    monitor.fork(rayon::current_thread_index().map_or(0, |at| at + 1));
                let (started, mut nest) = (Instant::now(), Nest::default());
                let outcome = assignment.job(&call).evaluate(
                    |cx| op.eval(cx),
                    &mut part,
                    &mut monitor,
                    &mut nest,
                );
                (assignment, part, outcome, nest.ops, monitor, started.elapsed())
            });
        self.monitor.record(|recorder| recorder.waited_for_workers(started.elapsed()));

        let (count, mut total, mut oldest_panic) = (reports.len() as u64, Duration::ZERO, None);
        for (assignment, part, mut outcome, mut nested, monitor, time) in reports {
            total += time;
            self.monitor.join(monitor);
            // What the operation did may be lost with its part.
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| self.state.reclaim(part)))
            {
                let wreck = outcome.map(|output| self.monitor.dispose(output)).err();
                let mut wreck = wreck.unwrap_or_default();
                wreck.unfinished.append(&mut nested);
                wreck.panic.get_or_insert(payload);
                outcome = Err(wreck);
            }
            self.scratch.nest.ops.append(&mut nested);
            let conclusion =
                self.conclude(assignment.key, &assignment.job(&call), outcome.map(Some));
            oldest_panic = oldest_panic.or(conclusion.panic);
        }
        oldest_panic.map_or((count, total), |payload| panic::resume_unwind(payload))
    }
}
