//! The runtime's calls that add work to the trace.

use std::panic::Location;

use super::delayed::Delayed;
use super::lazy_runtime::LazyRuntime;
use super::repeats::Sharing;
use super::result_slot::ResultSlot;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::op::error::Error;
use crate::op::eval::Eval;
use crate::schedule::Description;

impl<Op: Eval> LazyRuntime<Op> {
    /// Delays an operation, or runs it if it is strict. Its result is not kept, so it may merge
    /// with an older one. Costs O(log n) in a trace of n.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?; // never runs: the next line overwrites it
    /// rt.submit(Set(0, 8))?;
    /// assert_eq!(rt.state_unforced().ran, []);
    /// assert_eq!(rt.finish()?.ran, [Set(0, 8)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Only when it has to run now: it is strict, the mode is [`Strict`](crate::Mode::Strict), or
    /// the trace is full of work that a failure holds up. Then if it fails, or depends on a
    /// failure. In the second case it is refused: it has not run and is not kept.
    ///
    /// Also if it merges into an operation that then turns strict, runs and fails.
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
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// let before = rt.delay(Get(0))?;
    /// rt.submit(Set(0, 8))?;
    /// assert_eq!(rt.state_unforced().ran, []);
    /// assert_eq!(rt.force(before)?, 7); // as of its place in the program
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Only when it has to run now: it is strict, the mode is [`Strict`](crate::Mode::Strict), or
    /// the trace is full of work that a failure holds up. Then if it fails, or depends on a
    /// failure. In the second case it is refused: it has not run and is not kept.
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

    /// Merges without first building the newer operation, which saves a copy when that would
    /// only be taken apart again.
    ///
    /// `effect` is the footprint that the newer operation would have. `merge` is given the
    /// newest operation that conflicts with it, if there is one that may merge, and returns
    /// whether it now does the work of both. On `Ok(false)`, [`submit`](Self::submit) as usual.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let cell = Footprint::none().writes(CELLS, 0..1);
    /// let add_one = |older: &mut Op| match older {
    ///     Set(_, value) | Add(_, value) => {
    ///         *value += 1;
    ///         true
    ///     }
    ///     _ => false,
    /// };
    /// assert!(!rt.amend(&cell, add_one)?); // there is nothing to add to
    ///
    /// rt.submit(Set(0, 7))?;
    /// assert!(rt.amend(&cell, add_one)?);
    /// assert_eq!(rt.finish()?.ran, [Set(0, 8)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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

    /// Whether eviction has failed to make room.
    #[inline]
    fn is_jammed(&self) -> bool {
        self.has_failures() && self.agenda.schedule.exceeds(&self.limits)
    }

    #[inline]
    fn must_run_now(&self, op: &Op) -> bool {
        !self.agenda.schedule.rules().delay || op.is_strict() || self.is_jammed()
    }
}
