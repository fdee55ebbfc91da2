//! The runtime's calls that take work or failures out of the trace.

use std::panic::Location;

use super::agenda::Agenda;
use super::lazy_runtime::LazyRuntime;
use crate::footprint::Footprint;
use crate::op::eval::Eval;
use crate::op::failure::Failure;

impl<Op: Eval> LazyRuntime<Op> {
    /// Gives up the pending operations and the failures that conflict with `footprint`. Work
    /// that they had already made dead does not come back.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?;
    /// rt.discard_conflicting(&Footprint::none().writes(CELLS, 0..1));
    /// assert_eq!(rt.finish()?.ran, [Set(1, 8)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn discard_conflicting(&mut self, footprint: &Footprint) {
        self.enter(Location::caller(), |server, _| {
            server.scheduler().discard_conflicting(footprint)
        });
    }

    /// Takes back work that you know to be dead, such as a write to something that has been freed.
    ///
    /// `is_dead` is shown the newest pending operation that conflicts with `footprint`, and the
    /// state as it is now. If it agrees, the operation is counted as dropped and returned. It stays
    /// if its handle is held, if a newer operation touches what it writes, or if the mode drops no
    /// dead work. The search for it is bounded, so it can be missed.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Add(0, 1))?;
    ///
    /// let cell = Footprint::none().writes(CELLS, 0..1);
    /// let is_addition = |op: &Op, _: &Sheet| matches!(op, Add(..));
    /// assert_eq!(rt.withdraw(&cell, is_addition), Some(Add(0, 1)));
    /// assert_eq!(rt.withdraw(&cell, is_addition), None);
    /// assert_eq!(rt.finish()?.ran, [Set(0, 7)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn withdraw(
        &mut self,
        footprint: &Footprint,
        is_dead: impl FnOnce(&Op, &Op::State) -> bool,
    ) -> Option<Op> {
        self.enter(Location::caller(), |server, _| {
            let id = server.scheduler().newest_expendable(footprint)?;
            let Agenda { schedule, store } = &*server.runner.agenda;
            if !is_dead(&store.ops[id], server.runner.state) || !schedule.trace().has_last_word(id)
            {
                return None;
            }
            server.scheduler().withdraw(id);
            let store = &mut server.runner.agenda.store;
            server.runner.monitor.dispose(store.slots.remove(id));
            Some(store.take(id))
        })
    }

    /// Whether there is a failure that has not been cleared.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// assert!(!rt.has_failures()); // it has not run yet
    /// assert!(rt.flush().is_err());
    /// assert!(rt.has_failures());
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn has_failures(&self) -> bool {
        self.agenda.schedule.has_failures()
    }

    /// The failures that have not been cleared, oldest first.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// rt.submit(Fail(1))?;
    /// assert!(rt.run(Get(0)).is_err());
    /// assert_eq!(rt.failures().len(), 1); // the second has not run
    /// assert_eq!(rt.failures()[0].operation(), "Fail");
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn failures(&self) -> Vec<Failure<Op::Error>> {
        self.agenda.failures_of(&self.agenda.schedule.failed_entries())
    }

    /// Forgets every failure and returns them, oldest first. What they held up may run again,
    /// on the state as they left it.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// rt.submit(Add(0, 5))?;
    /// assert!(rt.run(Get(0)).is_err());
    ///
    /// assert_eq!(rt.clear_failures().len(), 1);
    /// assert_eq!(rt.run(Get(0))?, 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn clear_failures(&mut self) -> Vec<Failure<Op::Error>> {
        self.clear_failures_if(|_| true)
    }

    /// Forgets the failures that `chosen` picks and returns them, oldest first. What they held up
    /// may run again, on the state as they left it. Where an operation has left several failures,
    /// through its nested operations, picking one clears them all.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// rt.submit(Fail(1))?;
    /// assert!(rt.flush().is_err());
    ///
    /// let first_cell = Footprint::none().reads(CELLS, 0..1);
    /// rt.clear_failures_if(|failure| failure.footprint().conflicts_with(&first_cell));
    /// assert!(rt.run(Get(0)).is_ok());
    /// assert!(rt.run(Get(1)).is_err());
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn clear_failures_if(
        &mut self,
        mut chosen: impl FnMut(&Failure<Op::Error>) -> bool,
    ) -> Vec<Failure<Op::Error>> {
        let mut ids = self.agenda.schedule.failed_entries();
        ids.retain(|&id| self.agenda.store.failures[id].iter().any(&mut chosen));
        let failures = self.agenda.failures_of(&ids);
        self.enter(self.made_at, |server, _| {
            for id in ids {
                server.scheduler().discard(id);
            }
        });
        failures
    }
}
