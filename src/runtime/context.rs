//! What an operation can do while it runs.
//!
//! Nested operations collect in a plain list. An `eval` that wants some of them run before it
//! returns gets an agenda of its own for them.

use std::fmt::{self, Debug};
use std::panic::{self, AssertUnwindSafe};

use super::agenda::Nested;
use super::evaluate::{Abandoned, BoxedFailure, EvalFailure};
use super::job::Job;
use super::server::Server;
use super::store::Described;
use crate::footprint::Footprint;
use crate::monitor::{Event, Payload};
use crate::op::eval::{Context, Eval};
use crate::op::failure::{Cause, Failure, panic_message};
use crate::schedule::{Call, Goal, Stop};
use crate::trace::EntryId;

impl<Op: Eval> Context<'_, Op> {
    /// The state, once the nested operations submitted so far have run.
    ///
    /// If one of them fails, this operation counts as failed too, whatever it returns.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let seen = rt.run_with("SetAndLook", &Footprint::everything(), |cx| {
    ///     cx.submit(Set(0, 7));
    ///     Ok(cx.state().cells[0])
    /// })?;
    /// assert_eq!(seen, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn state(&mut self) -> &mut Op::State {
        if self.has_nested() {
            self.run_nested();
        }
        self.state
    }

    /// Issues a nested operation at this operation's place in the trace. It is delayed like any
    /// other, but does not merge.
    ///
    /// It must stay inside this operation's footprint. If not, it is left out and this operation
    /// fails with [`Cause::Escaped`].
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.run_with("Fill", &Footprint::none().writes(CELLS, 0..4), |cx| {
    ///     (0..4).for_each(|at| cx.submit(Set(at, 7)));
    ///     Ok(())
    /// })?;
    /// assert_eq!(rt.run(Get(2))?, 7);
    /// assert_eq!(rt.state_unforced().ran, [Set(2, 7), Get(2)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn submit(&mut self, op: Op) {
        if let Some(nested) = self.admit(op) {
            self.submitted.push(nested);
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
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let seen = rt.run_with("SetTwo", &Footprint::none().writes(CELLS, 0..2), |cx| {
    ///     cx.submit(Set(0, 7));
    ///     cx.submit(Set(1, 8));
    ///     cx.run(Get(1))
    /// })?;
    /// assert_eq!(seen, 8);
    /// assert!(rt.pending_ops().eq(&[Set(0, 7)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run(&mut self, op: Op) -> Result<Op::Output, Op::Error> {
        let effect = op.effect();
        let name = op.name();
        if !self.covers(&op, &effect) {
            if cfg!(panic = "abort") {
                panic!("nested `{name}` is outside the footprint of `{}`", self.job.name);
            }
            abandon();
        }
        let (op, overtakes) =
            if self.has_nested() { self.clear_the_way(op, &effect)? } else { (op, false) };
        self.monitor.note(Event::Nested, || name, self.job.issued_at);
        let job = Job {
            name,
            effect: &effect,
            demand: None,
            event: Event::Immediate,
            entry: None,
            overtakes,
            ..*self.job
        };
        // The list is empty by now, and what this operation leaves in it is ours.
        let outcome = Context::new(&job, self.state, self.monitor, self.submitted).evaluate_op(op);
        match outcome {
            Ok(output) => Ok(output),
            Err(failure) => Err(self.take_over(&job, failure)),
        }
    }

    /// Runs the nested operations that `op` depends on, and says whether it overtakes any.
    #[inline(never)]
    fn clear_the_way(&mut self, op: Op, effect: &Footprint) -> Result<(Op, bool), Op::Error> {
        let reach = |server: &mut Server<'_, Op>| {
            // It has an entry only so that the others can be asked whether they commute with it.
            let id = server.add_incoming(op);
            let reached = server.driver().reach(&Goal::entry(id, effect));
            let op = server.runner.agenda.store.take(id);
            server.scheduler().refuse_incoming();
            (op, reached.map(|()| server.search.goal_overtakes))
        };
        match self.serve_nested(reach).unwrap_or_else(|payload| panic::resume_unwind(payload)) {
            (op, Ok(overtakes)) => Ok((op, overtakes)),
            (op, Err(Stop::Failed(failed))) => self.give_up(failed).map_or(Ok((op, false)), Err),
            (_, Err(_)) => unreachable!("only a failure stops a nested operation"),
        }
    }

    /// Takes on what is left of a nested operation that did not succeed, and gives its error.
    #[cold]
    fn take_over(&mut self, job: &Job<'_>, failure: BoxedFailure<Op>) -> Op::Error {
        let EvalFailure { nested, cause, panic, unfinished, mut retries } = *failure.into_inner();
        self.nested().retries.ops.append(&mut retries);
        let failed = self.inherit(job, nested, unfinished);
        if let Some(payload) = panic {
            self.nested().failures.extend(cause.map(|cause| job.failure(cause)));
            panic::resume_unwind(payload);
        }
        match cause {
            Some(Cause::Eval(error)) => error,
            _ => failed.and_then(|failed| self.give_up(failed)).unwrap_or_else(|| abandon()),
        }
    }

    /// Evaluates an operation of another instruction set in this one's stead, for a variant that
    /// wraps it. `state` finds that set's state in ours, `wrap` turns its nested operations into
    /// ours, and `convert` its errors.
    ///
    /// ```
    /// # #[cfg(feature = "derive")] {
    /// use std::convert::{Infallible, identity};
    /// use lazy_effects::array::{ArrayOp, ELEMENTS};
    /// use lazy_effects::{Context, Eval, LazyRuntime, Reified, share::Cells};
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
    ///
    /// let scores = Cells::new(ELEMENTS, vec![3, 1, 2]);
    /// let mut rt = LazyRuntime::new(("Finals".to_owned(), scores));
    /// rt.submit(Op::Scores(ArrayOp::write(0, 7)))?;
    /// assert_eq!(rt.run(Op::Scores(ArrayOp::read(0)))?, Some(7));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn delegate<Inner: Eval>(
        &mut self,
        op: Inner,
        state: impl FnOnce(&mut Op::State) -> &mut Inner::State,
        wrap: impl Fn(Inner) -> Op,
        convert: impl Fn(Inner::Error) -> Op::Error,
    ) -> Result<Inner::Output, Op::Error> {
        self.state();
        let job = self.job;
        let mut submitted = Vec::new();
        let mut cx = Context::new(job, state(self.state), self.monitor, &mut submitted);
        let ending = panic::catch_unwind(AssertUnwindSafe(|| op.eval(&mut cx)));
        let (failures, retries) = cx.dissolve();
        drop(cx);
        let convert_failure =
            |failure: Failure<_>| failure.map(&convert).expect("only that context had it");
        let mut failures: Vec<_> = failures.into_iter().map(convert_failure).collect();
        let wrap = |inner: Described<Inner>| {
            let op = wrap(inner.op);
            let effect = op.effect();
            Described::new(op, effect)
        };
        let mut unfinished = Vec::new();
        let wrapped = panic::catch_unwind(AssertUnwindSafe(|| {
            unfinished.extend(submitted.into_iter().map(wrap));
            for retry in retries.into_iter().map(wrap) {
                self.nested().retries.ops.push(retry);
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
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let result = rt.run_with("Save", &Footprint::none().writes(CELLS, 0..1), |cx| {
    ///     cx.retry_with(Set(0, 7));
    ///     Err::<(), _>(std::io::Error::other("the disk is full"))
    /// });
    /// assert!(result.is_err());
    ///
    /// rt.clear_failures();
    /// assert_eq!(rt.run(Get(0))?, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn retry_with(&mut self, op: Op) {
        if let Some(retry) = self.admit(op) {
            self.nested().retries.ops.push(retry);
        }
    }

    /// The footprint of the read, or other operation, that is waiting for this one. `None` when
    /// everything is being run, unless in strips, or when this operation is wanted for its own sake.
    ///
    /// ```
    /// use std::{convert::Infallible, ops::Range};
    /// use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource};
    ///
    /// const CELLS: Resource = Resource::new(0);
    ///
    /// #[derive(Debug)]
    /// struct Fill(Range<usize>);
    ///
    /// impl Reified for Fill {
    ///     fn effect(&self) -> Footprint {
    ///         Footprint::none().writes(CELLS, self.0.clone())
    ///     }
    /// }
    ///
    /// impl Eval for Fill {
    ///     type State = [u8; 5];
    ///     type Output = ();
    ///     type Error = Infallible;
    ///
    ///     fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
    ///         let wanted = cx.demand().and_then(|read| read.span_within(CELLS, self.0.clone()));
    ///         let now = wanted.unwrap_or(self.0.clone());
    ///         cx.state()[now.clone()].fill(1);
    ///         for rest in [self.0.start..now.start, now.end..self.0.end] {
    ///             if !rest.is_empty() {
    ///                 cx.submit(Fill(rest));
    ///             }
    ///         }
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new([0; 5]);
    /// rt.submit(Fill(0..5))?;
    /// assert_eq!(*rt.state_for(&Footprint::none().reads(CELLS, 1..3))?, [0, 1, 1, 0, 0]);
    /// assert_eq!(rt.finish()?, [1; 5]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn demand(&self) -> Option<&Footprint> {
        self.job.demand
    }

    /// How many threads could share this operation's nested operations: 1 unless it is being
    /// forced in parallel.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::<Op>::new(Sheet::default());
    /// let threads = rt.run_with("Ask", &Footprint::none(), |cx| Ok(cx.threads()))?;
    /// assert_eq!(threads, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn threads(&self) -> usize {
        self.job.call.threads
    }

    /// Evaluates the member at this place in a batch as if it were alone.
    pub(crate) fn eval_in_turn(&mut self, place: usize, op: Op) -> Result<Op::Output, Op::Error> {
        self.state();
        let earlier = self.nested.as_ref().map_or(0, |nested| nested.retries.ops.len());
        let result = op.eval(self);
        if let Some(nested) = &mut self.nested {
            let retries = &mut nested.retries;
            retries.owners.truncate(earlier);
            if result.is_err() {
                retries.owners.resize(retries.ops.len(), place);
            } else {
                let unused = retries.ops.split_off(earlier);
                self.discard_retries(unused);
            }
        }
        result
    }

    fn admit(&mut self, op: Op) -> Option<Described<Op>> {
        let effect = op.effect();
        if !self.covers(&op, &effect) {
            return None;
        }
        let nested = Described::new(op, effect);
        self.monitor.note(Event::Nested, || nested.op.name(), self.job.issued_at);
        Some(nested)
    }

    /// Whether a nested operation stays inside this one's footprint. If not, this one fails.
    fn covers(&mut self, op: &Op, effect: &Footprint) -> bool {
        let is_inside = self.job.effect.covers(effect);
        if !is_inside {
            let cause = Cause::Escaped { nested: op.name(), footprint: effect.clone() };
            let failure = self.job.failure(cause);
            self.nested().failures.push(failure);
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
            self.submitted.append(&mut unfinished);
            return None;
        }
        // Nothing is in the list: it went to the agenda before that operation ran.
        let agenda = &mut self.nested().agenda;
        let id = agenda.schedule.add_incoming(job.issued_at);
        agenda.fail(id, job.effect, job.overtakes, failures, unfinished);
        Some(id)
    }

    /// Ends an `eval` that needs a result from behind the nested failure `failed`. It returns only
    /// where panics abort, with that failure's error if nobody has had it yet.
    #[cold]
    fn give_up(&mut self, failed: EntryId) -> Option<Op::Error> {
        if !cfg!(panic = "abort") {
            abandon();
        }
        self.nested().agenda.store.failures[failed].iter_mut().find_map(Failure::surrender)
    }

    fn nested(&mut self) -> &mut Nested<Op, Op::Output, Op::Error> {
        self.nested.get_or_insert_with(|| Nested::new(self.job.rules))
    }

    #[cold]
    fn run_nested(&mut self) {
        if let Err(payload) = self.flush_nested() {
            panic::resume_unwind(payload);
        }
    }

    /// Runs the nested operations. Their failures stay in their agenda until `eval` returns.
    #[inline(never)]
    pub(super) fn flush_nested(&mut self) -> Result<(), Payload> {
        self.serve_nested(|server| server.driver().flush()).map(drop)
    }

    /// Serves a call on the nested operations, which join their agenda for it.
    fn serve_nested<T>(
        &mut self,
        work: impl FnOnce(&mut Server<'_, Op>) -> T,
    ) -> Result<T, Payload> {
        let job = self.job;
        let nested: &mut Nested<_, _, _> =
            self.nested.get_or_insert_with(|| Nested::new(job.rules));
        nested.agenda.store.successors.append(self.submitted);
        let call = Call { heeds_guards: false, ..*job.call };
        let mut server =
            Server::new(&mut nested.agenda, &mut nested.search, self.state, self.monitor, call);
        server.repairing(|server| {
            server.scheduler().add_nested(job.issued_at);
            work(server)
        })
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
