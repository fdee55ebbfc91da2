//! The runtime: its public calls here, and one file for each thing that it does.

mod context;
mod dead;
mod delayed;
mod execute;
mod failures;
mod flush;
mod force;
mod limits;
mod mode;
#[cfg(feature = "parallel")]
mod parallel;
mod scheduler;
mod submit;

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe, Location};
use std::sync::Arc;

pub use self::context::{Context, Eval};
pub use self::delayed::Delayed;
use self::delayed::Mailbox;
use self::force::Goal;
pub use self::limits::{Evict, Limits};
pub use self::mode::Mode;
pub(crate) use self::mode::Rules;
use self::scheduler::Env;
pub(crate) use self::scheduler::Scheduler;
use crate::error::{Cause, Error, Failure, FinishError};
use crate::footprint::{Footprint, Resource};
use crate::monitor::{Event, Monitor, Recorder, Stats};
use crate::trace::Key;

/// Owns a state, delays the operations on it, and runs only those that a read depends on.
///
/// The crate's front page has an example. [`Inspect`](crate::Inspect) adds statistics,
/// explanations and profiles.
///
/// # Failures
///
/// An operation that fails stays in the trace, and whatever depends on the cells it writes fails
/// with the same cause until [`clear_failures`](Self::clear_failures). Unrelated work goes on.
/// A panic in `eval` reaches the caller, and counts as a failure afterwards.
///
/// # Dropping
///
/// Dropping a runtime runs what is pending and prints any failures to standard error. Use
/// [`finish`](Self::finish) to get them as a value, or [`discard`](Self::discard) to run nothing.
pub struct LazyRuntime<Op: Eval> {
    /// `None` only once `finish` or `discard` has taken it.
    state: Option<Op::State>,
    pub(crate) scheduler: Scheduler<Op>,
    pub(crate) monitor: Monitor,
    mode: Mode,
    limits: Limits,
    #[cfg(feature = "parallel")]
    pace: parallel::Pace,
}

const HAS_STATE: &str = "the state stays until the runtime is consumed";

impl<Op: Eval> LazyRuntime<Op> {
    /// A runtime in [`Mode::Lazy`] with the default [`Limits`].
    pub fn new(state: Op::State) -> Self {
        Self::with_mode(state, Mode::Lazy)
    }

    /// A runtime in the given mode.
    pub fn with_mode(state: Op::State, mode: Mode) -> Self {
        Self {
            state: Some(state),
            scheduler: Scheduler::new(Rules::of(mode)),
            monitor: Monitor::default(),
            mode,
            limits: Limits::new(),
            #[cfg(feature = "parallel")]
            pace: parallel::Pace::default(),
        }
    }

    /// The mode that it was made with.
    #[inline]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Bounds the trace, from the next call on.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// How many operations are waiting to run.
    #[inline]
    pub fn pending(&self) -> usize {
        self.scheduler.pending()
    }

    /// Delays an operation, or runs it if it is strict. Its result is not kept, so it may merge
    /// with an older one. Costs O(log n) in a trace of n.
    ///
    /// # Errors
    ///
    /// Only when it has to run now: it is strict, it merged into one that is, or the trace is
    /// full of work that a failure holds up. Then as for [`run`](Self::run).
    #[inline]
    #[track_caller]
    pub fn submit(&mut self, op: Op) -> Result<(), Error<Op::Error>> {
        if self.must_run_now(&op) {
            return self.run(op).map(drop);
        }
        self.serve(|scheduler, env| scheduler.enqueue(op, env))
    }

    /// Delays an operation and returns a handle to its result.
    ///
    /// # Errors
    ///
    /// As for [`submit`](Self::submit).
    #[track_caller]
    pub fn delay(&mut self, op: Op) -> Result<Delayed<Op>, Error<Op::Error>> {
        let (name, issued_at) = (op.name(), Location::caller());
        if self.must_run_now(&op) {
            let mailbox = Mailbox::new(Some(Ok(self.run(op)?)));
            return Ok(Delayed { key: Key::default(), mailbox, name, issued_at });
        }
        self.serve(|scheduler, env| {
            let (key, mailbox) = (scheduler.enqueue_apart(op, env), Mailbox::new(None));
            scheduler.mailboxes.insert(key, Arc::clone(&mailbox));
            Ok(Delayed { key, mailbox, name, issued_at })
        })
    }

    /// The result of a delayed operation, which runs now if it has not yet.
    ///
    /// # Errors
    ///
    /// If it fails, depends on a failure, or is not in this runtime. To keep the handle for
    /// another try, call [`resolve`](Self::resolve) first.
    #[track_caller]
    pub fn force(&mut self, handle: Delayed<Op>) -> Result<Op::Output, Error<Op::Error>> {
        let resolved = self.resolve(&handle);
        if self.holds(&handle) {
            self.scheduler.acknowledge(handle.key);
        }
        resolved?;
        handle.try_take().expect("a resolved operation has left its result")
    }

    /// Runs a delayed operation if it has not run, and leaves its result in the handle.
    ///
    /// # Errors
    ///
    /// As for [`force`](Self::force).
    #[track_caller]
    pub fn resolve(&mut self, handle: &Delayed<Op>) -> Result<(), Error<Op::Error>> {
        if let Some(answer) = &*handle.mailbox.open() {
            return answer.as_ref().map(drop).map_err(Error::clone);
        }
        if !self.holds(handle) {
            let (nothing, here) = (Footprint::none(), Location::caller());
            return Err(Failure::new(
                handle.name,
                &nothing,
                handle.issued_at,
                here,
                Cause::UnknownHandle,
            )
            .into());
        }
        self.serve(|scheduler, env| scheduler.force_entry(handle.key, env))
    }

    /// Runs what an operation depends on, then the operation, and returns its result.
    ///
    /// # Errors
    ///
    /// If it fails, or depends on a failure. In the second case it is refused: it has not run
    /// and is not kept.
    #[track_caller]
    pub fn run(&mut self, op: Op) -> Result<Op::Output, Error<Op::Error>> {
        self.serve(|scheduler, env| scheduler.run_now(op, env))
    }

    /// Merges without first building the newer operation, which saves a copy when that would
    /// only be taken apart again.
    ///
    /// `effect` is the footprint that the newer operation would have. `merge` is given the
    /// newest operation that conflicts with it, if there is one that may merge, and returns
    /// whether it now does the work of both. On `Ok(false)`, [`submit`](Self::submit) as usual.
    ///
    /// # Errors
    ///
    /// If the merged operation is strict and cannot run.
    #[inline]
    #[track_caller]
    pub fn amend(
        &mut self,
        effect: &Footprint,
        merge: impl FnOnce(&mut Op) -> bool,
    ) -> Result<bool, Error<Op::Error>> {
        if self.is_jammed() {
            return Ok(false);
        }
        self.serve(|scheduler, env| scheduler.amend(effect, merge, env))
    }

    /// Runs what conflicts with `footprint`, then lends the state. This is a strict operation
    /// whose result can borrow. Keep to the footprint: other cells may be out of date.
    ///
    /// # Errors
    ///
    /// If the footprint depends on a failure.
    #[inline]
    #[track_caller]
    pub fn state_for(&mut self, footprint: &Footprint) -> Result<&mut Op::State, Error<Op::Error>> {
        if !self.scheduler.trace.is_empty() && !footprint.is_none() {
            self.serve(|scheduler, env| {
                scheduler.prepare(&Goal { footprint, key: None, op: None }, env)?;
                // A failure here does not conflict with the footprint, and stays in the trace.
                let _ = scheduler.run_due(env);
                Ok(())
            })?;
        }
        Ok(self.state.as_mut().expect(HAS_STATE))
    }

    /// The state as it is now, without the pending operations.
    #[inline]
    pub fn state_unforced(&self) -> &Op::State {
        self.state.as_ref().expect(HAS_STATE)
    }

    /// The widest range of cells around `cell` that are up to date in
    /// [`state_unforced`](Self::state_unforced); empty if `cell` is not. It stays so until the
    /// next submission, so a run of reads needs only one check.
    #[inline]
    pub fn settled_around(&self, resource: Resource, cell: usize) -> Range<usize> {
        self.scheduler.trace.unwritten_around(resource, cell)
    }

    /// Runs everything that does not depend on a failure.
    ///
    /// # Errors
    ///
    /// Every failure that has not been cleared, old or new.
    #[track_caller]
    pub fn flush(&mut self) -> Result<(), Error<Op::Error>> {
        self.serve(Scheduler::flush)
    }

    /// Runs everything and returns the state.
    ///
    /// # Errors
    ///
    /// As for [`flush`](Self::flush). The error holds the state.
    #[track_caller]
    pub fn finish(mut self) -> Result<Op::State, FinishError<Op::State, Op::Error>> {
        self.monitor.lift_guards();
        match self.flush() {
            Ok(()) => Ok(self.discard()),
            Err(error) => Err(FinishError::new(error, self.discard())),
        }
    }

    /// Gives up what is pending and what has failed, and returns the state as it is.
    pub fn discard(mut self) -> Op::State {
        self.state.take().expect(HAS_STATE)
    }

    /// Gives up the pending operations and the failures that conflict with `footprint`. Work
    /// that they had already made dead does not come back.
    pub fn discard_conflicting(&mut self, footprint: &Footprint) {
        self.scheduler.discard_conflicting(footprint, &mut self.monitor);
    }

    /// Whether there is a failure that has not been cleared.
    #[inline]
    pub fn has_failures(&self) -> bool {
        self.scheduler.failed > 0
    }

    /// The failures that have not been cleared, oldest first.
    pub fn failures(&self) -> Vec<Failure<Op::Error>> {
        self.scheduler.failures()
    }

    /// Forgets every failure and returns them, oldest first. What they held up may run again,
    /// on the state as they left it.
    pub fn clear_failures(&mut self) -> Vec<Failure<Op::Error>> {
        self.clear_failures_if(|_| true)
    }

    /// Like [`clear_failures`](Self::clear_failures), for the chosen ones.
    pub fn clear_failures_if(
        &mut self,
        chosen: impl FnMut(&Failure<Op::Error>) -> bool,
    ) -> Vec<Failure<Op::Error>> {
        self.scheduler.clear_failures_if(chosen)
    }

    pub(crate) fn current_stats(&self) -> Stats {
        Stats { pending: self.pending(), pending_bytes: self.scheduler.bytes, ..self.monitor.stats }
    }

    /// Whether eviction has failed to make room.
    #[inline]
    fn is_jammed(&self) -> bool {
        self.has_failures() && self.scheduler.exceeds(self.limits)
    }

    #[inline]
    fn must_run_now(&self, op: &Op) -> bool {
        !self.scheduler.rules.delay || op.is_strict() || self.is_jammed()
    }

    fn holds(&self, handle: &Delayed<Op>) -> bool {
        let mailbox = self.scheduler.mailboxes.get(handle.key);
        mailbox.is_some_and(|mailbox| Arc::ptr_eq(mailbox, &handle.mailbox))
    }

    /// Does the work of one public call, then restores the limits.
    #[inline(always)]
    #[track_caller]
    fn serve<T>(
        &mut self,
        work: impl FnOnce(&mut Scheduler<Op>, &mut Env<'_, Op>) -> Result<T, Error<Op::Error>>,
    ) -> Result<T, Error<Op::Error>> {
        self.monitor.record(Recorder::begin_call);
        let mut env = Env {
            state: self.state.as_mut().expect(HAS_STATE),
            guarded: self.monitor.is_guarded(),
            monitor: &mut self.monitor,
            forced_at: Location::caller(),
            reason: Event::Forced,
            threads: 1,
        };
        let mut result = work(&mut self.scheduler, &mut env);
        if self.scheduler.exceeds(self.limits) {
            let evicted = self.scheduler.evict(self.limits, &mut env);
            result = result.and_then(|value| evicted.map(|()| value));
        }
        self.monitor.record(Recorder::end_call);
        result
    }
}

impl<Op: Eval> Drop for LazyRuntime<Op> {
    fn drop(&mut self) {
        if self.state.is_none() {
            return;
        }
        self.monitor.lift_guards();
        // A caller who has seen one panic is not sent its echoes; they are printed with the rest.
        let has_panicked = std::thread::panicking()
            || self
                .scheduler
                .failures()
                .iter()
                .any(|failure| matches!(failure.cause(), Cause::Panic(_)));
        let mut first_panic = None;
        let result = loop {
            let failed = self.scheduler.failed;
            match panic::catch_unwind(AssertUnwindSafe(|| self.flush())) {
                Ok(result) => break result,
                Err(payload) => first_panic.get_or_insert(payload),
            };
            // The panic came from a rule and not from `eval`, and would only come again.
            if self.scheduler.failed == failed {
                break self.scheduler.report();
            }
        };
        if let Err(error) = result {
            // `eprintln!` would panic if standard error is closed.
            let _ = writeln!(io::stderr(), "lazy-effects: while dropping a runtime: {error}");
        }
        if let Some(payload) = first_panic.filter(|_| !has_panicked) {
            panic::resume_unwind(payload);
        }
    }
}

impl<Op: Eval<State: Default>> Default for LazyRuntime<Op> {
    fn default() -> Self {
        Self::new(Op::State::default())
    }
}

impl<Op: Eval> fmt::Debug for LazyRuntime<Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyRuntime")
            .field("mode", &self.mode)
            .field("pending", &self.pending())
            .field("failed", &self.scheduler.failed)
            .finish_non_exhaustive()
    }
}
