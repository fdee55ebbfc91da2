//! Comparators with their types erased: a pass at a time and not a comparison at a time, so that the
//! comparator is inlined.

use std::any::TypeId;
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

pub(in crate::array) trait ErasedComparator<T>: Send + Sync {
    /// Does the work on `v`, which begins at `start` in its array.
    fn lend(&self, v: &mut [T], start: usize, is_reversed: bool, work: Work<'_>);

    fn compare(&self, a: &T, b: &T, is_reversed: bool) -> Ordering;

    /// `None` if it serves one sort alone. It is then never taken for another, nor joined with one.
    fn family(&self) -> Option<Family>;

    /// `None` unless a user can hold it.
    fn reader(&self) -> Option<&dyn Reader<T>> {
        None
    }

    /// If it caches keys by their places: a comparator for the same order that has none yet.
    fn with_empty_cache<'a>(&self) -> Option<Arc<dyn ErasedComparator<T> + 'a>>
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

/// What the comparators have in common that were made from one closure of the program's text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::array) struct Family {
    id: TypeId,
    pub captures: bool,
}

impl Family {
    pub(super) fn of<C>() -> Self {
        Self { id: typeid::of::<C>(), captures: size_of::<C>() > 0 }
    }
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

    fn family(&self) -> Option<Family> {
        Some(Family::of::<C>())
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

    /// It is the same for every purpose, and never that of a shared comparator.
    fn family(&self) -> Option<Family> {
        Some(Family { id: typeid::of::<RefCell<C>>(), captures: size_of::<C>() > 0 })
    }
}

/// Stands for an order that can no longer be used.
pub(super) struct Forgotten;

impl<T> ErasedComparator<T> for Forgotten {
    fn lend(&self, _: &mut [T], _: usize, _: bool, _: Work<'_>) {}

    fn compare(&self, _: &T, _: &T, _: bool) -> Ordering {
        Ordering::Equal
    }

    fn family(&self) -> Option<Family> {
        None
    }
}
