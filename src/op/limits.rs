//! The bounds on a trace's memory.

use crate::op::mode::DEFAULT_BATCH_LEN;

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
    pub(crate) entries: usize,
    pub(crate) bytes: usize,
    pub(crate) evict: Evict,
    pub(crate) batch: u32,
    pub(crate) batch_bytes: usize,
    pub(crate) batch_only_needed: bool,
}

impl Limits {
    /// 2^20 entries and 1 GiB, evicting the oldest, and batches of 4,096.
    pub const fn new() -> Self {
        Self {
            entries: 1 << 20,
            bytes: 1 << 30,
            evict: Evict::Oldest,
            batch: DEFAULT_BATCH_LEN,
            batch_bytes: usize::MAX,
            batch_only_needed: false,
        }
    }

    /// At most this many operations.
    pub const fn entries(self, entries: usize) -> Self {
        Self { entries, ..self }
    }

    /// At most this many [`heap_bytes`](crate::Reified::heap_bytes) in all.
    pub const fn bytes(self, bytes: usize) -> Self {
        Self { bytes, ..self }
    }

    /// At most this many operations in a [`batch`](crate::Reified::batch). Under 2, each runs alone.
    pub const fn batch(self, operations: usize) -> Self {
        Self {
            batch: if operations < u32::MAX as usize { operations as u32 } else { u32::MAX },
            ..self
        }
    }

    /// At most this many [`heap_bytes`](crate::Reified::heap_bytes) in a batch, for a server that
    /// limits the size of a request. A larger operation goes alone. By default there is no bound.
    ///
    /// ```
    /// use lazy_effects::Limits;
    ///
    /// // The server takes 1 MiB. Leave room for what its protocol adds to each call.
    /// let limits = Limits::new().batch(1000).batch_bytes(900 << 10);
    /// assert_ne!(limits, Limits::new().batch(1000));
    /// ```
    pub const fn batch_bytes(self, bytes: usize) -> Self {
        Self { batch_bytes: bytes, ..self }
    }

    /// Whether to leave out of a batch the operations that nothing is waiting for. By default they
    /// go along, since a trip costs more than a call. Turn this on if each call is dear, and ask for
    /// several results together with [`force_all`](crate::LazyRuntime::force_all).
    ///
    /// ```
    /// use lazy_effects::Limits;
    ///
    /// // A model that takes 32 texts at a time, and spends 10 ms on each.
    /// let limits = Limits::new().batch(32).batch_only_needed(true);
    /// assert_ne!(limits, Limits::new().batch(32));
    /// ```
    pub const fn batch_only_needed(self, only_needed: bool) -> Self {
        Self { batch_only_needed: only_needed, ..self }
    }

    /// What to run when the bound on entries or bytes is passed.
    pub const fn evict(self, evict: Evict) -> Self {
        Self { evict, ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
