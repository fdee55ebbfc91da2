//! An array's pending work as a whole: doing it, and giving it up.

#[cfg(feature = "parallel")]
use std::ops::RangeBounds;

use super::lazy_slice::LazySlice;
use super::sorted_ranges::SortedRanges;
use crate::Error;
#[cfg(feature = "parallel")]
use crate::{Footprint, array::op::ELEMENTS};

/// # Pending work
impl<T, Threads> LazySlice<'_, T, Threads> {
    /// Does all pending work.
    #[track_caller]
    pub fn flush(&mut self) {
        Error::or_panic(self.core.runtime.flush());
    }

    /// Makes the array readable again after a comparator has panicked. The range that was being
    /// sorted keeps its elements, in no particular order.
    pub fn clear_failures(&mut self) {
        if !self.core.runtime.clear_failures().is_empty() {
            self.core.planner.sorted = SortedRanges::new();
        }
    }

    /// Ends the borrow without doing the pending work. Every element is still in the slice, and
    /// those that were read are where they were read.
    #[inline]
    pub fn discard(self) {
        self.core.runtime.discard();
    }
}

#[cfg(feature = "parallel")]
impl<T: Send + Sync, Threads> LazySlice<'_, T, Threads> {
    /// Does all pending work, on the current rayon pool.
    ///
    /// Sorts by a closure, which need not be `Sync`, stay on this thread. To sort by a comparator
    /// in parallel, use [`sort_with`](Self::sort_with).
    #[track_caller]
    pub fn par_flush(&mut self) {
        self.core.finish_local_sorts();
        Error::or_panic(self.core.runtime.par_flush());
    }

    /// [`slice`](Self::slice), sorting in parallel unless a sort by a closure is pending.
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
