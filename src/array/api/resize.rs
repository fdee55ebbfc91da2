//! Adding elements to a `LazyVec`, and taking them away.

use std::mem;
use std::panic::{self, AssertUnwindSafe};

use super::lazy_vec::LazyVec;
use super::sorted_ranges::SortedRanges;
use crate::array::op::ELEMENTS;
use crate::share::Cells;

/// # Growing and shrinking
impl<T, Threads> LazyVec<'_, T, Threads> {
    /// Adds an element at the end, which forces nothing. Sorting again in the same order keeps the
    /// work that has been done.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// v.push(-1);
    /// assert_eq!(v.get(5000), Some(&-1)); // the sort came before it
    /// assert_eq!(v.stats().ran(), 0);
    /// ```
    #[inline]
    #[track_caller]
    pub fn push(&mut self, element: T) {
        self.thaw();
        self.core.cells_mut().push(element);
    }

    /// Puts an element at `at`, and moves those after it up, as [`Vec::insert`] does. It sorts only as
    /// much as finds that place. Sorting again in the same order keeps the work that has been done.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([30, 10, 20]);
    /// v.sort(..);
    /// v.insert(1, 99);
    /// assert_eq!(v.into_vec(), [10, 99, 20, 30]);
    /// ```
    ///
    /// # Panics
    ///
    /// If `at` is past the length.
    #[track_caller]
    pub fn insert(&mut self, at: usize, element: T) {
        let len = self.len();
        assert!(at <= len, "insertion index (is {at}) should be <= len (is {len})");
        if at == len {
            return self.push(element);
        }
        // Whatever can panic comes before the work is out of the runtime.
        self.change(|elements| elements.reserve(1));
        self.core.cut_at(at);
        let work = self.core.take_work_from(at);
        self.change(|elements| elements.insert(at, element));
        self.core.planner.sorted.note_inserted(at);
        self.core.put_back(work, 1);
    }

    /// Takes the element at `at`, and moves those after it down, as [`Vec::remove`] does. It sorts only
    /// as much as finds that element, and a sorted array stays so.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([30, 10, 20]);
    /// v.sort(..);
    /// assert_eq!(v.remove(1), 20);
    /// assert_eq!(v.into_vec(), [10, 30]);
    /// ```
    ///
    /// # Panics
    ///
    /// If there is no such element.
    #[track_caller]
    pub fn remove(&mut self, at: usize) -> T {
        let len = self.len();
        assert!(at < len, "removal index (is {at}) should be < len (is {len})");
        // This panics if a borrowed slice has been assigned to it, and must before the work is out.
        self.change(|_| ());
        self.core.cut_at(at);
        let work = self.core.take_work_from(at);
        let element = self.change(|elements| elements.remove(at));
        self.core.planner.sorted.note_removed(at);
        self.core.put_back(work, -1);
        element
    }

    /// Drops every element, with the pending work and any failure. The memory is kept.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([3, 1, 2]);
    /// v.clear();
    /// assert!(v.is_empty());
    /// ```
    #[track_caller]
    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Takes the last element, sorting only as much as finds it.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// assert_eq!((v.pop(), v.pop()), (Some(4999), Some(4998)));
    /// assert!(v.stats().pending > 0); // the rest is still unsorted
    /// ```
    #[track_caller]
    pub fn pop(&mut self) -> Option<T> {
        let last = self.len().checked_sub(1)?;
        self.core.cut_at(last);
        self.core.abandon(last..last + 1);
        self.change(Vec::pop)
    }

    /// Keeps the first `len` elements. This finds out which they are, and sorts neither them nor the
    /// others.
    ///
    /// ```
    /// use lazy_effects::array::LazyVec;
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// v.truncate(3);
    /// assert_eq!(v.into_vec(), [0, 1, 2]);
    /// ```
    #[track_caller]
    pub fn truncate(&mut self, len: usize) {
        if len >= self.len() {
            return;
        }
        if let Some(last) = len.checked_sub(1) {
            self.core.cut_at(last);
        }
        let rest = len..self.len();
        // Whatever panics now, the unsorted rest must go.
        let abandoned = panic::catch_unwind(AssertUnwindSafe(|| self.core.abandon(rest)));
        self.change(|elements| elements.truncate(len));
        abandoned.unwrap_or_else(|payload| panic::resume_unwind(payload));
    }

    /// Keeps the elements for which `keep` holds. It sees them in order, as for a `Vec`, so all
    /// pending work is done first: filter before you sort, where you can. A sorted array stays so.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([4, 1, 3, 2]);
    /// v.sort(..);
    /// v.retain(|x| x % 2 == 0);
    /// assert!(v.smallest(9).eq(&[2, 4])); // with no need to sort again
    /// ```
    #[track_caller]
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.flush();
        let sorted = mem::replace(&mut self.core.planner.sorted, SortedRanges::new());
        let order = sorted.order_of(&(0..self.len())).cloned();
        self.change(|elements| elements.retain(keep));
        if let Some(order) = order {
            let all = 0..self.len();
            self.core.planner.sorted.insert(all, order);
        }
    }

    /// No pending operation may touch an element that `change` moves.
    pub(super) fn change<R>(&mut self, change: impl FnOnce(&mut Vec<T>) -> R) -> R {
        /// Gives the elements back, even after a panic.
        struct Loan<'c, 'a, T>(&'c mut Cells<'a, T>, Vec<T>);

        impl<T> Drop for Loan<'_, '_, T> {
            fn drop(&mut self) {
                *self.0 = Cells::new(ELEMENTS, mem::take(&mut self.1));
            }
        }

        self.thaw();
        self.core.settled = 0..0;
        let cells = self.core.cells_mut();
        let elements = mem::replace(cells, Cells::new(ELEMENTS, Vec::new())).into_vec();
        change(&mut Loan(cells, elements).1)
    }
}

impl<T, Threads> Extend<T> for LazyVec<'_, T, Threads> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, new: I) {
        self.change(|elements| elements.extend(new));
    }
}
