//! The runtime's calls that give a result or the state, and run what that takes.

use std::ops::Range;
use std::panic::Location;

use super::delayed::Delayed;
use super::lazy_runtime::{HAS_STATE, LazyRuntime};
use super::server::Server;
use crate::footprint::{Footprint, Resource};
use crate::op::calls::Line;
use crate::op::error::{Error, FinishError};
use crate::op::eval::{Context, Eval};
use crate::op::failure::{Cause, Failure};
use crate::schedule::{Goal, Stop};

impl<Op: Eval> LazyRuntime<Op> {
    /// The result of a delayed operation, which runs now if it has not yet.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?;
    /// let handle = rt.delay(Get(1))?;
    /// assert_eq!(rt.force(handle)?, 8);
    /// assert_eq!(rt.state_unforced().ran, [Set(1, 8), Get(1)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// let handle = rt.delay(Get(0))?;
    /// assert!(rt.resolve(&handle).is_err());
    ///
    /// rt.clear_failures();
    /// rt.resolve(&handle)?; // the handle is good for another try
    /// assert!(handle.is_ready());
    /// assert_eq!(rt.force(handle)?, 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the operation fails, depends on a failure, or is not in this runtime.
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
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?;
    /// rt.submit(Add(0, 1))?;
    /// assert_eq!(rt.run(Get(0))?, 8);
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7), Add(0, 1), Get(0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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

    /// Runs what conflicts with `effect`, then `work`, and returns its result. The closure is not
    /// kept, so it may borrow from the caller. It is counted, profiled and reported as an
    /// operation with this name and footprint.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(3, 8))?;
    ///
    /// let mut copy = [0; 2];
    /// rt.run_with("Copy", &Footprint::none().reads(CELLS, 0..2), |cx| {
    ///     copy.copy_from_slice(&cx.state().cells[0..2]);
    ///     Ok(())
    /// })?;
    /// assert_eq!(copy, [7, 0]);
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `work` fails, or `effect` depends on a failure. In the second case `work` is not called.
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

    /// Runs what conflicts with `footprint`, then lends the state. This is a strict operation
    /// whose result can borrow. Keep to the footprint: other cells may be out of date.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(3, 8))?;
    /// let sheet = rt.state_for(&Footprint::none().reads(CELLS, 0..2))?;
    /// assert_eq!(sheet.cells[0..2], [7, 0]);
    /// assert_eq!(sheet.cells[3], 0); // outside the footprint, and out of date
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// assert_eq!(rt.state_unforced().cells[0], 0);
    /// rt.flush()?;
    /// assert_eq!(rt.state_unforced().cells[0], 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn state_unforced(&self) -> &Op::State {
        self.state.as_ref().expect(HAS_STATE)
    }

    /// The widest range of cells around `cell` that are up to date in
    /// [`state_unforced`](Self::state_unforced); empty if `cell` is not. It stays so until the
    /// next submission, so a run of reads needs only one check.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(3, 8))?;
    /// assert_eq!(rt.settled_around(CELLS, 1), 1..3);
    /// assert!(rt.settled_around(CELLS, 3).is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn settled_around(&self, resource: Resource, cell: usize) -> Range<usize> {
        self.agenda.schedule.trace().unwritten_around(resource, cell)
    }

    /// Runs everything that does not depend on a failure.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.flush()?;
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7)]);
    ///
    /// rt.submit(Fail(1))?;
    /// rt.submit(Add(1, 1))?; // held up by the failure
    /// rt.submit(Set(2, 9))?; // runs all the same
    /// assert!(rt.flush().is_err());
    /// assert_eq!(rt.discard().cells, [7, 0, 9, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(3, 8))?;
    /// assert_eq!(rt.finish()?.cells, [7, 0, 0, 8]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Every failure that has not been cleared, old or new. The error holds the state, with all the
    /// work done that does not depend on a failure.
    #[track_caller]
    pub fn finish(mut self) -> Result<Op::State, FinishError<Op::State, Op::Error>> {
        self.monitor.lift_guards();
        match self.flush() {
            Ok(()) => Ok(self.discard()),
            Err(error) => Err(FinishError::new(error, self.discard())),
        }
    }

    /// Gives up what is pending and what has failed, and returns the state as it is.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?; // never runs
    /// rt.run(Get(0))?;
    /// assert_eq!(rt.discard().cells, [7, 0, 0, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn discard(mut self) -> Op::State {
        let state = self.state.take().expect(HAS_STATE);
        // A value that is being returned would leak if an operation's `Drop` then panicked.
        drop(self);
        state
    }
}
