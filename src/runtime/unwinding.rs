//! The one boundary at which a panic's damage is repaired. `README.md` has the protocol.

use std::panic::{self, AssertUnwindSafe};

use super::scheduler::Scheduler;
use crate::footprint::Footprint;
use crate::monitor::{Event, Payload};
use crate::op::error::{Cause, Failure, panic_message};
use crate::op::eval::Eval;

impl<Op: Eval> Scheduler<'_, Op> {
    /// Runs `work`. Whether it returns or panics, the agenda is whole afterwards.
    #[inline(always)]
    pub fn repairing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, Payload> {
        let ending = panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        ending.inspect_err(|payload| self.repair(payload))
    }

    #[cold]
    #[inline(never)]
    fn repair(&mut self, payload: &Payload) {
        if self.agenda.is_whole() {
            return;
        }
        // A rule that panics again is given the answer that is always safe.
        let effect = |op: &Op| ask(|| op.effect()).unwrap_or_else(Footprint::everything);
        self.agenda.restore_index(effect);
        if let Some(op) = self.agenda.open_entry().map(|key| self.agenda.op(key)) {
            let (mut effect, bytes) = (effect(op), ask(|| op.heap_bytes()).unwrap_or(0));
            self.agenda.refile(&mut effect, bytes);
            self.agenda.expect_dead_work();
        }
        for (key, name) in self.agenda.taken_entries() {
            let (effect, issued_at) =
                (self.agenda.footprint(key), self.agenda.trace()[key].issued_at);
            let cause = Cause::Panic(panic_message(&**payload));
            let failure = Failure::new(name, &effect, issued_at, self.call.line, cause);
            self.agenda.fail(key, &effect, false, vec![failure], Vec::new());
            self.monitor.note(Event::Discarded, || name, issued_at);
        }
    }
}

fn ask<T>(rule: impl FnOnce() -> T) -> Option<T> {
    panic::catch_unwind(AssertUnwindSafe(rule)).ok()
}
