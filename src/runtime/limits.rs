//! The bounds on a trace's memory.

use crate::agenda::Agenda;

/// Which operation runs when the trace is full.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evict {
    /// The oldest, which depends on nothing. Recent work stays open to merging.
    #[default]
    Oldest,
    /// The newest, with what it depends on. Old, unrelated work stays delayed.
    Newest,
}

/// How much a runtime may keep pending. They hold whenever a call returns.
///
/// ```
/// use lazy_effects::{Evict, Limits};
///
/// let limits = Limits::new().entries(10_000).bytes(16 << 20).evict(Evict::Newest);
/// assert_ne!(limits, Limits::default());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Limits {
    pub(super) entries: usize,
    pub(super) bytes: usize,
    pub(super) evict: Evict,
}

impl Limits {
    /// 2^20 entries and 1 GiB, evicting the oldest.
    pub const fn new() -> Self {
        Self { entries: 1 << 20, bytes: 1 << 30, evict: Evict::Oldest }
    }

    /// At most this many operations.
    pub const fn entries(self, entries: usize) -> Self {
        Self { entries, ..self }
    }

    /// At most this many [`heap_bytes`](crate::Reified::heap_bytes) in all.
    pub const fn bytes(self, bytes: usize) -> Self {
        Self { bytes, ..self }
    }

    /// What to run when either bound is passed.
    pub const fn evict(self, evict: Evict) -> Self {
        Self { evict, ..self }
    }

    #[inline(always)]
    pub(super) fn are_exceeded_by<Op, T, E>(&self, agenda: &Agenda<Op, T, E>) -> bool {
        agenda.trace().len() > self.entries || agenda.bytes() > self.bytes
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
