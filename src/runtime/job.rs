//! The circumstances in which an operation is evaluated.

use crate::footprint::Footprint;
use crate::monitor::Event;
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

impl<'a> Job<'a> {
    pub(super) fn of(member: &Member, effect: &'a Footprint, call: &'a Call, rules: Rules) -> Self {
        let Member { id, name, issued_at, event } = *member;
        let entry = Some(id);
        Self { call, rules, name, effect, demand: None, issued_at, event, entry, overtakes: false }
    }

    pub(super) fn failure<E>(&self, cause: Cause<E>) -> Failure<E> {
        Failure::new(self.name, self.effect, self.issued_at, self.call.line, cause)
    }

    #[cfg(feature = "tracing")]
    pub(super) fn enter_span(&self) -> tracing::span::EnteredSpan {
        eval_span(self.name, self.issued_at, self.call.line).entered()
    }
}

#[cfg(feature = "tracing")]
pub(super) fn eval_span(
    operation: &'static str,
    issued_at: Line,
    forced_at: Line,
) -> tracing::Span {
    tracing::debug_span!(target: "lazy_effects", "eval", operation, %issued_at, %forced_at)
}
