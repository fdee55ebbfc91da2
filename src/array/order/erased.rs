//! Comparators with their types erased: a pass at a time and not a comparison at a time, so that the
//! comparator is inlined.

use std::any::TypeId;
use std::cell::RefCell;
use std::marker::PhantomData;

use send_wrapper::SendWrapper;

use crate::array::sort::{
    ByCachedKey, Comparator, Elements, Moves, Purpose, SharedComparator, Sortable, Sorting,
    StableForward,
};

/// What is to be done to some elements.
pub(in crate::array) type Work<'w> = &'w mut dyn FnMut(&mut dyn Sortable);

pub(in crate::array) trait ErasedComparator<T>: Send + Sync {
    /// Does the work on `v`, which begins at `start` in its array.
    fn lend(&self, v: &mut [T], start: usize, is_reversed: bool, work: Work<'_>);

    fn is_less(&self, a: &T, b: &T) -> bool;

    /// `None` if it must never be taken for another.
    fn family(&self) -> Option<Family>;
}

/// What the comparators have in common that were made from one closure of the program's text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::array) struct Family {
    id: TypeId,
    pub captures: bool,
}

/// It can be used by many threads at once.
pub(super) struct Shared<C, P>(pub C, pub PhantomData<fn() -> P>);

impl<T, C: SharedComparator<T> + Send + Sync, P: Purpose> ErasedComparator<T> for Shared<C, P> {
    fn lend(&self, v: &mut [T], _: usize, is_reversed: bool, work: Work<'_>) {
        work(&mut Sorting::<T, _, P>::new(v, &mut self.0.view(), is_reversed));
    }

    fn is_less(&self, a: &T, b: &T) -> bool {
        self.0.view().compare(a, b).is_lt()
    }

    fn family(&self) -> Option<Family> {
        Some(Family { id: typeid::of::<C>(), captures: size_of::<C>() > 0 })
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

    fn is_less(&self, a: &T, b: &T) -> bool {
        self.0.borrow_mut().compare(a, b).is_lt()
    }

    /// It is the same for every purpose, and never that of a shared comparator.
    fn family(&self) -> Option<Family> {
        Some(Family { id: typeid::of::<RefCell<C>>(), captures: size_of::<C>() > 0 })
    }
}

/// Serves one sort, whose first step is on its whole range. Each step is taken on the keys, and the
/// elements follow, so that the two stay side by side.
pub(in crate::array) struct Caching<K, F>(SendWrapper<RefCell<Cache<K, F>>>);

struct Cache<K, F> {
    key: F,
    /// Where in the array the range begins, once its keys have been computed.
    start: Option<usize>,
    /// Each with its place before the current step.
    keys: Vec<(K, u32)>,
}

impl<K, F> Caching<K, F> {
    pub fn new(key: F) -> Self {
        Self(SendWrapper::new(RefCell::new(Cache { key, start: None, keys: Vec::new() })))
    }
}

impl<T, K: Ord, F: FnMut(&T) -> K> ErasedComparator<T> for Caching<K, F> {
    fn lend(&self, v: &mut [T], start: usize, is_reversed: bool, work: Work<'_>) {
        let Cache { key, start: cache_start, keys } = &mut *self.0.borrow_mut();
        if cache_start.is_none() {
            *keys = v.iter().map(|element| (key(element), 0)).collect();
        }
        let offset = start - *cache_start.get_or_insert(start);
        let keys = &mut keys[offset..offset + v.len()];
        for (at, (_, place)) in keys.iter_mut().enumerate() {
            *place = at as u32;
        }
        work(&mut Sorting::<_, _, StableForward>::new(keys, &mut ByCachedKey, is_reversed));
        Elements::new(v).permute(0, keys.iter().map(|&(_, place)| u64::from(place)).collect());
    }

    fn is_less(&self, a: &T, b: &T) -> bool {
        let key = &mut self.0.borrow_mut().key;
        key(a) < key(b)
    }

    fn family(&self) -> Option<Family> {
        None
    }
}

/// Stands for an order that can no longer be used.
pub(super) struct Forgotten;

impl<T> ErasedComparator<T> for Forgotten {
    fn lend(&self, _: &mut [T], _: usize, _: bool, _: Work<'_>) {}

    fn is_less(&self, _: &T, _: &T) -> bool {
        false
    }

    fn family(&self) -> Option<Family> {
        None
    }
}
