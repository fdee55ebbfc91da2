//! The ways to ask for a sort.

use std::cmp::Ordering;
use std::ops::{Range, RangeBounds};

use super::array_core::Core;
use super::lazy_slice::LazySlice;
use super::reuse::{Request, SortKind};
use crate::Mode;
use crate::array::number::Float;
use crate::array::op::{ArrayOp, ELEMENTS};
use crate::array::order::{Caching, Kind, Order, ThreadBound};
use crate::array::sort::{By, ByKey, Comparator, Forward, Kernel, Purpose, StableForward};

/// # Sorting
///
/// Each of these returns at once, unless the range is short. A sort inside a range that is
/// sorted in the same order, or due to be, costs nothing; so an element must not change its place
/// in the order through a `Cell` or the like. Sorting again after a few elements have been added
/// or replaced keeps the work that has been done. A stable sort in another order merges with what is left
/// of the last.
///
/// ## Ties
///
/// An unstable sort leaves equal elements in an order that depends on which elements are read first,
/// so it may differ from that of [`Mode::Strict`]. Sorting again naturally, by
/// the same [`Order`] or by the same closure moves none of them. An unstable sort by another closure may
/// move them, even if it means the same order.
impl<'a, T, Threads> LazySlice<'a, T, Threads> {
    /// Sorts a range, keeping equal elements in their order. It may need O(n) memory, except
    /// for primitive numbers.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// assert_eq!(v.stats().ran(), 0);
    /// assert_eq!(v.slice(..3), [0, 1, 2]);
    /// ```
    #[track_caller]
    pub fn sort(&mut self, range: impl RangeBounds<usize>)
    where
        T: Ord,
    {
        self.submit_sort(range, Order::natural_for::<StableForward>(), SortKind::Stable);
    }

    /// Sorts a range, with [ties in any order](Self#ties).
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([9, 3, 1, 2]);
    /// v.sort_unstable(1..);
    /// assert_eq!(v.into_vec(), [9, 1, 2, 3]);
    /// ```
    #[track_caller]
    pub fn sort_unstable(&mut self, range: impl RangeBounds<usize>)
    where
        T: Ord,
    {
        self.submit_sort(range, Order::natural_for::<Forward>(), SortKind::Unstable);
    }

    /// Sorts floats in the order of `total_cmp`, keeping every bit.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([0.0, f64::INFINITY, -0.0, -1.5]);
    /// v.sort_floats(..);
    /// assert_eq!(format!("{:?}", v.slice(..)), "[-1.5, -0.0, 0.0, inf]");
    /// ```
    #[track_caller]
    pub fn sort_floats(&mut self, range: impl RangeBounds<usize>)
    where
        T: Float,
    {
        // Floats go to a kernel, so the purpose with the fewest other passes will do.
        self.submit_sort(range, Order::floats_for::<StableForward>(), SortKind::Unstable);
    }

    /// A stable sort by an [`Order`].
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let mut words = LazyVec::from(["to", "a", "be"]);
    /// words.sort_with(.., &Order::by_key(|word: &&str| word.len()));
    /// assert_eq!(words.into_vec(), ["a", "to", "be"]);
    /// ```
    #[track_caller]
    pub fn sort_with(&mut self, range: impl RangeBounds<usize>, order: &Order<'a, T>) {
        self.submit_sort(range, order.clone(), SortKind::Stable);
    }

    /// A sort by an [`Order`], with [ties in any order](Self#ties).
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let mut v = LazyVec::from([1, 3, 2]);
    /// v.sort_unstable_with(.., &Order::natural().reversed());
    /// assert_eq!(v.into_vec(), [3, 2, 1]);
    /// ```
    #[track_caller]
    pub fn sort_unstable_with(&mut self, range: impl RangeBounds<usize>, order: &Order<'a, T>) {
        self.submit_sort(range, order.clone(), SortKind::Unstable);
    }

    /// Bubble sort: the first k elements cost k passes. It is here as the simplest example of a
    /// lazy sort; [`sort`](Self::sort) is faster.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from([5, 4, 3, 2, 1]);
    /// v.bubble_sort(..);
    /// assert_eq!(v.slice(..2), [1, 2]);
    /// assert_eq!(v.stats().forced, 2); // one pass for each
    /// ```
    #[track_caller]
    pub fn bubble_sort(&mut self, range: impl RangeBounds<usize>)
    where
        T: Ord,
    {
        self.submit_sort(range, Order::natural_for::<Forward>(), SortKind::Bubble);
    }

    /// Makes later sorts strict on fewer than `threshold` elements, and stops dividing their parts at
    /// that length. The default is 1,000. Lower it when comparisons are very dear.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from_iter((0..100).rev());
    /// v.set_threshold(10);
    /// v.sort(..); // by default this would run at once
    /// assert_eq!(v.stats().pending, 1);
    /// ```
    pub fn set_threshold(&mut self, threshold: usize) {
        self.core.planner.settings.threshold = threshold;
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
        self.core.planner.settings.kernel = kernel;
    }

    #[track_caller]
    fn submit_sort(&mut self, range: impl RangeBounds<usize>, order: Order<'a, T>, kind: SortKind) {
        let range = self.core.cells().bounds(range);
        self.submit_sort_of(range, order, kind);
    }

    #[track_caller]
    fn submit_sort_of(&mut self, range: Range<usize>, mut order: Order<'a, T>, kind: SortKind) {
        let Core { runtime, planner, .. } = &mut self.core;
        let element = |at| runtime.state_unforced().get(at).expect("a sorted range is in bounds");
        let request = Request {
            range: range.clone(),
            order: &order.signature,
            kind,
            is_lazy: runtime.mode() == Mode::Lazy,
            has_failures: runtime.has_failures(),
            settled_around: &|at| runtime.settled_around(ELEMENTS, at),
            is_less: &|a, b| order.is_less(element(a), element(b)),
        };
        let Some(plan) = planner.plan(&request) else { return };
        order.signature = plan.order;
        self.submit(match kind {
            SortKind::Bubble => ArrayOp::bubble_sort(range.clone(), order),
            _ => ArrayOp::qsort(range.clone(), order, plan.sort),
        });
        self.core.planner.sorted.insert(range, plan.outcome);
    }
}

/// # Sorting by a closure
///
/// The closure is kept, and called whenever a read needs more of the sort. It may borrow, and must
/// not depend on anything that changes before the sort has finished.
impl<'a, T> LazySlice<'a, T> {
    /// A stable sort by a comparator.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([1, 3, 2]);
    /// v.sort_by(.., |a, b| b.cmp(a));
    /// assert_eq!(v.into_vec(), [3, 2, 1]);
    /// ```
    #[track_caller]
    pub fn sort_by(
        &mut self,
        range: impl RangeBounds<usize>,
        cmp: impl FnMut(&T, &T) -> Ordering + 'a,
    ) {
        self.submit_sort(range, local::<_, _, StableForward>(By(cmp)), SortKind::Stable);
    }

    /// A stable sort by a key. This is quicker than a comparator if the key is an integer or a string.
    /// For a key that borrows from its element, use [`Order::by_key_ref`].
    ///
    /// ```
    /// let mut words = lazy_effects::array::LazyVec::from(["to", "a", "be"]);
    /// words.sort_by_key(.., |word| word.len());
    /// assert_eq!(words.into_vec(), ["a", "to", "be"]);
    /// ```
    #[track_caller]
    pub fn sort_by_key<K: Ord>(
        &mut self,
        range: impl RangeBounds<usize>,
        key: impl FnMut(&T) -> K + 'a,
    ) {
        self.submit_sort(range, local::<_, _, StableForward>(ByKey(key)), SortKind::Stable);
    }

    /// A stable sort by a key that is dear to compute. The first read computes every key, once, and
    /// they are kept until the sort has finished.
    ///
    /// ```
    /// use lazy_effects::array::LazyVec;
    ///
    /// let keys_made = std::cell::Cell::new(0);
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort_by_cached_key(.., |number| {
    ///     keys_made.set(keys_made.get() + 1);
    ///     number.to_string()
    /// });
    /// assert_eq!(keys_made.get(), 0);
    /// assert_eq!(v.slice(..3), [0, 1, 10]);
    /// assert_eq!(v.get(4999), Some(&999));
    /// assert_eq!(keys_made.get(), 5000);
    /// ```
    ///
    /// # Panics
    ///
    /// If the range has 2^32 elements or more.
    #[track_caller]
    pub fn sort_by_cached_key<K: Ord + 'a>(
        &mut self,
        range: impl RangeBounds<usize>,
        key: impl FnMut(&T) -> K + 'a,
    ) {
        let range = self.core.cells().bounds(range);
        assert!(u32::try_from(range.len()).is_ok(), "keys can be cached for under 2^32 elements");
        self.submit_sort(range, Order::new(Caching::new(key), Kind::Cache), SortKind::Stable);
    }

    /// A sort by a comparator, with [ties in any order](Self#ties).
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([1, 3, 2]);
    /// v.sort_unstable_by(.., |a, b| b.cmp(a));
    /// assert_eq!(v.into_vec(), [3, 2, 1]);
    /// ```
    #[track_caller]
    pub fn sort_unstable_by(
        &mut self,
        range: impl RangeBounds<usize>,
        cmp: impl FnMut(&T, &T) -> Ordering + 'a,
    ) {
        self.submit_sort(range, local::<_, _, Forward>(By(cmp)), SortKind::Unstable);
    }

    /// A sort by a key, with [ties in any order](Self#ties).
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([-3_i32, 1, -2]);
    /// v.sort_unstable_by_key(.., |x| x.abs());
    /// assert_eq!(v.into_vec(), [1, -2, -3]);
    /// ```
    #[track_caller]
    pub fn sort_unstable_by_key<K: Ord>(
        &mut self,
        range: impl RangeBounds<usize>,
        key: impl FnMut(&T) -> K + 'a,
    ) {
        self.submit_sort(range, local::<_, _, Forward>(ByKey(key)), SortKind::Unstable);
    }
}

/// An order that must stay on this thread.
fn local<'a, T, C: Comparator<T> + 'a, P: Purpose>(comparator: C) -> Order<'a, T> {
    Order::new(ThreadBound::<C, P>::new(comparator), Kind::of_closure::<C>(true))
}
