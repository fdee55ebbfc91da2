//! The standard library's containers, whatever is in them.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::mem::needs_drop;
use std::rc::Rc;
use std::sync::Arc;

pub trait Holder {
    /// Of a map or a pair, the second half.
    type Item: ?Sized;

    /// Whether the caller may still reach the same items.
    const IS_SHARED: bool = false;

    /// Its own heap memory, and what `item` says of its items. Of more than `sample` items, only
    /// about that many are asked.
    fn bytes_with(&self, sample: usize, item: impl Fn(&Self::Item) -> usize) -> usize;
}

/// The sum of `weigh` over `items`, estimated from every `step`th if there are over `sample`.
#[inline]
pub fn total<'a, T: 'a>(
    items: impl ExactSizeIterator<Item = &'a T>,
    sample: usize,
    step: usize,
    weigh: impl Fn(&T) -> usize,
) -> usize {
    let len = items.len();
    if !needs_drop::<T>() || len == 0 {
        return 0;
    }
    let asked = len.min(sample);
    let sum = items.step_by(step.max(1)).take(asked).map(weigh).fold(0, usize::saturating_add);
    if asked == len { sum } else { (sum / asked).saturating_mul(len) }
}

/// `places` is how many `slot`s are allocated. Only a collection that can skip is sampled evenly.
macro_rules! collections {
    ($([$($generics:tt)*] $ty:ty: $places:ident * $slot:ty, $items:ident, $can_skip:literal;)*) => {$(
        impl<T, $($generics)*> Holder for $ty {
            type Item = T;

            #[inline]
            fn bytes_with(&self, sample: usize, item: impl Fn(&T) -> usize) -> usize {
                let step = if $can_skip { self.len() / sample } else { 1 };
                let items = total(self.$items(), sample, step, item);
                items.saturating_add(self.$places() * size_of::<$slot>())
            }
        }
    )*};
}

collections! {
    [] [T]: len * (), iter, true;
    [const N: usize] [T; N]: len * (), iter, true;
    [] Vec<T>: capacity * T, iter, true;
    [] VecDeque<T>: capacity * T, iter, true;
    [] BinaryHeap<T>: capacity * T, iter, false;
    [] LinkedList<T>: len * (T, [usize; 2]), iter, false;
    [] BTreeSet<T>: len * T, iter, false;
    [S] HashSet<T, S>: capacity * T, iter, false;
    [K] BTreeMap<K, T>: len * (K, T), values, false;
    [K, S] HashMap<K, T, S>: capacity * (K, T), values, false;
}

impl<T> Holder for Option<T> {
    type Item = T;

    #[inline]
    fn bytes_with(&self, _: usize, item: impl Fn(&T) -> usize) -> usize {
        self.as_ref().map_or(0, item)
    }
}

impl<K, T> Holder for (K, T) {
    type Item = T;

    #[inline]
    fn bytes_with(&self, _: usize, item: impl Fn(&T) -> usize) -> usize {
        item(&self.1)
    }
}

impl<T: ?Sized> Holder for Box<T> {
    type Item = T;

    #[inline]
    fn bytes_with(&self, _: usize, item: impl Fn(&T) -> usize) -> usize {
        item(self).saturating_add(size_of_val::<T>(self))
    }
}

impl<T: ?Sized> Holder for &T {
    type Item = T;

    const IS_SHARED: bool = true;

    #[inline]
    fn bytes_with(&self, _: usize, _: impl Fn(&T) -> usize) -> usize {
        0
    }
}

macro_rules! counted {
    ($($pointer:ident),*) => {$(
        impl<T: ?Sized> Holder for $pointer<T> {
            type Item = T;

            const IS_SHARED: bool = true;

            /// Running the call frees nothing that has another owner.
            #[inline]
            fn bytes_with(&self, _: usize, item: impl Fn(&T) -> usize) -> usize {
                match $pointer::strong_count(self) {
                    1 => item(self).saturating_add(size_of_val::<T>(self)),
                    _ => 0,
                }
            }
        }
    )*};
}

counted!(Rc, Arc);
