//! Making the schedule whole again after a panic has cut a call short.

use std::panic::{self, AssertUnwindSafe};

use super::operations::Description;
use super::scheduler::Scheduler;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::trace::{EntryId, Status};

impl Scheduler<'_> {
    /// Finishes every change that was half made. A pending operation that vanished in a `merge`
    /// is returned, with its name, for the driver to record as a failure.
    #[cold]
    pub fn repair(&mut self) -> Option<(EntryId, &'static str)> {
        // A rule that panics again is given the answer that is always safe.
        let effect_of = |id| ask(|| self.ops.effect(id)).unwrap_or_else(Footprint::everything);
        self.schedule.restore_index(&effect_of);
        if let Some(id) = self.schedule.changing.take() {
            let mut description =
                ask(|| self.ops.describe(id)).unwrap_or_else(Description::unknown);
            self.schedule.file(id, &mut description);
            self.schedule.replacements += 1;
            self.monitor.dispose(description);
            self.schedule.expect_dead_work();
        }
        self.refuse_incoming();
        let (id, name) = self.schedule.offered.take()?;
        let issued_at = self.schedule.trace.get(id)?.issued_at;
        self.monitor.note(Event::Discarded, || name, issued_at);
        Some((id, name))
    }

    /// Removes the entry of the call that is being served, unless that was accepted.
    pub fn refuse_incoming(&mut self) {
        if let Some(newest) = self.schedule.trace.before(None)
            && self.schedule.status(newest) == Some(Status::Incoming)
        {
            self.discard(newest);
        }
    }
}

fn ask<T>(rule: impl FnOnce() -> T) -> Option<T> {
    panic::catch_unwind(AssertUnwindSafe(rule)).ok()
}
