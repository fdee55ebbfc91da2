//! A lazily sorted `Vec`.

use std::ops::{Deref, DerefMut};
use std::panic::{self, AssertUnwindSafe};
use std::{fmt, mem};

use super::array_core::Core;
use super::iter::Iter;
use super::lazy_slice::{LazySlice, Local, Sendable};
use crate::array::op::{ArrayOp, ELEMENTS};
use crate::drop_out_of_line::DropOutOfLine;
use crate::inspect::Monitor;
use crate::share::Cells;
use crate::{Error, Inspect, LazyRuntime, Mode};

/// A `Vec` whose sorts and writes happen only as far as reads need them.
///
/// Most of its methods are those of [`LazySlice`]. `'a` is how long its comparators may borrow
/// for. Dropping it does no pending work, since the elements die with it.
///
/// ```
/// use lazy_effects::array::LazyVec;
///
/// let mut v: LazyVec<u64> = (0..100_000).map(|i| i * 7919 % 100_000).collect();
/// v.sort(..); // returns at once
/// assert_eq!(v.slice(..3), [0, 1, 2]); // one pass over the data
/// assert_eq!(v.quantile(0.5), Some(&49_999));
/// ```
pub struct LazyVec<'a, T, Threads = Local>(LazySlice<'a, T, Threads>);

impl<'a, T> LazyVec<'a, T> {
    /// An empty one.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::new();
    /// v.extend([2, 1]);
    /// v.sort(..);
    /// assert_eq!(v.into_vec(), [1, 2]);
    /// ```
    #[must_use]
    pub fn new() -> Self {
        Self::from(Vec::new())
    }

    /// An empty one, with room for so many elements.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::with_capacity(2);
    /// v.extend([2, 1]);
    /// assert_eq!(v.len(), 2);
    /// ```
    #[must_use]
    pub fn with_capacity(capacity: usize) -> Self {
        Self::from(Vec::with_capacity(capacity))
    }

    /// [`FromIterator::from_iter`]. Arrays of both kinds can be collected, and this lets
    /// `LazyVec::from_iter(..)` mean the usual one.
    ///
    /// ```
    /// assert_eq!(lazy_effects::array::LazyVec::from_iter(0..3).into_vec(), [0, 1, 2]);
    /// ```
    #[must_use]
    #[expect(clippy::should_implement_trait, reason = "it does, for both kinds")]
    pub fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Self::from(Vec::from_iter(elements))
    }

    /// Makes `elements` lazy, in the given mode.
    ///
    /// ```
    /// use lazy_effects::{Inspect, Mode, array::LazyVec};
    ///
    /// for (mode, pending) in [(Mode::Strict, 0), (Mode::Lazy, 1)] {
    ///     let mut v = LazyVec::with_mode(vec![0; 5000], mode);
    ///     v.sort(..);
    ///     assert_eq!(v.stats().pending, pending);
    /// }
    /// ```
    #[must_use]
    pub fn with_mode(elements: Vec<T>, mode: Mode) -> Self {
        let mut core = Core::new(Cells::new(ELEMENTS, elements), mode);
        core.planner.settings.may_pick = true;
        Self(LazySlice::from_core(core))
    }

    /// Makes the array `Send`. Pending sorts by a closure run first.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([3, 1, 2]).into_sendable();
    /// v.sort(..);
    /// assert_eq!(std::thread::spawn(move || v.pop()).join().unwrap(), Some(3));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn into_sendable(mut self) -> LazyVec<'a, T, Sendable> {
        self.core.finish_local_sorts();
        LazyVec(LazySlice::from_core(self.take()))
    }
}

impl<'a, T, Threads> LazyVec<'a, T, Threads> {
    /// Does all pending work and returns the elements.
    ///
    /// If a comparator has already panicked, this still returns every element. The ranges that
    /// it could not sort are in no particular order.
    ///
    /// ```
    /// use lazy_effects::array::LazyVec;
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// assert_eq!(v.into_vec(), Vec::from_iter(0..5000));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn into_vec(mut self) -> Vec<T> {
        // Each panic uses up the operation that raised it, so this ends.
        while self.core.runtime.has_failures() {
            self.clear_failures();
            let _ = panic::catch_unwind(AssertUnwindSafe(|| self.core.runtime.flush()));
        }
        self.flush();
        self.take().runtime.discard().into_vec()
    }

    pub(super) fn take(&mut self) -> Core<'a, T> {
        self.thaw();
        mem::replace(&mut self.core, Core::empty())
    }
}

impl<T, Threads> Drop for LazyVec<'_, T, Threads> {
    fn drop(&mut self) {
        self.thaw();
        if self.core.runtime.pending() > 0 || self.core.runtime.has_failures() {
            self.take().runtime.discard();
        }
    }
}

impl<'a, T, Threads> Deref for LazyVec<'a, T, Threads> {
    type Target = LazySlice<'a, T, Threads>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, Threads> DerefMut for LazyVec<'_, T, Threads> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T> Default for LazyVec<'_, T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> From<Vec<T>> for LazyVec<'_, T> {
    fn from(elements: Vec<T>) -> Self {
        Self::with_mode(elements, Mode::Lazy)
    }
}

impl<T, const N: usize> From<[T; N]> for LazyVec<'_, T> {
    fn from(elements: [T; N]) -> Self {
        Self::from(Vec::from(elements))
    }
}

impl<T, Threads> From<LazyVec<'_, T, Threads>> for Vec<T> {
    #[track_caller]
    fn from(lazy: LazyVec<'_, T, Threads>) -> Self {
        lazy.into_vec()
    }
}

impl<T> FromIterator<T> for LazyVec<'_, T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Self::from(Vec::from_iter(elements))
    }
}

impl<T> FromIterator<T> for LazyVec<'_, T, Sendable> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        LazyVec::from(Vec::from_iter(elements)).into_sendable()
    }
}

/// Forces nothing: the clone has the same work pending, and does it on its own. The two share their
/// comparators. The clone has the same limits, and counts its statistics from nothing.
///
/// # Panics
///
/// If a comparator has panicked and [`clear_failures`](LazySlice::clear_failures) has not been called.
impl<T: Clone, Threads> Clone for LazyVec<'_, T, Threads> {
    #[track_caller]
    fn clone(&self) -> Self {
        let Core { runtime, limits, planner, before_read, .. } = &self.core;
        if let Some(failure) = runtime.failures().into_iter().next() {
            panic!("{}", Error::from(failure));
        }
        let cells = Cells::new(ELEMENTS, self.core.cells().range(..).to_vec());
        let mut copy = Self(LazySlice::from_core(Core {
            planner: DropOutOfLine::new(planner.for_a_copy()),
            before_read: *before_read,
            ..Core::new(cells, runtime.mode())
        }));
        let premise = copy.core.planner.sorted.premise();
        for op in runtime.pending_ops() {
            copy.core.submit(op.for_a_copy(&premise));
        }
        copy.set_limits(*limits);
        copy
    }
}

/// Does all pending work first. [`LazyVec::into_lazy_iter`] does only as much as is read.
impl<T, Threads> IntoIterator for LazyVec<'_, T, Threads> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    #[track_caller]
    fn into_iter(self) -> Self::IntoIter {
        self.into_vec().into_iter()
    }
}

impl<'s, 'a, T, Threads> IntoIterator for &'s mut LazyVec<'a, T, Threads> {
    type Item = &'s T;
    type IntoIter = Iter<'s, 'a, T, Threads>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, T, Threads> Inspect for LazyVec<'a, T, Threads> {
    type Op = ArrayOp<'a, T>;

    fn runtime(&self) -> &LazyRuntime<Self::Op> {
        self.0.runtime()
    }

    fn monitor(&mut self) -> &mut Monitor {
        self.0.monitor()
    }
}

/// Shows no elements, since that would force them.
impl<T, Threads> fmt::Debug for LazyVec<'_, T, Threads> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyVec")
            .field("len", &self.len())
            .field("pending", &self.runtime().pending())
            .finish()
    }
}
