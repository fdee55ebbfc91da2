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
    #[inline]
    #[track_caller]
    pub fn push(&mut self, element: T) {
        self.thaw();
        self.core.cells_mut().push(element);
    }

    /// Takes the last element, sorting only as much as finds it.
    #[track_caller]
    pub fn pop(&mut self) -> Option<T> {
        let last = self.len().checked_sub(1)?;
        self.core.cut_at(last);
        self.core.abandon(last..last + 1);
        self.change(Vec::pop)
    }

    /// Keeps the first `len` elements. This finds out which they are, and sorts neither them nor the
    /// others.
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
    #[track_caller]
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.flush();
        let sorted = mem::replace(&mut self.core.sorted, SortedRanges::new());
        let order = sorted.order_of(&(0..self.len())).cloned();
        self.change(|elements| elements.retain(keep));
        if let Some(order) = order {
            let all = 0..self.len();
            self.core.sorted.insert(all, order);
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
