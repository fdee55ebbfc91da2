//! Running one wave.
//!
//! Each errand gets a state of its own, lent from the real one, and the agenda stays with the
//! caller. So threads share only the queue of work, and no rule of the user's is trusted for
//! memory safety.

use std::borrow::Cow;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use smallvec::SmallVec;

use super::crew;
use super::plan::{Errand, Ready};
#[cfg(feature = "tracing")]
use super::subscription::Subscription;
use crate::agenda::Described;
use crate::clock::Instant;
use crate::footprint::Footprint;
use crate::monitor::{Monitor, Payload};
use crate::op::calls::Line;
use crate::op::error::{Cause, panic_message};
use crate::op::eval::{Call, Eval, Job, Nest};
use crate::runtime::evaluate::Outcome;
use crate::runtime::scheduler::Scheduler;
use crate::share::Share;
use crate::trace::EntryId;

struct Assignment {
    key: EntryId,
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
    /// Runs those errands that the state can be lent to. Returns how many operations ran, and their
    /// total time.
    ///
    /// From the first loan until the last is back, no panic may unwind through here.
    pub(super) fn run_wave(&mut self, wave: Vec<Errand>) -> (u64, Duration) {
        let assign = |Ready { key, demand }| {
            let (op, issued_at) = (self.agenda.op(key), self.agenda.trace()[key].issued_at);
            Assignment { key, name: op.name(), effect: op.effect(), demand, issued_at }
        };
        let errands: Vec<SmallVec<[Assignment; 1]>> =
            wave.into_iter().map(|errand| errand.into_iter().map(assign).collect()).collect();
        let mut loans = Vec::with_capacity(errands.len());
        for errand in &errands {
            let (state, effect) = (&mut *self.state, &joint_effect(errand));
            match self.monitor.shield(|| state.can_lend(effect).then(|| state.lend(effect))) {
                Some(Some(part)) => {
                    let ops =
                        errand.iter().map(|own| self.agenda.take(own.key, own.name)).collect();
                    loans.push((&errand[..], ops, part));
                }
                Some(None) => {}
                None => break,
            }
        }

        #[cfg(feature = "tracing")]
        let subscription = Subscription::current(self.monitor);
        let (call, monitor, started) = (self.call, &*self.monitor, Instant::now());
        let reports = crew::map(loans.into_iter(), call.threads, |(errand, ops, part)| {
            let mut monitor = monitor.fork(rayon::current_thread_index().map_or(0, |at| at + 1));
            let run = |monitor: &mut Monitor| Report::of(errand, ops, part, &call, monitor);
            #[cfg(feature = "tracing")]
            let run = |monitor: &mut Monitor| subscription.cover(monitor, run);
            (run(&mut monitor), monitor)
        });
        #[cfg(feature = "tracing")]
        self.monitor.dispose(subscription);
        self.monitor.record(|recorder| recorder.waited_for_workers(started.elapsed()));

        let (mut count, mut total, mut oldest_panic) = (0, Duration::ZERO, None);
        for (report, monitor) in reports {
            self.monitor.join(monitor);
            (count, total) = (count + report.outcomes.len() as u64, total + report.time);
            oldest_panic = oldest_panic.or(self.take_report(report));
        }
        oldest_panic.map_or((count, total), |payload| panic::resume_unwind(payload))
    }

    /// Takes back the state and concludes the entries. Returns the first panic among them.
    fn take_report(&mut self, report: Report<'_, Op>) -> Option<Payload> {
        let (Report { errand, outcomes, unbegun, part, .. }, call) = (report, self.call);
        errand[outcomes.len()..]
            .iter()
            .zip(unbegun)
            .for_each(|(own, op)| self.agenda.put_back(own.key, op));
        let unreclaimed = panic::catch_unwind(AssertUnwindSafe(|| self.state.reclaim(part))).err();
        let mut first_panic = None;
        for (own, (mut outcome, mut nested)) in errand.iter().zip(outcomes) {
            // What the operation did may be lost with its part.
            if let Some(payload) = &unreclaimed {
                let mut wreck =
                    outcome.map(|output| self.monitor.dispose(output)).err().unwrap_or_default();
                wreck.unfinished.append(&mut nested);
                wreck
                    .failures
                    .push(own.job(&call).failure(Cause::Panic(panic_message(&**payload))));
                outcome = Err(wreck);
            }
            self.scratch.nest.ops.append(&mut nested);
            first_panic =
                first_panic.or(self.conclude(own.key, &own.job(&call), outcome.map(Some)).panic);
        }
        first_panic.or(unreclaimed)
    }
}

/// How an operation ended, and the nested ones that it left.
type Ran<Op> = (Outcome<<Op as Eval>::Output, Op>, Vec<Described<Op>>);

/// What a thread brings back from an errand.
struct Report<'a, Op: Eval> {
    errand: &'a [Assignment],
    outcomes: SmallVec<[Ran<Op>; 1]>,
    unbegun: smallvec::IntoIter<[Op; 1]>,
    part: Op::State,
    time: Duration,
}

impl<'a, Op: Eval> Report<'a, Op> {
    /// Runs the operations until one fails or leaves nested ones, which the next may depend on.
    fn of(
        errand: &'a [Assignment],
        ops: SmallVec<[Op; 1]>,
        mut part: Op::State,
        call: &Call,
        monitor: &mut Monitor,
    ) -> Self {
        let (started, mut outcomes, mut unbegun) =
            (Instant::now(), SmallVec::new(), ops.into_iter());
        for (own, op) in errand.iter().zip(&mut unbegun) {
            let mut nest = Nest::default();
            let outcome = own.job(call).evaluate(|cx| op.eval(cx), &mut part, monitor, &mut nest);
            let is_done = outcome.is_ok() && nest.ops.is_empty();
            outcomes.push((outcome, nest.ops));
            if !is_done {
                break;
            }
        }
        Self { errand, outcomes, unbegun, part, time: started.elapsed() }
    }
}

fn joint_effect(errand: &[Assignment]) -> Cow<'_, Footprint> {
    match errand {
        [only] => Cow::Borrowed(&only.effect),
        _ => Cow::Owned(Footprint::union(errand.iter().map(|own| &own.effect))),
    }
}
