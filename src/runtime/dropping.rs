//! Finishing the work of a runtime that is dropped.

use std::fmt::Display;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::thread;

use super::lazy_runtime::LazyRuntime;
use crate::op::calls::Line;
use crate::op::eval::Eval;
use crate::op::failure::Cause;

/// A rule that panics this many times, with no operation leaving between, would do so for ever.
const FRUITLESS_TRIES: usize = 3;

impl<Op: Eval> Drop for LazyRuntime<Op> {
    fn drop(&mut self) {
        if self.state.is_none() || self.agenda.schedule.trace().is_empty() {
            return;
        }
        self.monitor.lift_guards();
        // A caller who has seen one panic is not sent its echoes; they are printed with the rest.
        let has_panicked = thread::panicking()
            || self.failures().iter().any(|failure| matches!(failure.cause(), Cause::Panic(_)));
        let made_at = self.made_at;
        let mut first_panic = None;
        let mut fruitless = 0;
        while fruitless < FRUITLESS_TRIES {
            let before = self.current_stats();
            let flush = || drop(self.flush_for(made_at));
            let Err(payload) = panic::catch_unwind(AssertUnwindSafe(flush)) else { break };
            first_panic.get_or_insert(payload);
            fruitless = if self.current_stats() == before { fruitless + 1 } else { 0 };
        }
        let complain = |complaint: &dyn Display| complain(made_at, complaint);
        if fruitless == FRUITLESS_TRIES {
            self.failures().iter().for_each(|failure| complain(failure));
            let calls = self.agenda.schedule.pending_calls();
            complain(&format_args!("a rule keeps panicking, so these have not run: {calls}"));
        } else if self.has_failures() {
            complain(&self.agenda.report());
        }
        if let Some(payload) = first_panic.filter(|_| !has_panicked) {
            panic::resume_unwind(payload);
        }
    }
}

pub(super) fn complain(made_at: Line, complaint: &dyn Display) {
    // `eprintln!` would panic if standard error is closed.
    let _ = writeln!(
        io::stderr(),
        "lazy-effects: while dropping a runtime made at {made_at}: {complaint}"
    );
}
