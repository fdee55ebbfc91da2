//! Evaluating one operation, and what it can do meanwhile.
//!
//! Nested operations collect in a plain list and reach the trace only when `eval` returns, so an
//! evaluation needs no access to the trace and can happen on any thread. An `eval` that wants
//! some of them run sooner gets a scheduler of its own for them.

use std::any::Any;
use std::fmt::{self, Debug};
use std::panic::{self, AssertUnwindSafe};

use super::force::{Goal, Way};
use super::mode::Rules;
use super::scheduler::{Env, Scheduler};
use crate::error::{Cause, Error, Failure, Line, panic_message};
use crate::footprint::Footprint;
use crate::monitor::{Event, Recorder};
use crate::reified::Reified;

/// What an operation does when it finally runs. The crate's front page has an example.
pub trait Eval: Reified + Debug {
    /// What the operations act on.
    type State;
    /// What an operation returns.
    type Output;
    /// How an operation fails. Use [`Infallible`](std::convert::Infallible) if none can.
    type Error: std::error::Error + 'static;

    /// Does the work. Every older operation that this one depends on has run.
    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Self::Output, Self::Error>;
}

/// The circumstances in which an operation runs.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub effect: &'a Footprint,
    pub demand: Option<&'a Footprint>,
    pub issued_at: Line,
    pub rules: Rules,
    /// Whether its nested operations must all run now. They must if it is overtaking an entry
    /// that it commutes with, since its parts need not commute with that entry.
    pub whole: bool,
}

/// What a failed evaluation leaves.
pub(super) struct Wreck<Op: Eval> {
    pub error: Error<Op::Error>,
    pub panic: Option<Box<dyn Any + Send>>,
    /// To run if the failure is cleared.
    pub unfinished: Vec<Op>,
}

/// The part of a context that most evaluations never need.
struct Extra<Op: Eval> {
    /// The nested operations issued before the latest `state` or `run`.
    earlier: Scheduler<Op>,
    failures: Vec<Failure<Op::Error>>,
    retries: Vec<Op>,
}

/// Unwinds an `eval` that asked for a result which cannot be given.
struct Abandoned;

/// An operation's view of the runtime while it runs.
pub struct Context<'a, Op: Eval> {
    env: Env<'a, Op>,
    job: Job<'a>,
    name: &'static str,
    nested: &'a mut Vec<Op>,
    extra: &'a mut Option<Box<Extra<Op>>>,
}

impl<Op: Eval> Context<'_, Op> {
    /// The state, once the nested operations submitted so far have run.
    ///
    /// If one of them fails, this operation counts as failed too, whatever it returns.
    #[inline]
    pub fn state(&mut self) -> &mut Op::State {
        if self.has_nested() {
            self.run_nested();
        }
        self.env.state
    }

    /// Issues a nested operation at this operation's place in the trace. It is delayed like any
    /// other, but does not merge.
    ///
    /// It must stay inside this operation's footprint. If not, it is left out and this operation
    /// fails with [`Cause::Escaped`].
    #[inline]
    pub fn submit(&mut self, op: Op) {
        if self.admits(&op, &op.effect()) {
            self.nested.push(op);
        }
    }

    /// Runs a nested operation now, after the nested operations that it depends on. Its error
    /// is this operation's to handle or pass on.
    ///
    /// If it reaches outside this operation's footprint there is no result to give, so `eval` is
    /// unwound and fails with [`Cause::Escaped`].
    pub fn run(&mut self, op: Op) -> Result<Op::Output, Op::Error> {
        let effect = op.effect();
        if !self.admits(&op, &effect) {
            if cfg!(panic = "abort") {
                panic!("nested `{}` is outside the footprint of `{}`", op.name(), self.name);
            }
            panic::resume_unwind(Box::new(Abandoned));
        }
        let mut whole = false;
        if self.has_nested() {
            let (earlier, env) = self.earlier();
            whole = matches!(
                earlier.prepare(&Goal { footprint: &effect, key: None, op: Some(&op) }, env),
                Ok(Way::Excused)
            );
        }
        let (name, job) = (op.name(), Job { effect: &effect, demand: None, whole, ..self.job });
        self.env.monitor.note(Event::Immediate, || name, job.issued_at);
        let mut extra = None;
        let mut cx = Context {
            env: self.env.unguarded(),
            job,
            name,
            nested: self.nested,
            extra: &mut extra,
        };
        let result = cx.evaluate(op);
        if let Some(extra) = extra {
            let (failures, retries) = extra.dissolve(self.nested);
            self.extra().failures.extend(failures);
            self.extra().retries.extend(retries.into_iter().filter(|_| result.is_err()));
        }
        result
    }

    /// Evaluates an operation of another instruction set in this one's stead, for a variant that
    /// wraps it. `state` finds that set's state in ours, `wrap` turns its nested operations into
    /// ours, and `convert` its errors.
    ///
    /// ```
    /// # #[cfg(feature = "derive")] {
    /// use std::convert::{Infallible, identity};
    /// use lazy_effects::{Context, Eval, Reified, array::ArrayOp, share::Cells};
    ///
    /// #[derive(Debug, Reified)]
    /// enum Op {
    ///     #[reified(delegate)]
    ///     Scores(ArrayOp<'static, u32>),
    /// }
    ///
    /// impl Eval for Op {
    ///     type State = (String, Cells<'static, u32>);
    ///     type Output = Option<u32>;
    ///     type Error = Infallible;
    ///
    ///     fn eval(self, cx: &mut Context<'_, Self>) -> Result<Option<u32>, Infallible> {
    ///         let Op::Scores(op) = self;
    ///         cx.delegate(op, |state| &mut state.1, Op::Scores, identity)
    ///     }
    /// }
    /// # }
    /// ```
    pub fn delegate<Inner: Eval>(
        &mut self,
        op: Inner,
        state: impl FnOnce(&mut Op::State) -> &mut Inner::State,
        wrap: impl Fn(Inner) -> Op,
        convert: impl Fn(Inner::Error) -> Op::Error,
    ) -> Result<Inner::Output, Op::Error> {
        self.state();
        let Env { forced_at, reason, threads, .. } = self.env;
        let env = Env {
            state: state(self.env.state),
            monitor: self.env.monitor,
            forced_at,
            reason,
            guarded: false,
            threads,
        };
        let (mut nested, mut extra) = (Vec::new(), None);
        let mut cx =
            Context { env, job: self.job, name: self.name, nested: &mut nested, extra: &mut extra };
        let ending = panic::catch_unwind(AssertUnwindSafe(|| op.eval(&mut cx)));
        if let Some(extra) = extra {
            let (failures, retries) = extra.dissolve(&mut nested);
            let failures = failures
                .into_iter()
                .map(|failure| failure.map(&convert).expect("only that context had it"));
            self.extra().failures.extend(failures);
            self.extra().retries.extend(retries.into_iter().map(&wrap));
        }
        self.nested.extend(nested.into_iter().map(wrap));
        ending.unwrap_or_else(|payload| panic::resume_unwind(payload)).map_err(convert)
    }

    /// Leaves `op` to be run when the user clears this operation's failure, so that an operation
    /// that fails halfway loses nothing. If this operation succeeds, `op` is dropped.
    ///
    /// It must stay inside this operation's footprint.
    pub fn retry_with(&mut self, op: Op) {
        if self.admits(&op, &op.effect()) {
            self.extra().retries.push(op);
        }
    }

    /// The footprint of the read, or other operation, that is waiting for this one. `None` when
    /// everything is being run, or this operation is wanted for its own sake.
    #[inline]
    #[must_use]
    pub fn demand(&self) -> Option<&Footprint> {
        self.job.demand
    }

    /// How many threads could share this operation's nested operations: 1 unless it is being
    /// forced in parallel.
    #[inline]
    #[must_use]
    pub fn threads(&self) -> usize {
        self.env.threads
    }

    #[inline]
    fn admits(&mut self, op: &Op, effect: &Footprint) -> bool {
        let inside = self.job.effect.covers(effect);
        if inside {
            self.env.monitor.note(Event::Nested, || op.name(), self.job.issued_at);
        } else {
            self.fail(Cause::Escaped { nested: op.name(), footprint: effect.clone() });
        }
        inside
    }

    #[cold]
    fn fail(&mut self, cause: Cause<Op::Error>) {
        let failure =
            Failure::new(self.name, self.job.effect, self.job.issued_at, self.env.forced_at, cause);
        self.extra().failures.push(failure);
    }

    #[inline]
    fn has_nested(&self) -> bool {
        !self.nested.is_empty() || self.extra.is_some()
    }

    fn extra(&mut self) -> &mut Extra<Op> {
        Extra::get_or_make(self.extra, self.job.rules)
    }

    #[cold]
    fn run_nested(&mut self) {
        let (earlier, env) = self.earlier();
        // Failures stay in that scheduler until `eval` returns.
        let _ = earlier.flush(env);
    }

    #[inline(always)]
    fn evaluate(&mut self, op: Op) -> Result<Op::Output, Op::Error> {
        #[cfg(feature = "tracing")]
        let _span = tracing::debug_span!(
            target: "lazy_effects", "eval",
            operation = self.name, issued_at = %self.job.issued_at, forced_at = %self.env.forced_at
        )
        .entered();
        self.env.monitor.record(Recorder::begin_eval);
        let result = op.eval(self);
        let (name, issued_at, forced_at) = (self.name, self.job.issued_at, self.env.forced_at);
        self.env.monitor.record(move |recorder| recorder.end_eval(name, issued_at, forced_at));
        // What it submitted before failing comes before the failure, and must not wait on it.
        if (self.job.whole || result.is_err()) && self.has_nested() {
            self.run_nested();
        }
        result
    }

    #[cold]
    fn wreck(&mut self, ending: std::thread::Result<Option<Op::Error>>) -> Option<Box<Wreck<Op>>> {
        let mut panic = None;
        match ending {
            Ok(None) => {}
            Ok(Some(error)) => self.fail(Cause::Eval(error)),
            Err(payload) if payload.is::<Abandoned>() => {}
            Err(payload) => {
                self.fail(Cause::Panic(panic_message(&*payload)));
                panic = Some(payload);
            }
        }
        let (failures, retries) =
            self.extra.take().map(|extra| extra.dissolve(self.nested)).unwrap_or_default();
        let Some(error) = Error::gather(failures, 0) else {
            for unused in retries {
                self.env.monitor.note(Event::Discarded, || unused.name(), self.job.issued_at);
            }
            return None;
        };
        self.env.monitor.note(Event::Failed, || self.name, self.job.issued_at);
        Some(Box::new(Wreck {
            error,
            panic,
            unfinished: self.nested.drain(..).chain(retries).collect(),
        }))
    }
}

impl<'a, Op: Eval> Context<'a, Op> {
    /// The scheduler of nested operations, with all of them in it.
    fn earlier(&mut self) -> (&mut Scheduler<Op>, &mut Env<'a, Op>) {
        let earlier = &mut Extra::get_or_make(self.extra, self.job.rules).earlier;
        earlier.successors.clear();
        earlier.adopt(None, self.nested.drain(..), self.job.issued_at, self.env.monitor);
        (earlier, &mut self.env)
    }
}

impl<Op: Eval> Debug for Context<'_, Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("operation", &self.name)
            .field("demand", &self.demand())
            .finish_non_exhaustive()
    }
}

impl<Op: Eval> Extra<Op> {
    fn get_or_make(slot: &mut Option<Box<Self>>, rules: Rules) -> &mut Self {
        slot.get_or_insert_with(|| {
            Box::new(Self {
                earlier: Scheduler::new(rules),
                failures: Vec::new(),
                retries: Vec::new(),
            })
        })
    }

    /// Puts the operations that have not run at the front of `nested`, and returns the failures
    /// and the retries.
    fn dissolve(mut self: Box<Self>, nested: &mut Vec<Op>) -> (Vec<Failure<Op::Error>>, Vec<Op>) {
        let mut failures = self.earlier.failures();
        failures.append(&mut self.failures);
        let keys: Vec<_> = self.earlier.trace.keys().collect();
        nested.splice(..0, keys.into_iter().filter_map(|key| self.earlier.trace[key].op.take()));
        (failures, self.retries)
    }
}

impl Job<'_> {
    /// Evaluates `op`. On success, `nested` holds the nested operations that have not run.
    #[inline(always)]
    pub fn run<Op: Eval>(
        self,
        op: Op,
        nested: &mut Vec<Op>,
        env: &mut Env<'_, Op>,
    ) -> Result<Op::Output, Box<Wreck<Op>>> {
        let mut extra = None;
        let mut cx =
            Context { env: env.unguarded(), job: self, name: op.name(), nested, extra: &mut extra };
        let ending = match panic::catch_unwind(AssertUnwindSafe(|| cx.evaluate(op))) {
            Ok(Ok(output)) if cx.extra.is_none() => return Ok(output),
            Ok(Ok(output)) => return cx.wreck(Ok(None)).map_or(Ok(output), Err),
            Ok(Err(error)) => Ok(Some(error)),
            Err(payload) => Err(payload),
        };
        Err(cx.wreck(ending).expect("an evaluation that ends badly has a failure"))
    }
}
