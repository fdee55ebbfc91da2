//! The runtime itself: its settings, and the way from a public call to the scheduler.

use std::fmt;
use std::panic::Location;

use super::agenda::Agenda;
#[cfg(feature = "parallel")]
use super::pace::Pace;
use super::result_slot::SpareSlots;
use super::server::Server;
use crate::drop_out_of_line::DropOutOfLine;
use crate::monitor::{Monitor, Recorder, Stats};
use crate::op::calls::Line;
use crate::op::error::Error;
use crate::op::eval::Eval;
use crate::op::limits::Limits;
use crate::op::mode::{Mode, Rules};
use crate::schedule::{Call, Search, Stop};

/// Owns a state, delays the operations on it, and runs only those that a read depends on.
///
/// [`Inspect`](crate::Inspect) adds statistics, explanations and profiles.
///
/// # Failures
///
/// An operation that fails stays in the trace, and whatever depends on the cells it writes fails
/// with the same cause until [`clear_failures`](Self::clear_failures). Unrelated work goes on.
/// A panic in `eval` reaches the caller, and counts as a failure afterwards. A panic in any other
/// code of yours reaches the caller too, and leaves the runtime fit for use.
///
/// # Dropping
///
/// Dropping a runtime runs what is pending and prints any failures to standard error. Use
/// [`finish`](Self::finish) to get them as a value, or [`discard`](Self::discard) to run nothing.
///
/// # The instruction set of the examples
///
/// The examples below use this instruction set, as do those of the other types that mention a
/// `Sheet`. Most of them look at its log, `ran`, to show what has run.
///
/// ```
#[doc = include_str!("../doc_examples/work.rs")]
///
#[doc = include_str!("../doc_examples/rules.rs")]
///
/// let mut rt = lazy_effects::LazyRuntime::new(Sheet::default());
/// rt.submit(Add(0, 1))?;
/// rt.submit(Set(1, 8))?; // not needed by the read
/// rt.submit(Add(0, 2))?; // merges into the first
/// assert_eq!(rt.run(Get(0))?, 3);
/// assert_eq!(rt.state_unforced().ran, [Add(0, 3), Get(0)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct LazyRuntime<Op: Eval> {
    /// `None` only once `finish` or `discard` has taken it.
    pub(super) state: Option<Op::State>,
    pub(crate) agenda: Agenda<Op, Op::Output, Op::Error>,
    pub(crate) monitor: Monitor,
    search: DropOutOfLine<Search>,
    pub(super) spare_slots: SpareSlots<Op::Output, Op::Error>,
    mode: Mode,
    pub(super) limits: Limits,
    pub(super) strip_len: usize,
    pub(super) made_at: Line,
    #[cfg(feature = "parallel")]
    pub(super) pace: Pace,
}

pub(super) const HAS_STATE: &str = "the state stays until the runtime is consumed";

impl<Op: Eval> LazyRuntime<Op> {
    /// A runtime in [`Mode::Lazy`] with the default [`Limits`].
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?;
    /// assert_eq!(rt.run(Get(0))?, 7);
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7), Get(0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn new(state: Op::State) -> Self {
        Self::with_mode(state, Mode::Lazy)
    }

    /// A runtime in the given mode.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Mode;
    ///
    /// for (mode, pending) in [(Mode::Strict, [0, 0]), (Mode::Coarse, [2, 0]), (Mode::Lazy, [2, 1])] {
    ///     let mut rt = LazyRuntime::with_mode(Sheet::default(), mode);
    ///     rt.submit(Set(0, 7))?;
    ///     rt.submit(Set(1, 8))?;
    ///     let before_the_read = rt.pending();
    ///     assert_eq!(rt.run(Get(0))?, 7);
    ///     assert_eq!([before_the_read, rt.pending()], pending);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    #[inline]
    pub fn with_mode(state: Op::State, mode: Mode) -> Self {
        Self::with_rules(state, mode, Rules::of(mode))
    }

    #[track_caller]
    pub(crate) fn with_rules(state: Op::State, mode: Mode, rules: Rules) -> Self {
        Self {
            state: Some(state),
            agenda: Agenda::new(rules),
            monitor: Monitor::default(),
            search: DropOutOfLine::new(Search::default()),
            spare_slots: SpareSlots::new(),
            mode,
            limits: Limits::new(),
            strip_len: 0,
            made_at: Location::caller(),
            #[cfg(feature = "parallel")]
            pace: Pace::default(),
        }
    }

    /// The mode that it was made with.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Mode;
    ///
    /// assert_eq!(LazyRuntime::<Op>::new(Sheet::default()).mode(), Mode::Lazy);
    /// assert_eq!(LazyRuntime::<Op>::with_mode(Sheet::default(), Mode::Strict).mode(), Mode::Strict);
    /// ```
    #[inline]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Bounds the trace, from the next call on.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Limits;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.set_limits(Limits::new().entries(2));
    /// for at in 0..3 {
    ///     rt.submit(Set(at, 7))?;
    /// }
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7)]); // the oldest made room
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        if self.mode == Mode::Lazy {
            self.agenda.schedule.limit_batches(&limits);
        }
    }

    /// Makes a flush take each chain of passes a strip of this many cells at a time, so that the
    /// data is still in the cache for the next pass. A pass is an operation that can
    /// [`split`](crate::Reified::split). For rectangles this counts rows. The default, 0, is off.
    ///
    /// Choose about as many as fit in a core's own cache. `par_flush`, which needs the feature
    /// `parallel`, gives strips to threads.
    ///
    /// ```
    /// use std::{convert::Infallible, ops::Range};
    /// use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource, split_range};
    ///
    /// #[derive(Debug)]
    /// struct Pass(char, Range<usize>);
    ///
    /// impl Reified for Pass {
    ///     fn effect(&self) -> Footprint {
    ///         Footprint::none().writes(Resource::new(0), self.1.clone())
    ///     }
    ///
    ///     fn split(&self, demand: &Footprint) -> Vec<Self> {
    ///         let parts = split_range(self.1.clone(), &self.effect(), demand);
    ///         parts.into_iter().map(|part| Pass(self.0, part)).collect()
    ///     }
    /// }
    ///
    /// impl Eval for Pass {
    ///     type State = Vec<(char, Range<usize>)>; // what has run
    ///     type Output = ();
    ///     type Error = Infallible;
    ///
    ///     fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
    ///         cx.state().push((self.0, self.1));
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Vec::new());
    /// rt.set_strip_len(100);
    /// rt.submit(Pass('a', 0..200))?;
    /// rt.submit(Pass('b', 0..200))?;
    /// assert_eq!(rt.finish()?, [('a', 0..100), ('b', 0..100), ('a', 100..200), ('b', 100..200)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_strip_len(&mut self, cells: usize) {
        self.strip_len = cells;
    }

    /// How many operations are waiting to run.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?;
    /// assert_eq!(rt.pending(), 2);
    /// rt.run(Get(0))?;
    /// assert_eq!(rt.pending(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn pending(&self) -> usize {
        self.agenda.schedule.pending()
    }

    /// The operations that are waiting to run, oldest first. Running them in this order on
    /// [`state_unforced`](Self::state_unforced) gives the state that a flush would.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Add(0, 1))?;
    /// rt.submit(Set(1, 8))?;
    /// rt.submit(Add(0, 2))?; // merges into the first
    /// assert!(rt.pending_ops().eq(&[Add(0, 3), Set(1, 8)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn pending_ops(&self) -> impl Iterator<Item = &Op> {
        self.agenda.schedule.trace().keys().filter_map(|id| self.agenda.op(id))
    }

    pub(crate) fn current_stats(&self) -> Stats {
        self.agenda.schedule.stats(&self.monitor)
    }

    /// Does the work of one public call, then restores the limits.
    #[inline]
    pub(super) fn serve<T>(
        &mut self,
        line: Line,
        work: impl FnOnce(&mut Server<'_, Op>) -> Result<T, Stop>,
    ) -> Result<T, Error<Op::Error>> {
        self.enter(line, |server, limits| match work(server) {
            Ok(value) if server.runner.agenda.schedule.exceeds(limits) => {
                server.restore(limits).map(|()| value)
            }
            Ok(value) => Ok(value),
            Err(stop) => Err(server.stop(stop, limits)),
        })
    }

    /// The only way to the scheduler. A panic comes out of here once the schedule is whole again.
    #[inline]
    pub(super) fn enter<T>(
        &mut self,
        line: Line,
        work: impl FnOnce(&mut Server<'_, Op>, &Limits) -> T,
    ) -> T {
        self.monitor.record(Recorder::begin_call);
        let state = self.state.as_mut().expect(HAS_STATE);
        let call = Call::at(line);
        let mut server =
            Server::new(&mut self.agenda, &mut self.search, state, &mut self.monitor, call);
        let ending = server.repairing(|server| work(server, &self.limits));
        if server.runner.agenda.schedule.is_mostly_empty() {
            server.driver().compact();
        }
        drop(server);
        match ending {
            Ok(value) if self.monitor.is_idle() => value,
            ending => self.monitor.end_call(ending),
        }
    }
}

impl<Op: Eval<State: Default>> Default for LazyRuntime<Op> {
    #[track_caller]
    fn default() -> Self {
        Self::new(Op::State::default())
    }
}

impl<Op: Eval> fmt::Debug for LazyRuntime<Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyRuntime")
            .field("mode", &self.mode)
            .field("pending", &self.pending())
            .field("failed", &self.agenda.schedule.failed_entries().len())
            .finish_non_exhaustive()
    }
}
