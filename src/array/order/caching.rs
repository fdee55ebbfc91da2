//! A comparator that computes each key once.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use super::erased::{ComparatorRef, ErasedComparator, Work, in_direction};
use crate::array::sort::{ByCachedKey, Elements, Moves, Sorting, StableForward};

/// Serves one sort, whose first step is on its whole range. Each step is taken on the keys, and the
/// elements follow, so that the two stay side by side.
pub(in crate::array) struct Caching<K, F>(SendWrapper<Cache<K, F>>);

struct Cache<K, F> {
    /// The clones of an array share it.
    key: Rc<RefCell<F>>,
    /// `None` until the first step.
    keys: RefCell<Option<Keys<K>>>,
}

struct Keys<K> {
    /// Where in the array the range begins.
    start: usize,
    /// Each with its place before the current step.
    keys: Vec<(K, u32)>,
}

impl<K, F> Caching<K, F> {
    pub fn new(key: F) -> Self {
        Self::sharing(Rc::new(RefCell::new(key)))
    }

    fn sharing(key: Rc<RefCell<F>>) -> Self {
        Self(SendWrapper::new(Cache { key, keys: RefCell::new(None) }))
    }
}

impl<T, K: Ord, F: FnMut(&T) -> K> ErasedComparator<T> for Caching<K, F> {
    fn lend(&self, v: &mut [T], start: usize, is_reversed: bool, work: Work<'_>) {
        let mut cached = self.0.keys.borrow_mut();
        let cached = cached.get_or_insert_with(|| {
            let key = &mut *self.0.key.borrow_mut();
            Keys { start, keys: v.iter().map(|element| (key(element), 0)).collect() }
        });
        let offset = start - cached.start;
        let keys = &mut cached.keys[offset..offset + v.len()];
        for (at, (_, place)) in keys.iter_mut().enumerate() {
            *place = at as u32;
        }
        work(&mut Sorting::<_, _, StableForward>::new(keys, &mut ByCachedKey, is_reversed));
        Elements::new(v).permute(0, keys.iter().map(|&(_, place)| u64::from(place)).collect());
    }

    fn compare(&self, a: &T, b: &T, is_reversed: bool) -> Ordering {
        let key = &mut *self.0.key.borrow_mut();
        in_direction(key(a).cmp(&key(b)), is_reversed)
    }

    fn with_empty_cache<'a>(&self) -> Option<ComparatorRef<'a, T>>
    where
        Self: 'a,
    {
        Some(Arc::new(Self::sharing(Rc::clone(&self.0.key))))
    }
}
