//! The ways to ask for a sort.

use std::cmp::Ordering;
use std::ops::{Range, RangeBounds};

use super::kernel::Kernel;
use super::lazy_slice::LazySlice;
use super::op::ArrayOp;
use super::order::{Float, Order};
use crate::Mode;

type MakeSort<'a, T> = fn(Range<usize>, Order<'a, T>) -> ArrayOp<'a, T>;

/// # Sorting
///
/// Each of these returns at once, unless the range is short. A sort inside a range that is
/// sorted in the same order, or due to be, costs nothing; so an element must not change its place
/// in the order through a `Cell` or the like.
impl<'a, T, Threads> LazySlice<'a, T, Threads> {
    /// Sorts a range, keeping equal elements in their order. Needs O(n) memory, except for
    /// primitive numbers.
    #[track_caller]
    pub fn sort(&mut self, range: impl RangeBounds<usize>)
    where
        T: Ord,
    {
        self.submit_sort(range, Order::natural(), ArrayOp::sort);
    }

    /// Sorts a range in place, with ties in any order.
    #[track_caller]
    pub fn sort_unstable(&mut self, range: impl RangeBounds<usize>)
    where
        T: Ord,
    {
        self.submit_sort(range, Order::natural(), ArrayOp::sort_unstable);
    }

    /// Sorts floats in the order of `total_cmp`, keeping every bit.
    #[track_caller]
    pub fn sort_floats(&mut self, range: impl RangeBounds<usize>)
    where
        T: Float,
    {
        self.submit_sort(range, Order::floats(), ArrayOp::sort_unstable);
    }

    /// A stable sort by an [`Order`].
    #[track_caller]
    pub fn sort_with(&mut self, range: impl RangeBounds<usize>, order: &Order<'a, T>) {
        self.submit_sort(range, order.clone(), ArrayOp::sort);
    }

    /// An unstable sort by an [`Order`].
    #[track_caller]
    pub fn sort_unstable_with(&mut self, range: impl RangeBounds<usize>, order: &Order<'a, T>) {
        self.submit_sort(range, order.clone(), ArrayOp::sort_unstable);
    }

    /// Bubble sort: the first k elements cost k passes. It is here as the simplest example of a
    /// lazy sort; [`sort`](Self::sort) is faster.
    #[track_caller]
    pub fn bubble_sort(&mut self, range: impl RangeBounds<usize>)
    where
        T: Ord,
    {
        self.submit_sort(range, Order::natural(), ArrayOp::bubble_sort);
    }

    /// Makes later sorts, and their parts, strict on fewer than `threshold` elements. The default
    /// is 1,000. Lower it when comparisons are very dear.
    pub fn set_threshold(&mut self, threshold: usize) {
        self.core.threshold = threshold;
    }

    /// Makes later sorts use `kernel` and not the fastest one.
    ///
    /// # Panics
    ///
    /// If it is not among [`Kernel::available`].
    #[track_caller]
    pub fn set_kernel(&mut self, kernel: Kernel) {
        assert!(
            Kernel::available().any(|other| other == kernel),
            "this processor cannot run the {kernel} kernel"
        );
        self.core.kernel = kernel;
    }

    #[track_caller]
    fn submit_sort(
        &mut self,
        range: impl RangeBounds<usize>,
        order: Order<'a, T>,
        make: MakeSort<'a, T>,
    ) {
        let core = &mut self.core;
        let range = core.cells().bounds(range);
        let is_sorted = core.sorted.order_of(&range).is_some_and(|known| known.is_same_as(&order));
        if is_sorted && core.runtime.mode() == Mode::Lazy {
            return;
        }
        if !is_sorted {
            core.sorted.disturb(&range);
        }
        let sort = make(range.clone(), order.clone());
        self.submit(sort.with_threshold(self.core.threshold).with_kernel(self.core.kernel));
        self.core.sorted.insert(range, order);
    }
}

/// # Sorting by a closure
///
/// The closure is kept, and called whenever a read needs more of the sort. It may borrow.
impl<'a, T> LazySlice<'a, T> {
    /// A stable sort by a comparator.
    #[track_caller]
    pub fn sort_by(
        &mut self,
        range: impl RangeBounds<usize>,
        cmp: impl FnMut(&T, &T) -> Ordering + 'a,
    ) {
        self.submit_local_sort(range, cmp, ArrayOp::sort);
    }

    /// A stable sort by a key.
    #[track_caller]
    pub fn sort_by_key<K: Ord>(
        &mut self,
        range: impl RangeBounds<usize>,
        mut key: impl FnMut(&T) -> K + 'a,
    ) {
        self.sort_by(range, move |a, b| key(a).cmp(&key(b)));
    }

    /// An unstable sort by a comparator.
    #[track_caller]
    pub fn sort_unstable_by(
        &mut self,
        range: impl RangeBounds<usize>,
        cmp: impl FnMut(&T, &T) -> Ordering + 'a,
    ) {
        self.submit_local_sort(range, cmp, ArrayOp::sort_unstable);
    }

    /// An unstable sort by a key.
    #[track_caller]
    pub fn sort_unstable_by_key<K: Ord>(
        &mut self,
        range: impl RangeBounds<usize>,
        mut key: impl FnMut(&T) -> K + 'a,
    ) {
        self.sort_unstable_by(range, move |a, b| key(a).cmp(&key(b)));
    }

    #[track_caller]
    fn submit_local_sort(
        &mut self,
        range: impl RangeBounds<usize>,
        cmp: impl FnMut(&T, &T) -> Ordering + 'a,
        make: MakeSort<'a, T>,
    ) {
        let range = self.core.cells().bounds(range);
        let covered = self.core.local.clone().unwrap_or(range.clone());
        self.core.local = Some(covered.start.min(range.start)..covered.end.max(range.end));
        self.submit_sort(range, Order::local(cmp), make);
    }
}
