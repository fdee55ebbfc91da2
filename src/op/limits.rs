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
/// Give them to [`set_limits`](crate::LazyRuntime::set_limits).
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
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
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.set_limits(lazy_effects::Limits::new().entries(3));
    /// (0..4).try_for_each(|at| rt.submit(Set(at, 7)))?;
    /// assert_eq!(rt.pending(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn entries(self, entries: usize) -> Self {
        Self { entries, ..self }
    }

    /// At most this many [`heap_bytes`](crate::Reified::heap_bytes) in all.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// impl Reified for Op {
    ///     fn heap_bytes(&self) -> usize {
    ///         400
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.set_limits(lazy_effects::Limits::new().bytes(1000));
    /// (0..4).try_for_each(|at| rt.submit(Set(at, 7)))?;
    /// assert_eq!(rt.pending(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn bytes(self, bytes: usize) -> Self {
        Self { bytes, ..self }
    }

    /// At most this many operations in a [`batch`](crate::Reified::batch). Under 2, each runs alone.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::{Inspect, Limits};
    ///
    /// impl Reified for Op {
    ///     fn batch(&self) -> Option<u32> {
    ///         Some(0)
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.set_limits(Limits::new().batch(2));
    /// (0..4).try_for_each(|at| rt.submit(Set(at, 7)))?;
    /// rt.flush()?;
    /// assert_eq!((rt.stats().batches, rt.stats().batched), (2, 4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// use lazy_effects::{Inspect, Limits};
    ///
    /// impl Reified for Op {
    ///     fn batch(&self) -> Option<u32> {
    ///         Some(0)
    ///     }
    ///
    ///     fn heap_bytes(&self) -> usize {
    ///         400 << 10
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// // The server takes 1 MiB. Leave room for what its protocol adds to each call.
    /// rt.set_limits(Limits::new().batch_bytes(900 << 10));
    /// (0..4).try_for_each(|at| rt.submit(Set(at, 7)))?;
    /// rt.flush()?;
    /// assert_eq!((rt.stats().batches, rt.stats().batched), (2, 4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn batch_bytes(self, bytes: usize) -> Self {
        Self { batch_bytes: bytes, ..self }
    }

    /// Whether to leave out of a batch the operations that nothing is waiting for. By default they
    /// go along, since a trip costs more than a call. Turn this on if each call is dear, and ask for
    /// several results together with [`force_all`](crate::LazyRuntime::force_all).
    ///
    /// ```
    #[doc = include_str!("../doc_examples/no_rules.txt")]
    /// impl Reified for Op {
    ///     fn effect(&self) -> Footprint {
    ///         let (Set(at, _) | Add(at, _) | Get(at) | Fail(at)) = *self;
    ///         Footprint::none().writes(CELLS, at..=at)
    ///     }
    ///
    ///     fn batch(&self) -> Option<u32> {
    ///         Some(0)
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.set_limits(lazy_effects::Limits::new().batch_only_needed(true));
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Set(1, 8))?; // by default, this would go along
    /// rt.run(Get(0))?;
    /// assert_eq!(rt.state_unforced().ran, [Set(0, 7), Get(0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn batch_only_needed(self, only_needed: bool) -> Self {
        Self { batch_only_needed: only_needed, ..self }
    }

    /// What to run when the bound on entries or bytes is passed.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::{Evict, Limits};
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.set_limits(Limits::new().entries(2).evict(Evict::Newest));
    /// (0..3).try_for_each(|at| rt.submit(Set(at, 7)))?;
    /// assert_eq!(rt.state_unforced().ran, [Set(2, 7)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn evict(self, evict: Evict) -> Self {
        Self { evict, ..self }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
