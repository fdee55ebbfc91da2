//! An array's pending work as a whole: doing it, bounding it and giving it up.

use std::convert::Infallible;
#[cfg(feature = "parallel")]
use std::ops::RangeBounds;

use super::lazy_slice::LazySlice;
use super::sorted_ranges::SortedRanges;
use crate::{Error, Limits};
#[cfg(feature = "parallel")]
use crate::{Footprint, array::op::ELEMENTS};

/// # Pending work
impl<T, Threads> LazySlice<'_, T, Threads> {
    /// Does all pending work.
    ///
    /// ```
    /// use lazy_effects::array::LazyVec;
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// v.flush();
    /// assert!(v.try_slice(..).unwrap().is_sorted());
    /// ```
    ///
    /// # Panics
    ///
    /// If a comparator panics, or has panicked since the last [`clear_failures`](Self::clear_failures).
    #[track_caller]
    pub fn flush(&mut self) {
        Error::or_panic(self.try_flush());
    }

    /// Does all pending work that does not depend on a failure.
    ///
    /// ```
    /// use std::panic::{AssertUnwindSafe, catch_unwind};
    ///
    /// let mut v = lazy_effects::array::LazyVec::from([3, 1, 2]);
    /// _ = catch_unwind(AssertUnwindSafe(|| v.sort_by(..2, |_, _| panic!("no order"))));
    /// v.set(2, 9);
    /// assert!(v.try_flush().unwrap_err().to_string().contains("no order"));
    /// assert_eq!(v.try_slice(2..), Some(&[9][..])); // the write has run
    /// ```
    ///
    /// # Errors
    ///
    /// Every earlier panic that has not been [cleared](Self::clear_failures), with the line of its sort;
    /// or the refusal of a [`stay_lazy`](crate::Inspect::stay_lazy) guard.
    ///
    /// # Panics
    ///
    /// A comparator that panics during this call unwinds through it, and is an error from then on.
    #[track_caller]
    pub fn try_flush(&mut self) -> Result<(), Error<Infallible>> {
        self.core.runtime.flush()
    }

    /// Bounds the pending operations, from the next sort or write on. Each write is one, and so is each
    /// unsorted piece that reads have left. The default is 2^20. They count no bytes and form no batches,
    /// so only [`Limits::entries`] and [`Limits::evict`] matter.
    ///
    /// A call that passes the bound runs operations to make room, so a comparator's panic may reach it.
    /// `insert` and `remove` may leave a few too many, until the next call that adds or runs any.
    ///
    /// ```
    /// use lazy_effects::{Inspect, Limits, array::LazyVec};
    ///
    /// let mut v = LazyVec::from([0; 10]);
    /// v.set_limits(Limits::new().entries(4));
    /// (0..10).for_each(|at| v.set(at, 1));
    /// assert_eq!((v.stats().evicted, v.stats().pending), (6, 4));
    /// ```
    pub fn set_limits(&mut self, limits: Limits) {
        self.core.limits = limits;
        self.core.runtime.set_limits(limits);
    }

    /// Makes the array readable again after a comparator has panicked. The range that was being
    /// sorted keeps its elements, in no particular order.
    ///
    /// ```
    /// use std::panic::{AssertUnwindSafe, catch_unwind};
    ///
    /// let mut v = lazy_effects::array::LazyVec::from([3, 1, 2]);
    /// _ = catch_unwind(AssertUnwindSafe(|| v.sort_by(.., |_, _| panic!("no order"))));
    /// assert!(v.try_flush().is_err());
    /// v.clear_failures();
    /// v.sort(..);
    /// assert_eq!(v.slice(..), [1, 2, 3]);
    /// ```
    pub fn clear_failures(&mut self) {
        if !self.core.runtime.clear_failures().is_empty() {
            self.core.planner.sorted = SortedRanges::new();
        }
    }

    /// Ends the borrow without doing the pending work. Every element is still in the slice, and
    /// those that were read are where they were read.
    ///
    /// ```
    /// let mut numbers = Vec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// let mut lazy = lazy_effects::array::LazySlice::new(&mut numbers);
    /// lazy.sort(..);
    /// assert_eq!(lazy.get(1), Some(&1));
    /// lazy.discard();
    /// assert!(numbers[1] == 1 && !numbers.is_sorted());
    /// ```
    #[inline]
    pub fn discard(self) {
        self.core.runtime.discard();
    }
}

#[cfg(feature = "parallel")]
impl<T: Send + Sync, Threads> LazySlice<'_, T, Threads> {
    /// Does all pending work, on the current rayon pool. Needs the feature `parallel`.
    ///
    /// Sorts by a closure, which need not be `Sync`, stay on this thread. To sort by a comparator
    /// in parallel, use [`sort_with`](Self::sort_with).
    ///
    /// ```
    /// use lazy_effects::array::LazyVec;
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// v.par_flush();
    /// assert!(v.try_slice(..).unwrap().is_sorted());
    /// ```
    #[track_caller]
    pub fn par_flush(&mut self) {
        self.core.finish_local_sorts();
        Error::or_panic(self.core.runtime.par_flush());
    }

    /// [`slice`](Self::slice), sorting in parallel unless a sort by a closure is pending. Needs the
    /// feature `parallel`.
    ///
    /// ```
    /// use lazy_effects::array::LazyVec;
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// assert!(v.par_slice(..2000).iter().copied().eq(0..2000));
    /// ```
    #[track_caller]
    pub fn par_slice(&mut self, range: impl RangeBounds<usize>) -> &[T] {
        let range = self.core.cells().bounds(range);
        if self.core.local_sorts().is_none() {
            Error::or_panic(
                self.core.runtime.par_state_for(&Footprint::none().reads(ELEMENTS, range.clone())),
            );
        }
        self.slice(range)
    }
}
