//! The runtime's public calls.

use std::fmt;
use std::ops::Range;
use std::panic::Location;

use super::agenda::Agenda;
use super::delayed::Delayed;
#[cfg(feature = "parallel")]
use super::pace::Pace;
use super::repeats::Sharing;
use super::result_slot::{ResultSlot, SpareSlots};
use super::server::Server;
use crate::drop_out_of_line::DropOutOfLine;
use crate::footprint::{Footprint, Resource};
use crate::monitor::{Event, Monitor, Recorder, Stats};
use crate::op::calls::Line;
use crate::op::error::{Error, FinishError};
use crate::op::eval::{Context, Eval};
use crate::op::failure::{Cause, Failure};
use crate::op::limits::Limits;
use crate::op::mode::{Mode, Rules};
use crate::schedule::{Call, Description, Goal, Search, Stop};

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
    spare_slots: SpareSlots<Op::Output, Op::Error>,
    mode: Mode,
    limits: Limits,
    pub(super) strip_len: usize,
    pub(super) made_at: Line,
    #[cfg(feature = "parallel")]
    pub(super) pace: Pace,
}

const HAS_STATE: &str = "the state stays until the runtime is consumed";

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

    /// Delays an operation, or runs it if it is strict. Its result is not kept, so it may merge
    /// with an older one. Costs O(log n) in a trace of n.
    ///
    /// # Errors
    ///
    /// Only when it has to run now: it is strict, or the trace is full of work that a failure
    /// holds up. Then as for [`run`](Self::run). Also if it merges into an operation that then
    /// turns strict, runs and fails.
    #[track_caller]
    pub fn submit(&mut self, op: Op) -> Result<(), Error<Op::Error>> {
        if self.must_run_now(&op) {
            return self.run(op).map(drop);
        }
        self.serve(Location::caller(), |server| {
            if op.is_pure() && server.runner.agenda.schedule.rules().overwrites {
                let line = server.runner.call.line;
                server.runner.monitor.note(Event::Submitted, || op.name(), line);
                server.runner.monitor.note(Event::Dropped, || op.name(), line);
                return Ok(());
            }
            let mut description = Description::of(&op, op.effect());
            let id = server.add_incoming(op);
            let turned_strict = server.scheduler().submit(id, &mut description);
            turned_strict.map_or(Ok(()), |id| server.driver().force_merged(id))
        })
    }

    /// Delays an operation and returns a handle to its result.
    ///
    /// # Errors
    ///
    /// As for [`submit`](Self::submit).
    #[track_caller]
    pub fn delay(&mut self, op: Op) -> Result<Delayed<Op>, Error<Op::Error>> {
        let name = op.name();
        let issued_at = Location::caller();
        if self.must_run_now(&op) {
            let slot = ResultSlot::new(Some(Ok(self.run(op)?)));
            return Ok(Delayed { slot, name, issued_at });
        }
        let slot = self.spare_slots.take();
        let slot = self.serve(issued_at, |server| {
            let mut description = Description::of(&op, op.effect());
            let sharing = server.runner.agenda.sharing(&op, &description.effect, Op::dedupe);
            if let Sharing::With(id) = sharing {
                server.scheduler().accept_repeat(id, name);
                server.runner.monitor.dispose(op);
                return Ok(server.runner.agenda.store.slots[id].other_end());
            }
            let id = server.add_incoming(op);
            server.runner.agenda.attach_slot(id, &slot, sharing);
            server.scheduler().delay(id, &mut description);
            Ok(slot)
        })?;
        Ok(Delayed { slot, name, issued_at })
    }

    /// The result of a delayed operation, which runs now if it has not yet.
    ///
    /// # Errors
    ///
    /// If it fails, depends on a failure, or is not in this runtime. To keep the handle for
    /// another try, call [`resolve`](Self::resolve) first.
    #[track_caller]
    pub fn force(&mut self, handle: Delayed<Op>) -> Result<Op::Output, Error<Op::Error>> {
        if let Some(result) = handle.slot.take_own_value() {
            self.spare_slots.keep(handle.slot);
            return Ok(result);
        }
        let resolved = self.resolve(&handle);
        if let Some(id) = self.agenda.store.entry_of(&handle.slot) {
            self.enter(Location::caller(), |server, _| server.scheduler().acknowledge(id));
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
        if let Some(result) = &handle.slot.lock().result {
            return result.as_ref().map(drop).map_err(Error::clone);
        }
        let here = Location::caller();
        let Some(id) = self.agenda.store.entry_of(&handle.slot) else {
            let Delayed { name, issued_at, .. } = *handle;
            let failure =
                Failure::new(name, &Footprint::none(), issued_at, here, Cause::UnknownHandle);
            return Err(failure.into());
        };
        self.serve(here, |server| server.driver().force_with_due(id))
    }

    /// Runs what an operation depends on, then the operation, and returns its result.
    ///
    /// # Errors
    ///
    /// If it fails, or depends on a failure. In the second case it is refused: it has not run
    /// and is not kept.
    #[track_caller]
    pub fn run(&mut self, op: Op) -> Result<Op::Output, Error<Op::Error>> {
        self.run_after(op, |_, _| Ok(()))
    }

    /// Runs `op`, once `prepare` has had the chance to run what it depends on in another way.
    #[track_caller]
    pub(super) fn run_after(
        &mut self,
        op: Op,
        prepare: impl FnOnce(&mut Server<'_, Op>, &Goal<'_>) -> Result<(), Stop>,
    ) -> Result<Op::Output, Error<Op::Error>> {
        self.serve(Location::caller(), |server| {
            let effect = op.effect();
            let name = op.name();
            let batch = op.batch();
            let id = server.add_incoming(op);
            let goal = server.scheduler().strict_goal(id, name, &effect, batch);
            prepare(server, &goal)?;
            server.run_strict(&goal, None)?;
            Ok(server.runner.own_output.take().expect("the operation has succeeded"))
        })
    }

    /// Like [`run`](Self::run), for work that is not an operation and so may borrow from the
    /// caller. It is counted, profiled and reported as an operation with this name and footprint.
    ///
    /// # Errors
    ///
    /// As for `run`.
    #[track_caller]
    pub fn run_with<T>(
        &mut self,
        name: &'static str,
        effect: &Footprint,
        work: impl FnOnce(&mut Context<'_, Op>) -> Result<T, Op::Error>,
    ) -> Result<T, Error<Op::Error>> {
        let mut work = Some(work);
        self.serve(Location::caller(), |server| {
            let id = server.runner.agenda.schedule.add_incoming(server.runner.call.line);
            let goal = server.scheduler().strict_goal(id, name, effect, None);
            let mut output = None;
            let mut closure = |cx: &mut Context<'_, Op>| {
                output = Some(work.take().expect("an entry runs once")(cx)?);
                Ok(())
            };
            if let Err(stop) = server.run_strict(&goal, Some(&mut closure)) {
                server.runner.monitor.dispose(output);
                return Err(stop);
            }
            Ok(output.expect("the closure has succeeded"))
        })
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
    /// If the merged operation turns strict, runs and fails.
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
        // As part of the result, the flag would stall the processor when that is moved.
        let mut is_merged = false;
        self.serve(Location::caller(), |server| {
            is_merged = server.amend(effect, merge)?;
            Ok(())
        })?;
        Ok(is_merged)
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
        if !self.agenda.schedule.trace().is_empty() && !footprint.is_none() {
            self.serve(Location::caller(), |server| {
                server.driver().reach(&Goal::access(footprint))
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
        self.agenda.schedule.trace().unwritten_around(resource, cell)
    }

    /// Runs everything that does not depend on a failure.
    ///
    /// # Errors
    ///
    /// Every failure that has not been cleared, old or new.
    #[track_caller]
    pub fn flush(&mut self) -> Result<(), Error<Op::Error>> {
        self.flush_for(Location::caller())
    }

    pub(super) fn flush_for(&mut self, line: Line) -> Result<(), Error<Op::Error>> {
        let strip_len = self.strip_len;
        self.serve(line, |server| server.driver().flush_in_strips(strip_len))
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
    #[inline]
    pub fn discard(mut self) -> Op::State {
        let state = self.state.take().expect(HAS_STATE);
        // A value that is being returned would leak if an operation's `Drop` then panicked.
        drop(self);
        state
    }

    pub(crate) fn current_stats(&self) -> Stats {
        self.agenda.schedule.stats(&self.monitor)
    }

    /// Whether eviction has failed to make room.
    #[inline]
    fn is_jammed(&self) -> bool {
        self.has_failures() && self.agenda.schedule.exceeds(&self.limits)
    }

    #[inline]
    fn must_run_now(&self, op: &Op) -> bool {
        !self.agenda.schedule.rules().delay || op.is_strict() || self.is_jammed()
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
