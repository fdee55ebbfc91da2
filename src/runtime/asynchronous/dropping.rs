//! What becomes of the work that outlives a runtime's last handle. `Drop` cannot await it.

use std::collections::BTreeMap;
use std::{panic, thread};

use super::dispatcher::Dispatcher;
use super::shared::Shared;
#[cfg(feature = "tokio")]
use super::waiter::Waiter;
use crate::op::async_eval::AsyncEval;
use crate::runtime::dropping::complain;
use crate::trace::{EntryId, Status};

impl<Op: AsyncEval> Drop for Shared<Op> {
    fn drop(&mut self) {
        if self.lock().agenda.schedule.trace().is_empty() {
            return;
        }
        #[cfg(feature = "tokio")]
        if self.finish_in_task() {
            return;
        }
        let mut complaints = Vec::new();
        let ending = self.try_enter(self.made_at, |dispatcher| dispatcher.give_up(&mut complaints));
        for complaint in complaints {
            complain(self.made_at, &complaint);
        }
        if let Err(payload) = ending
            && !thread::panicking()
        {
            panic::resume_unwind(payload);
        }
    }
}

#[cfg(feature = "tokio")]
impl<Op: AsyncEval> Shared<Op> {
    /// Moves the work to a task, if there is a tokio runtime here. What that task leaves undone, also
    /// because its runtime shuts down, is named when it is dropped in turn.
    fn finish_in_task(&mut self) -> bool {
        let Some(tokio) = tokio::runtime::Handle::try_current().ok().filter(|_| !self.is_finishing)
        else {
            return false;
        };
        let mut rest = Self::new(self.state.clone(), self.mode, self.made_at);
        rest.is_finishing = true;
        std::mem::swap(&mut rest.dispatcher, &mut self.dispatcher);
        let rest = std::sync::Arc::new(rest);
        tokio.spawn(async move {
            let _ = Waiter::new(&rest, rest.made_at).flush().await;
        });
        true
    }
}

impl<Op: AsyncEval> Dispatcher<Op> {
    /// Drops the flights, and says what has failed or been abandoned.
    fn give_up(&mut self, complaints: &mut Vec<String>) {
        let failures = self.report().err();
        for ((fate, name), entries) in self.abandoned() {
            let calls = self.agenda.schedule.calls_of(&mut entries.into_iter());
            let fate = match fate {
                Fate::InFlight => "was in flight, and may or may not have taken effect",
                Fate::Unsent => "was never sent",
            };
            complaints.push(format!(
                "`{name}` {fate}: {calls}. Await `flush` before the last handle goes"
            ));
        }
        for id in Vec::from_iter(self.flights.all.keys()) {
            let flight = self.flights.remove(id, &mut self.deferred);
            self.deferred.dispose(flight);
        }
        complaints.extend(failures.as_ref().map(ToString::to_string));
    }

    /// The entries that could still have run, by their fate and their name.
    fn abandoned(&mut self) -> BTreeMap<(Fate, &'static str), Vec<EntryId>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        let schedule = &self.agenda.schedule;
        for id in schedule.trace().keys().filter(|&id| schedule.stuck_behind(id).is_none()) {
            let group = match (self.flights.entries.get(id), schedule.status(id)) {
                (Some(entry), _) if !entry.is_read => (Fate::InFlight, entry.name),
                (None, Some(Status::Pending)) => {
                    let name = self.monitor.shield(|| self.agenda.store.ops[id].name());
                    (Fate::Unsent, name.unwrap_or("an operation"))
                }
                _ => continue,
            };
            groups.entry(group).or_default().push(id);
        }
        groups
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    InFlight,
    Unsent,
}
