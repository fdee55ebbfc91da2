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
/// The crate's front page has an example. [`Inspect`](crate::Inspect) adds statistics,
/// explanations and profiles.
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
    #[track_caller]
    pub fn new(state: Op::State) -> Self {
        Self::with_mode(state, Mode::Lazy)
    }

    /// A runtime in the given mode.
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
    #[inline]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Bounds the trace, from the next call on.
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
    /// Choose about as many as fit in a core's own cache. `par_flush` gives strips to threads.
    pub fn set_strip_len(&mut self, cells: usize) {
        self.strip_len = cells;
    }

    /// How many operations are waiting to run.
    #[inline]
    pub fn pending(&self) -> usize {
        self.agenda.schedule.pending()
    }

    /// The operations that are waiting to run, oldest first. Running them in this order on
    /// [`state_unforced`](Self::state_unforced) gives the state that a flush would.
    ///
    /// ```
    /// use lazy_effects::array::{ArrayOp, ELEMENTS};
    /// use lazy_effects::{LazyRuntime, Reified, share::Cells};
    ///
    /// let mut rt = LazyRuntime::new(Cells::new(ELEMENTS, vec![3, 1, 2]));
    /// rt.submit(ArrayOp::write(0, 7))?;
    /// rt.submit(ArrayOp::fill(1..3, 0))?;
    /// assert!(rt.pending_ops().map(Reified::name).eq(["Write", "Fill"]));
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
