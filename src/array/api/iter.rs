//! Iterating while sorting.
//!
//! The elements that have been yielded are frozen, so a sort that came to move one would panic.
#![allow(unsafe_code)]

use std::convert::Infallible;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::Range;
use std::{fmt, mem, slice};

use super::array_core::Core;
use super::lazy_slice::{LazySlice, Local};
use crate::generator::{self, Producer};

/// The iterator of [`LazySlice::iter`].
#[must_use = "iterators are lazy and do nothing unless consumed"]
pub struct Iter<'s, 'a, T, Threads = Local> {
    core: &'s mut Core<'a, T>,
    front: slice::Iter<'s, T>,
    /// Between `front` and `back`, and perhaps not up to date.
    middle: Range<usize>,
    back: slice::Iter<'s, T>,
    threads: PhantomData<&'s mut Threads>,
}

impl<'a, T, Threads> LazySlice<'a, T, Threads> {
    /// The elements from either end, sorting as far as it goes. Elements that are skipped with
    /// `skip` or `nth` are not sorted.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// assert!(v.iter().skip(40).take(3).eq(&[40, 41, 42]));
    /// assert_eq!(v.iter().next_back(), Some(&4999));
    /// assert!(v.stats().pending > 0); // the middle is still unsorted
    /// ```
    pub fn iter(&mut self) -> Iter<'_, 'a, T, Threads> {
        let middle = 0..self.len();
        Iter {
            core: &mut self.core,
            front: [].iter(),
            middle,
            back: [].iter(),
            threads: PhantomData,
        }
    }

    /// Lets the elements that iterators have yielded change again.
    #[inline]
    pub(super) fn thaw(&mut self) {
        // SAFETY: only `freeze_settled` freezes the elements of a `LazySlice`, and they are used only
        // while an iterator borrows this array. That borrow is over, since this is `&mut self`. An
        // iterator cannot be the caller: it has only the core.
        unsafe { self.core.cells_mut().thaw() }
    }

    /// The elements as a [`Producer`], which sorts only as far as it is consumed.
    pub fn producer(&mut self) -> impl Producer<Item = &T, Error = Infallible> {
        generator::from_iter(self.iter())
    }
}

impl<'s, 'a, T, Threads> IntoIterator for &'s mut LazySlice<'a, T, Threads> {
    type Item = &'s T;
    type IntoIter = Iter<'s, 'a, T, Threads>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'s, T, Threads> Iter<'s, '_, T, Threads> {
    /// Takes as much from one end of the middle as is up to date once its end element is.
    #[inline]
    #[track_caller]
    fn take_settled(&mut self, from_back: bool) -> Option<slice::Iter<'s, T>> {
        if self.middle.is_empty() {
            return None;
        }
        // SAFETY: they are given out for `'s`, which is how long this iterator borrows the array.
        let taken = unsafe { freeze_settled(self.core, self.middle.clone(), from_back) };
        if from_back {
            self.middle.end -= taken.len();
        } else {
            self.middle.start += taken.len();
        }
        Some(taken.iter())
    }
}

/// Sorts one end of `range`, and freezes as much of it as is then in place. This is kept out of line
/// and away from the iterator, which can then stay in registers.
///
/// # Safety
///
/// The result may be used only while the array is borrowed, since it can be thawed afterwards.
#[inline(never)]
#[track_caller]
unsafe fn freeze_settled<'a, T>(
    core: &mut Core<'a, T>,
    range: Range<usize>,
    from_back: bool,
) -> &'a [T] {
    let settled = core.settle(if from_back { range.end - 1 } else { range.start });
    core.cells_mut().freeze(settled.start.max(range.start)..settled.end.min(range.end))
}

impl<'s, T, Threads> Iterator for Iter<'s, '_, T, Threads> {
    type Item = &'s T;

    #[inline]
    #[track_caller]
    fn next(&mut self) -> Option<&'s T> {
        if self.front.len() == 0 {
            self.front = self.take_settled(false).unwrap_or_else(|| mem::take(&mut self.back));
        }
        self.front.next()
    }

    #[track_caller]
    fn nth(&mut self, n: usize) -> Option<&'s T> {
        let Some(n) = n.checked_sub(self.front.len()) else { return self.front.nth(n) };
        let skipped = n.min(self.middle.len());
        self.front = [].iter();
        self.middle.start += skipped;
        if self.middle.is_empty() { self.back.nth(n - skipped) } else { self.next() }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.front.len() + self.middle.len() + self.back.len();
        (len, Some(len))
    }

    #[track_caller]
    fn last(mut self) -> Option<&'s T> {
        self.next_back()
    }
}

impl<'s, T, Threads> DoubleEndedIterator for Iter<'s, '_, T, Threads> {
    #[inline]
    #[track_caller]
    fn next_back(&mut self) -> Option<&'s T> {
        if self.back.len() == 0 {
            self.back = self.take_settled(true).unwrap_or_else(|| mem::take(&mut self.front));
        }
        self.back.next_back()
    }

    #[track_caller]
    fn nth_back(&mut self, n: usize) -> Option<&'s T> {
        let Some(n) = n.checked_sub(self.back.len()) else { return self.back.nth_back(n) };
        let skipped = n.min(self.middle.len());
        self.back = [].iter();
        self.middle.end -= skipped;
        if self.middle.is_empty() { self.front.nth_back(n - skipped) } else { self.next_back() }
    }
}

impl<T, Threads> ExactSizeIterator for Iter<'_, '_, T, Threads> {}

impl<T, Threads> FusedIterator for Iter<'_, '_, T, Threads> {}

impl<T, Threads> fmt::Debug for Iter<'_, '_, T, Threads> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").field("len", &self.len()).finish_non_exhaustive()
    }
}
