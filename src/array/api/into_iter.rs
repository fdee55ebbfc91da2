//! Taking the elements out while sorting.
//!
//! The bits of an element that has been moved out stay in the cells, beside those that are still being
//! sorted. Nothing may use them again, and that does not rest on the scheduler or on any footprint:
//!
//! 1. An element is frozen before it is moved out, and stays so until the cells are taken from the
//!    runtime in `drop`. So `Cells::range_mut` panics for any range that has one.
//! 2. Freezing does not stop a shared borrow. This file takes one only in `move_out`, of an element that
//!    is still there. The methods of `Core` that it calls look at no element, but run operations.
//! 3. Of those, only a read borrows elements other than by `range_mut` (`op/eval.rs` has every use).
//!    None is pending: `Core::submit` refuses them, and no operation leaves one behind.
#![allow(unsafe_code)]

use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::Range;
use std::{fmt, mem, ptr};

use super::array_core::Core;
use super::lazy_slice::Local;
use super::lazy_vec::LazyVec;
use crate::array::op::ELEMENTS;
use crate::share::Cells;

/// The iterator of [`LazyVec::into_lazy_iter`].
#[must_use = "iterators are lazy and do nothing unless consumed"]
pub struct IntoLazyIter<'a, T, Threads = Local> {
    /// Its cells own the memory, and of the elements only those in `left`.
    core: Core<'a, T>,
    left: Range<usize>,
    /// Empty, or within `left`. Every element outside this is frozen.
    unsettled: Range<usize>,
    threads: PhantomData<Threads>,
}

impl<'a, T, Threads> LazyVec<'a, T, Threads> {
    /// Gives up the elements from either end, sorting as far as it goes. Dropping the iterator does no
    /// pending work.
    ///
    /// ```
    /// let mut names = lazy_effects::array::LazyVec::from(vec!["Cy".to_owned(), "Al".to_owned()]);
    /// names.sort(..);
    /// assert_eq!(names.into_lazy_iter().next(), Some("Al".to_owned()));
    /// ```
    pub fn into_lazy_iter(mut self) -> IntoLazyIter<'a, T, Threads> {
        // This panics if a borrowed slice has been assigned to it, whose elements are not its to give.
        let all = 0..self.change(|elements| elements.len());
        IntoLazyIter { core: self.take(), left: all.clone(), unsettled: all, threads: PhantomData }
    }
}

impl<T, Threads> IntoLazyIter<'_, T, Threads> {
    /// Makes the first or the last unsettled element ready to go, and others with it.
    #[inline(never)]
    #[track_caller]
    fn settle(&mut self, from_back: bool) {
        let Range { start, end } = self.unsettled;
        let settled = self.core.settle(if from_back { end - 1 } else { start });
        let ready = settled.start.max(start)..settled.end.min(end);
        let is_at_edge = if from_back { ready.end == end } else { ready.start == start };
        assert!(is_at_edge && !ready.is_empty(), "the element that was forced is up to date");
        _ = self.core.cells_mut().freeze(ready.clone());
        self.unsettled = if from_back { start..ready.start } else { ready.end..end };
    }

    /// # Safety
    ///
    /// The element must be frozen, and have just been taken out of `left`.
    #[inline]
    unsafe fn move_out(&self, at: usize) -> Option<T> {
        let element = self.core.cells().get(at)?;
        // SAFETY: it was in `left`, so it is still there. By the facts at the top of this file no
        // operation will use it, and `drop` drops only what is in `left`.
        Some(unsafe { ptr::read(element) })
    }
}

impl<T, Threads> Iterator for IntoLazyIter<'_, T, Threads> {
    type Item = T;

    #[inline]
    #[track_caller]
    fn next(&mut self) -> Option<T> {
        if self.unsettled.contains(&self.left.start) {
            self.settle(false);
        }
        let at = self.left.next()?;
        // SAFETY: it is outside `unsettled`. If it was within, it was the first, which `settle` takes.
        unsafe { self.move_out(at) }
    }

    /// What it skips is not sorted.
    #[track_caller]
    fn nth(&mut self, n: usize) -> Option<T> {
        let unsorted =
            self.unsettled.start..self.unsettled.end.min(self.left.start.saturating_add(n));
        if !unsorted.is_empty() {
            self.core.cut_at(unsorted.end - 1);
        }
        let mut skipping = Skipping { elements: self, count: n };
        if !unsorted.is_empty() {
            skipping.elements.core.abandon(0..unsorted.end);
        }
        skipping.drop_all();
        drop(skipping);
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.left.size_hint()
    }

    #[track_caller]
    fn last(mut self) -> Option<T> {
        self.next_back()
    }
}

/// The next elements are out of order, and so must all go even if some `Drop` panics.
struct Skipping<'i, I: Iterator> {
    elements: &'i mut I,
    count: usize,
}

impl<I: Iterator> Skipping<'_, I> {
    fn drop_all(&mut self) {
        while self.count > 0 {
            self.count -= 1;
            let Some(element) = self.elements.next() else { return };
            drop(element);
        }
    }
}

impl<I: Iterator> Drop for Skipping<'_, I> {
    fn drop(&mut self) {
        self.drop_all();
    }
}

impl<T, Threads> DoubleEndedIterator for IntoLazyIter<'_, T, Threads> {
    #[inline]
    #[track_caller]
    fn next_back(&mut self) -> Option<T> {
        if !self.unsettled.is_empty() && self.unsettled.end == self.left.end {
            self.settle(true);
        }
        let at = self.left.next_back()?;
        // SAFETY: it is outside `unsettled`. If it was within, it was the last, which `settle` takes.
        unsafe { self.move_out(at) }
    }
}

impl<T, Threads> ExactSizeIterator for IntoLazyIter<'_, T, Threads> {}

impl<T, Threads> FusedIterator for IntoLazyIter<'_, T, Threads> {}

impl<T, Threads> Drop for IntoLazyIter<'_, T, Threads> {
    fn drop(&mut self) {
        // From here on no operation can reach the elements.
        let mut cells = mem::replace(self.core.cells_mut(), Cells::new(ELEMENTS, Vec::new()));
        // SAFETY: what `freeze` returned was never kept.
        unsafe { cells.thaw() };
        let mut elements = cells.into_vec();
        // SAFETY: the `Vec` is left with its memory alone.
        unsafe { elements.set_len(0) };
        let first = elements.as_mut_ptr().wrapping_add(self.left.start);
        let _left = Remainder(ptr::slice_from_raw_parts_mut(first, self.left.len()));
        // Before the elements, so that a panic of theirs leaves the runtime nothing to run.
        mem::replace(&mut self.core, Core::empty()).runtime.discard();
    }
}

/// The elements that have not been moved out. They are dropped even if an operation's `Drop` panics.
struct Remainder<T>(*mut [T]);

impl<T> Drop for Remainder<T> {
    fn drop(&mut self) {
        // SAFETY: nothing else owns them, and their `Vec` is declared before this and so outlives it.
        unsafe { ptr::drop_in_place(self.0) };
    }
}

impl<T, Threads> fmt::Debug for IntoLazyIter<'_, T, Threads> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IntoLazyIter").field("len", &self.len()).finish_non_exhaustive()
    }
}
