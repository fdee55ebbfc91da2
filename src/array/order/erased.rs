//! Comparators with their types erased: a pass at a time and not a comparison at a time, so that the
//! comparator is inlined.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::marker::PhantomData;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use crate::array::sort::{Comparator, Purpose, Reading, Rows, SharedComparator, Sortable, Sorting};

/// What is to be done to some elements.
pub(in crate::array) type Work<'w> = &'w mut dyn FnMut(&mut dyn Sortable);

/// What is to be learnt of some elements.
pub(in crate::array) type ReadWork<'w> = &'w mut dyn FnMut(&mut dyn Rows);

pub(in crate::array) type ComparatorRef<'a, T> = Arc<dyn ErasedComparator<T> + 'a>;

pub(in crate::array) trait ErasedComparator<T>: Send + Sync {
    /// Does the work on `v`, which begins at `start` in its array.
    fn lend(&self, v: &mut [T], start: usize, is_reversed: bool, work: Work<'_>);

    fn compare(&self, a: &T, b: &T, is_reversed: bool) -> Ordering;

    /// `None` unless a user can hold it.
    fn reader(&self) -> Option<&dyn Reader<T>> {
        None
    }

    /// If it caches keys by their places: a comparator for the same order that has none yet.
    fn with_empty_cache<'a>(&self) -> Option<ComparatorRef<'a, T>>
    where
        Self: 'a,
    {
        None
    }
}

/// A comparator for elements that cannot be changed.
pub(in crate::array) trait Reader<T> {
    fn read(&self, v: &[T], is_reversed: bool, work: ReadWork<'_>);
}

#[inline]
pub(super) fn in_direction(ordering: Ordering, is_reversed: bool) -> Ordering {
    if is_reversed { ordering.reverse() } else { ordering }
}

/// It can be used by many threads at once.
pub(super) struct Shared<C, P>(pub C, pub PhantomData<fn() -> P>);

impl<T, C: SharedComparator<T> + Send + Sync, P: Purpose> ErasedComparator<T> for Shared<C, P> {
    fn lend(&self, v: &mut [T], _: usize, is_reversed: bool, work: Work<'_>) {
        let (mut view, is_reversed) = self.0.view(is_reversed);
        work(&mut Sorting::<T, _, P>::new(v, &mut view, is_reversed));
    }

    fn compare(&self, a: &T, b: &T, is_reversed: bool) -> Ordering {
        let (mut view, is_reversed) = self.0.view(is_reversed);
        in_direction(view.compare(a, b), is_reversed)
    }

    fn reader(&self) -> Option<&dyn Reader<T>> {
        if const { P::IS_HELD } { Some(self) } else { None }
    }
}

impl<T, C: SharedComparator<T>, P> Reader<T> for Shared<C, P> {
    fn read(&self, v: &[T], is_reversed: bool, work: ReadWork<'_>) {
        let (comparator, is_reversed) = self.0.view(is_reversed);
        work(&mut Reading { v, comparator, is_reversed });
    }
}

/// It panics if used on another thread. The arrays see to it that it never is.
pub(in crate::array) struct ThreadBound<C, P>(SendWrapper<RefCell<C>>, PhantomData<fn() -> P>);

impl<C, P> ThreadBound<C, P> {
    pub fn new(comparator: C) -> Self {
        Self(SendWrapper::new(RefCell::new(comparator)), PhantomData)
    }
}

impl<T, C: Comparator<T>, P: Purpose> ErasedComparator<T> for ThreadBound<C, P> {
    fn lend(&self, v: &mut [T], _: usize, is_reversed: bool, work: Work<'_>) {
        work(&mut Sorting::<T, C, P>::new(v, &mut self.0.borrow_mut(), is_reversed));
    }

    fn compare(&self, a: &T, b: &T, is_reversed: bool) -> Ordering {
        in_direction(self.0.borrow_mut().compare(a, b), is_reversed)
    }
}
