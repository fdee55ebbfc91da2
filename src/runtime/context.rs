//! What an operation can do while it runs.
//!
//! Nested operations collect in a plain list. An `eval` that wants some of them run before it
//! returns gets an agenda of its own for them.

use std::fmt::{self, Debug};
use std::panic::{self, AssertUnwindSafe};

use super::evaluate::{Abandoned, Wreck};
use super::force::Goal;
use super::scheduler::{Scheduler, Stop, describe};
use crate::agenda::Described;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::op::error::{Cause, Failure, panic_message};
use crate::op::eval::{Aside, Context, Eval, Job, Nest};
use crate::trace::EntryId;

impl<Op: Eval> Context<'_, Op> {
    /// The state, once the nested operations submitted so far have run.
    ///
    /// If one of them fails, this operation counts as failed too, whatever it returns.
    #[inline]
    pub fn state(&mut self) -> &mut Op::State {
        if !self.nest.is_empty() {
            self.run_nested();
        }
        self.state
    }

    /// Issues a nested operation at this operation's place in the trace. It is delayed like any
    /// other, but does not merge.
    ///
    /// It must stay inside this operation's footprint. If not, it is left out and this operation
    /// fails with [`Cause::Escaped`].
    #[inline]
    pub fn submit(&mut self, op: Op) {
        if let Some(nested) = self.admit(op) {
            self.nest.ops.push(nested);
        }
    }

    /// Runs a nested operation now, after the nested operations that it depends on. Its error
    /// is this operation's to handle or pass on.
    ///
    /// There is no result to give if it reaches outside this operation's footprint, if a nested
    /// operation that it depends on has failed, or if one of its own fails. Then `eval` is
    /// unwound, and this operation fails with that cause.
    ///
    /// Where panics abort, nothing can be unwound. The first call that meets a failure then returns
    /// that failure's error. Later ones run, and this operation still counts as failed.
    pub fn run(&mut self, op: Op) -> Result<Op::Output, Op::Error> {
        let (effect, name, issued_at) = (op.effect(), op.name(), self.job.issued_at);
        if !self.covers(&op, &effect) {
            if cfg!(panic = "abort") {
                panic!("nested `{name}` is outside the footprint of `{}`", self.job.name);
            }
            abandon();
        }
        let overtakes = !self.nest.is_empty() && self.clear_the_way(&Goal::nested(&op, &effect))?;
        self.monitor.note(Event::Nested, || name, issued_at);
        let job = Job { name, effect: &effect, demand: None, entry: None, overtakes, ..*self.job };
        let (mut nest, mut output) = (Nest::default(), None);
        let work = |cx: &mut Context<'_, Op>| op.eval(cx).map(|own| output = Some(own));
        match job.evaluate(work, self.state, self.monitor, &mut nest) {
            Ok(()) => self.nest.ops.append(&mut nest.ops),
            Err(wreck) => self.salvage(&job, wreck)?,
        }
        Ok(output.unwrap_or_else(|| abandon()))
    }

    /// Runs the nested operations that `goal` depends on, and says whether it overtakes any.
    #[inline(never)]
    fn clear_the_way(&mut self, goal: &Goal<'_, Op>) -> Result<bool, Op::Error> {
        match self.with_nested(|nested| nested.reach(goal)) {
            Ok(clearance) => Ok(clearance.overtakes),
            Err(Stop::Failed(failed)) => self.give_up(failed).map(|()| false),
            Err(_) => unreachable!("only a failure stops a nested operation"),
        }
    }

    /// Takes on what is left of a nested operation that did not succeed.
    #[cold]
    #[expect(
        clippy::boxed_local,
        reason = "the caller's frame, which recursion repeats, stays small"
    )]
    fn salvage(&mut self, job: &Job<'_>, wreck: Box<Wreck<Op>>) -> Result<(), Op::Error> {
        let Wreck { failures, error, panic, unfinished, mut retries } = *wreck;
        self.aside().retries.append(&mut retries);
        match (panic, error, self.inherit(job, failures, unfinished)) {
            (Some(payload), error, _) => {
                self.aside().failures.extend(error.map(|error| job.failure(Cause::Eval(error))));
                panic::resume_unwind(payload)
            }
            (None, Some(error), _) => Err(error),
            (None, None, Some(failed)) => self.give_up(failed),
            (None, None, None) => abandon(),
        }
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
        let (mut nest, job) = (Nest::default(), self.job);
        let mut cx =
            Context { state: state(self.state), monitor: self.monitor, nest: &mut nest, job };
        let ending = panic::catch_unwind(AssertUnwindSafe(|| op.eval(&mut cx)));
        let (failures, retries) = nest.dissolve();
        let convert_failure =
            |failure: Failure<_>| failure.map(&convert).expect("only that nest had it");
        let mut failures: Vec<_> = failures.into_iter().map(convert_failure).collect();
        let wrap = |inner: Described<Inner>| {
            let op = wrap(inner.op);
            let effect = op.effect();
            describe(op, effect)
        };
        let mut unfinished = Vec::new();
        let wrapped = panic::catch_unwind(AssertUnwindSafe(|| {
            unfinished.extend(nest.ops.into_iter().map(wrap));
            for retry in retries.into_iter().map(wrap) {
                self.aside().retries.push(retry);
            }
        }));
        if let Err(payload) = wrapped {
            failures.push(job.failure(Cause::Panic(panic_message(&*payload))));
            self.monitor.hold(payload);
        }
        self.inherit(&Job { overtakes: false, ..*job }, failures, unfinished);
        ending.unwrap_or_else(|payload| panic::resume_unwind(payload)).map_err(convert)
    }

    /// Leaves `op` to be run when the user clears this operation's failure, so that an operation
    /// that fails halfway loses nothing. If this operation succeeds, `op` is dropped.
    ///
    /// It must stay inside this operation's footprint.
    pub fn retry_with(&mut self, op: Op) {
        if let Some(retry) = self.admit(op) {
            self.aside().retries.push(retry);
        }
    }

    /// The footprint of the read, or other operation, that is waiting for this one. `None` when
    /// everything is being run, unless in strips, or when this operation is wanted for its own sake.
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
        self.job.call.threads
    }

    /// Evaluates one operation of a batch as if it were alone.
    pub(crate) fn eval_in_turn(&mut self, op: Op) -> Result<Op::Output, Op::Error> {
        self.state();
        let earlier = self.nest.aside.as_ref().map_or(0, |aside| aside.retries.len());
        op.eval(self).inspect(|_| {
            let unused = self.take_retries(earlier);
            self.discard_retries(unused);
        })
    }

    /// The retries after the first `kept`.
    pub(super) fn take_retries(&mut self, kept: usize) -> Vec<Described<Op>> {
        self.nest.aside.as_mut().map_or(Vec::new(), |aside| aside.retries.split_off(kept))
    }

    pub(super) fn discard_retries(&mut self, retries: Vec<Described<Op>>) {
        for unused in retries {
            self.monitor.note(Event::Discarded, || unused.op.name(), self.job.issued_at);
            self.monitor.dispose(unused);
        }
    }

    #[inline]
    fn admit(&mut self, op: Op) -> Option<Described<Op>> {
        let effect = op.effect();
        let nested = self.covers(&op, &effect).then(|| describe(op, effect))?;
        self.monitor.note(Event::Nested, || nested.op.name(), self.job.issued_at);
        Some(nested)
    }

    /// Whether a nested operation stays inside this one's footprint. If not, this one fails.
    #[inline]
    fn covers(&mut self, op: &Op, effect: &Footprint) -> bool {
        let is_inside = self.job.effect.covers(effect);
        if !is_inside {
            let cause = Cause::Escaped { nested: op.name(), footprint: effect.clone() };
            let failure = self.job.failure(cause);
            self.aside().failures.push(failure);
        }
        is_inside
    }

    /// Takes on what an operation that ran inside this one has left. If that has failures, they
    /// hold up later nested operations from the entry that this returns.
    fn inherit(
        &mut self,
        job: &Job<'_>,
        failures: Vec<Failure<Op::Error>>,
        mut unfinished: Vec<Described<Op>>,
    ) -> Option<EntryId> {
        if failures.is_empty() {
            self.nest.ops.append(&mut unfinished);
            return None;
        }
        // Nothing is in the list: it went to the agenda before that operation ran.
        let earlier = &mut self.aside().earlier;
        let key = earlier.insert_taken(job.name, job.effect, job.issued_at);
        earlier.fail(key, job.effect, job.overtakes, failures, unfinished);
        Some(key)
    }

    /// Ends an `eval` that needs a result from behind the nested failure `failed`. It returns only
    /// where panics abort.
    #[cold]
    fn give_up(&mut self, failed: EntryId) -> Result<(), Op::Error> {
        if !cfg!(panic = "abort") {
            abandon();
        }
        let failures = self.aside().earlier.failures_of_mut(failed);
        failures.iter_mut().find_map(Failure::surrender).map_or(Ok(()), Err)
    }

    fn aside(&mut self) -> &mut Aside<Op> {
        Aside::get_or_make(&mut self.nest.aside, self.job)
    }

    #[cold]
    fn run_nested(&mut self) {
        // Failures stay in that agenda until `eval` returns.
        let _ = self.with_nested(|nested| nested.flush());
    }

    fn with_nested<T>(&mut self, work: impl FnOnce(&mut Scheduler<'_, Op>) -> T) -> T {
        self.schedule(work).unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

fn abandon() -> ! {
    panic::resume_unwind(Box::new(Abandoned))
}

impl<Op: Eval> Debug for Context<'_, Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("operation", &self.job.name)
            .field("demand", &self.demand())
            .finish_non_exhaustive()
    }
}
