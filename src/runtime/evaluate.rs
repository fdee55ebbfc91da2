//! Calling `eval`. Every operation that runs comes through here, and no panic leaves.

use std::mem;
use std::panic::{self, AssertUnwindSafe};

use super::job::Job;
use super::store::Described;
use crate::drop_out_of_line::DropOutOfLine;
use crate::monitor::{Event, Monitor, Payload, Recorder};
use crate::op::eval::{Context, Eval};
use crate::op::failure::{Cause, Failure, panic_message};

pub(super) type Outcome<T, Op> = Result<T, BoxedFailure<Op>>;

pub(super) type BoxedFailure<Op> = DropOutOfLine<Box<EvalFailure<Op>>>;

/// What an evaluation leaves when it does not succeed.
pub(super) struct EvalFailure<Op: Eval> {
    /// Those of its nested operations that failed or were refused.
    pub nested: Vec<Failure<Op::Error>>,
    /// What its own `eval` returned, or else what went wrong with its batch.
    pub cause: Option<Cause<Op::Error>>,
    pub panic: Option<Payload>,
    /// Its nested operations that have not run.
    pub unfinished: Vec<Described<Op>>,
    pub retries: Vec<Described<Op>>,
}

/// Unwinds an `eval` that asked for a result which cannot be given. The reason is in its context.
pub(super) struct Abandoned;

impl<Op: Eval> EvalFailure<Op> {
    pub fn new(cause: Option<Cause<Op::Error>>) -> BoxedFailure<Op> {
        let nested = Vec::new();
        Self { nested, cause, panic: None, unfinished: Vec::new(), retries: Vec::new() }.boxed()
    }

    fn boxed(self) -> BoxedFailure<Op> {
        DropOutOfLine::new(Box::new(self))
    }

    /// Takes out the failures of its nested operations, and adds its own. There is at least one.
    pub fn take_failures(&mut self, job: &Job<'_>) -> Vec<Failure<Op::Error>> {
        let mut failures = mem::take(&mut self.nested);
        if let Some(cause) = self.cause.take() {
            failures.push(job.failure(cause));
        }
        if let Some(payload) = &self.panic {
            failures.push(job.failure(Cause::Panic(panic_message(&**payload))));
        }
        if failures.is_empty() {
            // User code caught another evaluation's `Abandoned`, and threw it again here.
            failures.push(job.failure(Cause::Panic(panic_message(&Abandoned))));
        }
        failures
    }
}

impl<'a, Op: Eval> Context<'a, Op> {
    #[inline]
    pub(super) fn new(
        job: &'a Job<'a>,
        state: &'a mut Op::State,
        monitor: &'a mut Monitor,
        submitted: &'a mut Vec<Described<Op>>,
    ) -> Self {
        Self { state, monitor, job, submitted, nested: None }
    }

    /// Evaluates an operation, as [`evaluate`](Self::evaluate) does any work.
    pub(super) fn evaluate_op(&mut self, op: Op) -> Outcome<Op::Output, Op> {
        let mut output = None;
        let outcome = self.evaluate(|cx| {
            output = Some(op.eval(cx)?);
            Ok(())
        });
        match outcome {
            Ok(()) => Ok(output.expect("the operation has returned")),
            Err(failure) => {
                self.monitor.dispose(output);
                Err(failure)
            }
        }
    }

    /// Runs `work`. If it succeeds, the list of submitted operations has those that have not run.
    /// Otherwise that list is empty.
    #[inline]
    pub(super) fn evaluate(
        &mut self,
        work: impl FnOnce(&mut Context<'_, Op>) -> Result<(), Op::Error>,
    ) -> Outcome<(), Op> {
        let job = self.job;
        self.monitor.note_entry(job.event, || job.name, job.issued_at, job.entry);
        #[cfg(feature = "tracing")]
        let span = self.monitor.shield(|| job.enter_span());
        self.monitor.record(Recorder::begin_eval);
        let ending = panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        // What the operation has left is timed by itself.
        self.monitor.record(|recorder| recorder.end_eval(job.name, job.issued_at, job.call.line));
        let outcome = match ending {
            Ok(Ok(())) if self.nested.is_none() && !self.job.overtakes => Ok(()),
            ending => self.wind_up(ending),
        };
        #[cfg(feature = "tracing")]
        self.monitor.dispose(span);
        outcome
    }

    /// Ends an evaluation that failed, overtook, or has run nested operations.
    #[inline(never)]
    fn wind_up(&mut self, ending: Result<Result<(), Op::Error>, Payload>) -> Outcome<(), Op> {
        let has_returned_ok = matches!(ending, Ok(Ok(())));
        let (cause, mut panic) = match ending {
            Ok(result) => (result.err().map(Cause::Eval), None),
            Err(payload) if payload.is::<Abandoned>() => (None, None),
            Err(payload) => (None, Some(payload)),
        };
        // What it submitted before failing comes before the failure, and must not wait on it.
        if panic.is_none() && (self.job.overtakes || !has_returned_ok) && self.has_nested() {
            panic = self.flush_nested().err();
        }
        let (nested, retries) = self.dissolve();
        if has_returned_ok && nested.is_empty() && panic.is_none() {
            self.discard_retries(retries);
            return Ok(());
        }
        let unfinished = mem::take(self.submitted);
        Err(EvalFailure { nested, cause, panic, unfinished, retries }.boxed())
    }

    #[inline]
    pub(super) fn has_nested(&self) -> bool {
        !self.submitted.is_empty() || self.nested.is_some()
    }

    /// Leaves in the list all nested operations that have not run. Returns the failures and the retries.
    pub(super) fn dissolve(&mut self) -> (Vec<Failure<Op::Error>>, Vec<Described<Op>>) {
        match self.nested.take() {
            Some(mut nested) => nested.dissolve(self.submitted),
            None => (Vec::new(), Vec::new()),
        }
    }

    pub(super) fn discard_retries(&mut self, retries: Vec<Described<Op>>) {
        for unused in retries {
            unused.discard(self.monitor, self.job);
        }
    }
}

impl<Op: Eval> Described<Op> {
    pub(super) fn discard(self, monitor: &mut Monitor, job: &Job<'_>) {
        monitor.note(Event::Discarded, || self.op.name(), job.issued_at);
        monitor.dispose(self);
    }
}
