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
    /// dead work. Like the search for a merge, the search for it is bounded.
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
    #[inline]
    pub fn has_failures(&self) -> bool {
        self.agenda.schedule.has_failures()
    }

    /// The failures that have not been cleared, oldest first.
    pub fn failures(&self) -> Vec<Failure<Op::Error>> {
        self.agenda.failures_of(&self.agenda.schedule.failed_entries())
    }

    /// Forgets every failure and returns them, oldest first. What they held up may run again,
    /// on the state as they left it.
    pub fn clear_failures(&mut self) -> Vec<Failure<Op::Error>> {
        self.clear_failures_if(|_| true)
    }

    /// Like [`clear_failures`](Self::clear_failures), for the chosen ones.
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
