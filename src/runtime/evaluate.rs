//! Evaluating one operation. Every path that runs one comes through here, and no panic leaves.

use std::panic::{self, AssertUnwindSafe};

use super::scheduler::{Scheduler, Scratch};
use crate::agenda::{Agenda, Described};
use crate::monitor::{Event, Monitor, Payload};
use crate::op::error::{Cause, Failure, panic_message};
use crate::op::eval::{Aside, Context, Eval, Job, Nest};

pub(super) type Outcome<T, Op> = Result<T, Box<Wreck<Op>>>;

type Ending<T, Op> = Result<Result<T, <Op as Eval>::Error>, Payload>;

/// An operation's `eval`.
pub(super) trait Work<T, Op: Eval>:
    FnOnce(&mut Context<'_, Op>) -> Result<T, Op::Error>
{
}

impl<T, Op: Eval, F: FnOnce(&mut Context<'_, Op>) -> Result<T, Op::Error>> Work<T, Op> for F {}

/// What an evaluation leaves when it does not succeed.
pub(super) struct Wreck<Op: Eval> {
    /// Those of its nested operations that failed or were refused.
    pub failures: Vec<Failure<Op::Error>>,
    /// What its own `eval` returned.
    pub error: Option<Op::Error>,
    pub panic: Option<Payload>,
    /// Its nested operations that have not run.
    pub unfinished: Vec<Described<Op>>,
    pub retries: Vec<Described<Op>>,
}

/// Unwinds an `eval` that asked for a result which cannot be given. The reason is in its nest.
pub(super) struct Abandoned;

impl Job<'_> {
    /// Runs `work`. On success `nest.ops` has the nested operations that have not run, and
    /// otherwise the nest is empty.
    #[inline(always)]
    pub(super) fn evaluate<T, Op: Eval>(
        &self,
        work: impl Work<T, Op>,
        state: &mut Op::State,
        monitor: &mut Monitor,
        nest: &mut Nest<Op>,
    ) -> Outcome<T, Op> {
        match self.event() {
            Event::Forced => monitor.note_unrecorded(Event::Forced, || self.name, self.issued_at),
            event => monitor.note_unrecorded(event, || self.name, self.issued_at),
        }
        #[cfg(feature = "tracing")]
        let span = monitor.shield(|| {
            tracing::debug_span!(
                target: "lazy_effects", "eval",
                operation = self.name, issued_at = %self.issued_at, forced_at = %self.call.line
            )
            .entered()
        });
        let mut cx = Context { state, monitor, nest, job: self };
        let ending = if cx.monitor.is_recording() { cx.eval_recorded(work) } else { cx.eval(work) };
        let outcome = match ending {
            Ok(Ok(output)) if nest.aside.is_none() && !self.overtakes => Ok(output),
            ending => Context { state, monitor, nest, job: self }.wind_up(ending),
        };
        #[cfg(feature = "tracing")]
        monitor.dispose(span);
        outcome
    }

    #[inline(always)]
    pub(super) fn event(&self) -> Event {
        match self.entry {
            None => Event::Immediate,
            Some(_) if self.call.is_evicting => Event::Evicted,
            Some(_) => Event::Forced,
        }
    }

    pub(super) fn failure<E>(&self, cause: Cause<E>) -> Failure<E> {
        Failure::new(self.name, self.effect, self.issued_at, self.call.line, cause)
    }
}

impl<Op: Eval> Context<'_, Op> {
    #[inline(always)]
    fn eval<T>(&mut self, work: impl Work<T, Op>) -> Ending<T, Op> {
        panic::catch_unwind(AssertUnwindSafe(|| work(self)))
    }

    /// Apart, so that a profiler that is off costs an evaluation one comparison.
    #[cold]
    #[inline(never)]
    fn eval_recorded<T>(&mut self, work: impl Work<T, Op>) -> Ending<T, Op> {
        let Job { name, issued_at, entry, call, .. } = *self.job;
        self.monitor.record(|recorder| {
            recorder.count(self.job.event(), name, issued_at, entry);
            recorder.begin_eval();
        });
        let ending = self.eval(work);
        self.monitor.record(|recorder| recorder.end_eval(name, issued_at, call.line));
        ending
    }

    #[inline(never)]
    fn wind_up<T>(&mut self, ending: Ending<T, Op>) -> Outcome<T, Op> {
        let (output, error, mut panic) = match ending {
            Ok(Ok(output)) => (Some(output), None, None),
            Ok(Err(error)) => (None, Some(error), None),
            Err(payload) if payload.is::<Abandoned>() => (None, None, None),
            Err(payload) => (None, None, Some(payload)),
        };
        // What it submitted before failing comes before the failure, and must not wait on it.
        if panic.is_none() && (self.job.overtakes || output.is_none()) && !self.nest.is_empty() {
            panic = self.schedule(|nested| nested.flush()).err();
        }
        let (failures, retries) = self.nest.dissolve();
        match output {
            Some(output) if failures.is_empty() && panic.is_none() => {
                self.discard_retries(retries);
                Ok(output)
            }
            output => {
                self.monitor.dispose(output);
                let unfinished = std::mem::take(&mut self.nest.ops);
                Err(Box::new(Wreck { failures, error, panic, unfinished, retries }))
            }
        }
    }

    /// Serves a call on the nested operations, which get an agenda of their own for it.
    pub(super) fn schedule<T>(
        &mut self,
        work: impl FnOnce(&mut Scheduler<'_, Op>) -> T,
    ) -> Result<T, Payload> {
        let (Nest { ops, aside }, job) = (&mut *self.nest, self.job);
        let mut scheduler = Scheduler {
            agenda: &mut Aside::get_or_make(aside, job).earlier,
            state: self.state,
            monitor: self.monitor,
            scratch: &mut Scratch::default(),
            call: *job.call,
            heeds_guards: false,
        };
        scheduler.repairing(|scheduler| {
            scheduler.adopt(ops, job.issued_at);
            work(scheduler)
        })
    }
}

impl<Op: Eval> Aside<Op> {
    pub(super) fn get_or_make<'s>(slot: &'s mut Option<Box<Self>>, job: &Job<'_>) -> &'s mut Self {
        slot.get_or_insert_with(|| {
            let earlier = Agenda::new(job.call.rules);
            Box::new(Self { earlier, failures: Vec::new(), retries: Vec::new() })
        })
    }
}

impl<Op: Eval> Nest<Op> {
    /// Leaves in `ops` all the operations that have not run, and returns the failures and the
    /// retries.
    pub(super) fn dissolve(&mut self) -> (Vec<Failure<Op::Error>>, Vec<Described<Op>>) {
        let Some(mut aside) = self.aside.take() else { return (Vec::new(), Vec::new()) };
        let (mut failures, pending) = aside.earlier.drain();
        failures.append(&mut aside.failures);
        self.ops.splice(..0, pending);
        (failures, aside.retries)
    }
}

impl<Op: Eval> Default for Wreck<Op> {
    fn default() -> Self {
        let (unfinished, retries) = (Vec::new(), Vec::new());
        Self { failures: Vec::new(), error: None, panic: None, unfinished, retries }
    }
}

impl<Op: Eval> Wreck<Op> {
    /// Adds the operation's own failure to those of its nested ones.
    pub fn add_own_failure(&mut self, job: &Job<'_>) {
        let panic = self.panic.as_deref().map(|payload| Cause::Panic(panic_message(payload)));
        let causes = self.error.take().map(Cause::Eval).into_iter().chain(panic);
        self.failures.extend(causes.map(|cause| job.failure(cause)));
        if self.failures.is_empty() {
            // User code caught another evaluation's `Abandoned`, and threw it again here.
            self.failures.push(job.failure(Cause::Panic(panic_message(&Abandoned))));
        }
    }
}
