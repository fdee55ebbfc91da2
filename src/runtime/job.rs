//! The circumstances in which an operation is evaluated.

use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::monitor::Monitor;
use crate::op::calls::Line;
use crate::op::failure::{Cause, Failure};
use crate::op::mode::Rules;
use crate::schedule::{Call, Member};
use crate::trace::EntryId;

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub call: &'a Call,
    pub rules: Rules,
    pub name: &'static str,
    pub effect: &'a Footprint,
    pub demand: Option<&'a Footprint>,
    pub issued_at: Line,
    pub event: Event,
    /// `None` for a nested operation that its parent runs.
    pub entry: Option<EntryId>,
    /// Whether it runs ahead of an entry that only `commute` excuses. All its nested operations
    /// must then run too, since they need not commute with that entry.
    pub overtakes: bool,
}

/// An evaluation that the monitor knows to be under way.
#[must_use]
pub(super) struct Observation {
    #[cfg(feature = "tracing")]
    span: Option<tracing::span::EnteredSpan>,
}

impl<'a> Job<'a> {
    #[inline]
    pub(super) fn of(member: &Member, effect: &'a Footprint, call: &'a Call, rules: Rules) -> Self {
        let Member { id, name, issued_at, event } = *member;
        let entry = Some(id);
        Self { call, rules, name, effect, demand: None, issued_at, event, entry, overtakes: false }
    }

    pub(super) fn failure<E>(&self, cause: Cause<E>) -> Failure<E> {
        Failure::new(self.name, self.effect, self.issued_at, self.call.line, cause)
    }

    /// Counts the evaluation, and opens its spans.
    #[inline]
    pub(super) fn begin(&self, monitor: &mut Monitor) -> Observation {
        monitor.note_entry(self.event, || self.name, self.issued_at, self.entry);
        let observation = Observation {
            #[cfg(feature = "tracing")]
            span: monitor.shield(|| {
                tracing::debug_span!(
                    target: "lazy_effects", "eval",
                    operation = self.name, issued_at = %self.issued_at, forced_at = %self.call.line
                )
                .entered()
            }),
        };
        monitor.record(|recorder| recorder.begin_eval());
        observation
    }

    /// Stops the profiler's clock. What the operation has left is timed by itself.
    #[inline]
    pub(super) fn stop_clock(&self, monitor: &mut Monitor) {
        monitor.record(|recorder| recorder.end_eval(self.name, self.issued_at, self.call.line));
    }
}

impl Observation {
    #[inline]
    #[cfg_attr(not(feature = "tracing"), expect(unused_variables))]
    pub fn end(self, monitor: &mut Monitor) {
        #[cfg(feature = "tracing")]
        monitor.dispose(self.span);
    }
}
