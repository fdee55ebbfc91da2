//! A ranking with its type erased: a step at a time and not a comparison at a time, so that the
//! comparator is inlined.

use std::any::TypeId;
use std::cell::RefCell;

use send_wrapper::SendWrapper;

use crate::array::sort::comparator::{ByFirst, Ranking, SharedRanking};
use crate::array::sort::generic::{Progress, permute};
use crate::array::sort::perform::{Request, perform};

pub(in crate::array) trait Sorter<T>: Send + Sync {
    fn perform(&self, v: &mut [T], request: Request) -> Progress;

    fn is_less(&self, a: &T, b: &T) -> bool;

    /// `None` if it must never be taken for another.
    fn family(&self) -> Option<Family>;
}

/// What the sorters have in common that were made from one closure of the program's text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::array) struct Family {
    id: TypeId,
    pub captures: bool,
}

impl Family {
    fn of<Sorter, Closure>() -> Option<Self> {
        Some(Self { id: typeid::of::<Sorter>(), captures: size_of::<Closure>() > 0 })
    }
}

pub(in crate::array) struct Shared<R>(pub R);

impl<T, R: SharedRanking<T> + Send + Sync> Sorter<T> for Shared<R> {
    fn perform(&self, v: &mut [T], request: Request) -> Progress {
        perform(v, &mut self.0.view(), request)
    }

    fn is_less(&self, a: &T, b: &T) -> bool {
        self.0.view().compare(a, b).is_lt()
    }

    fn family(&self) -> Option<Family> {
        Family::of::<Self, R>()
    }
}

/// It panics if used on another thread. The arrays see to it that it never is.
pub(in crate::array) struct Tied<R>(SendWrapper<RefCell<R>>);

impl<R> Tied<R> {
    pub fn new(ranking: R) -> Self {
        Self(SendWrapper::new(RefCell::new(ranking)))
    }
}

impl<T, R: Ranking<T>> Sorter<T> for Tied<R> {
    fn perform(&self, v: &mut [T], request: Request) -> Progress {
        perform(v, &mut *self.0.borrow_mut(), request)
    }

    fn is_less(&self, a: &T, b: &T) -> bool {
        self.0.borrow_mut().compare(a, b).is_lt()
    }

    fn family(&self) -> Option<Family> {
        Family::of::<Self, R>()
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

impl<T, K: Ord, F: FnMut(&T) -> K> Sorter<T> for Caching<K, F> {
    fn perform(&self, v: &mut [T], request: Request) -> Progress {
        let Cache { key, start, keys } = &mut *self.0.borrow_mut();
        if start.is_none() {
            *keys = v.iter().map(|element| (key(element), 0)).collect();
        }
        let keys = &mut keys[request.start - *start.get_or_insert(request.start)..][..v.len()];
        keys.iter_mut().zip(0..).for_each(|((_, place), at)| *place = at);
        let placed = perform(keys, &mut ByFirst, request).tidy(keys);
        permute(v, keys.iter().map(|&(_, place)| u64::from(place)).collect());
        placed.into()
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
pub(in crate::array) struct Forgotten;

impl<T> Sorter<T> for Forgotten {
    fn perform(&self, v: &mut [T], _: Request) -> Progress {
        (0..v.len()).into()
    }

    fn is_less(&self, _: &T, _: &T) -> bool {
        false
    }

    fn family(&self) -> Option<Family> {
        None
    }
}
