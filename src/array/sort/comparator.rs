//! Comparators, with their types intact so that sorts can inline them and look at their keys.

use std::cmp::Ordering;
use std::marker::PhantomData;

use super::key::TextKey;
use crate::array::number::Float;

pub(in crate::array) trait Comparator<T> {
    /// What elements are compared by, or `()` if that is not known.
    type Key<'e>
    where
        Self: 'e,
        T: 'e;

    /// Whether an element is its own key, in the order that its type has.
    const IS_NATURAL: bool = false;

    /// Whether what it compares are cached keys, which stand for the elements.
    const IS_CACHED: bool = false;

    fn compare(&mut self, a: &T, b: &T) -> Ordering;

    /// The same, for elements that are likely to be close in the order.
    #[inline]
    fn compare_neighbours(&mut self, a: &T, b: &T) -> Ordering {
        self.compare(a, b)
    }

    fn with_key<'e, R>(&mut self, element: &'e T, read: impl FnOnce(&Self::Key<'e>) -> R) -> R
    where
        Self: 'e;

    /// The standard library's sorts.
    fn sort(&mut self, v: &mut [T]) {
        v.sort_by(|a, b| self.compare(a, b));
    }

    fn sort_unstable(&mut self, v: &mut [T]) {
        v.sort_unstable_by(|a, b| self.compare(a, b));
    }
}

/// Whether `a` comes strictly before `b`, in the comparator's order or its reverse.
#[inline]
pub(super) fn precedes<T, C: Comparator<T>, const REVERSED: bool>(
    comparator: &mut C,
    a: &T,
    b: &T,
) -> bool {
    if const { REVERSED } {
        comparator.compare(b, a).is_lt()
    } else {
        comparator.compare(a, b).is_lt()
    }
}

#[inline]
fn compare_keys<K: Ord>(a: &K, b: &K) -> Ordering {
    // Most strings differ at once, and that saves the call of `memcmp`.
    if const { TextKey::<K>::IS_POSSIBLE }
        && let Some(text) = TextKey::new()
        && !text.is_reversed
        && let ([a, ..], [b, ..]) = (text.bytes(a), text.bytes(b))
        && a != b
    {
        return a.cmp(b);
    }
    a.cmp(b)
}

/// A comparator that many threads can use at once, each through a view of its own.
pub(in crate::array) trait SharedComparator<T> {
    /// A view for sorting in that direction, and whether it has to be reversed for that.
    fn view(&self, is_reversed: bool) -> (impl Comparator<T>, bool);
}

pub(in crate::array) struct By<F>(pub F);

impl<T, F: FnMut(&T, &T) -> Ordering> Comparator<T> for By<F> {
    type Key<'e>
        = ()
    where
        Self: 'e,
        T: 'e;

    #[inline]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        self.0(a, b)
    }

    fn with_key<'e, R>(&mut self, _: &'e T, read: impl FnOnce(&()) -> R) -> R
    where
        Self: 'e,
    {
        read(&())
    }
}

impl<T, F: Fn(&T, &T) -> Ordering> SharedComparator<T> for By<F> {
    fn view(&self, is_reversed: bool) -> (impl Comparator<T>, bool) {
        (By(&self.0), is_reversed)
    }
}

pub(in crate::array) struct ByKey<F>(pub F);

impl<T, K: Ord, F: FnMut(&T) -> K> Comparator<T> for ByKey<F> {
    type Key<'e>
        = K
    where
        Self: 'e,
        T: 'e;

    #[inline]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        self.0(a).cmp(&self.0(b))
    }

    #[inline]
    fn with_key<'e, R>(&mut self, element: &'e T, read: impl FnOnce(&K) -> R) -> R
    where
        Self: 'e,
    {
        read(&self.0(element))
    }
}

impl<T, K: Ord, F: Fn(&T) -> K> SharedComparator<T> for ByKey<F> {
    fn view(&self, is_reversed: bool) -> (impl Comparator<T>, bool) {
        (ByKey(&self.0), is_reversed)
    }
}

pub(in crate::array) struct ByKeyRef<F, K: ?Sized>(pub F, pub PhantomData<fn(&K)>);

impl<T, K: Ord + ?Sized, F: Fn(&T) -> &K> Comparator<T> for ByKeyRef<F, K> {
    type Key<'e>
        = &'e K
    where
        Self: 'e,
        T: 'e;

    #[inline]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        compare_keys(&self.0(a), &self.0(b))
    }

    #[inline]
    fn compare_neighbours(&mut self, a: &T, b: &T) -> Ordering {
        self.0(a).cmp(self.0(b))
    }

    #[inline]
    fn with_key<'e, R>(&mut self, element: &'e T, read: impl FnOnce(&&'e K) -> R) -> R
    where
        Self: 'e,
    {
        read(&self.0(element))
    }
}

impl<T, K: Ord + ?Sized, F: Fn(&T) -> &K> SharedComparator<T> for ByKeyRef<F, K> {
    fn view(&self, is_reversed: bool) -> (impl Comparator<T>, bool) {
        (ByKeyRef(&self.0, PhantomData), is_reversed)
    }
}

/// It turns itself round, since NaNs stay last.
pub(in crate::array) struct ByFloat<F>(pub F);

impl<T, K: Float, F: Fn(&T) -> K> SharedComparator<T> for ByFloat<F> {
    fn view(&self, is_reversed: bool) -> (impl Comparator<T>, bool) {
        (NanLast(move |element: &T| self.0(element).negated_if(is_reversed)), false)
    }
}

struct NanLast<F>(F);

impl<T, K: Float, F: Fn(&T) -> K> Comparator<T> for NanLast<F> {
    type Key<'e>
        = u64
    where
        Self: 'e,
        T: 'e;

    #[inline]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        let (a, b) = (self.0(a), self.0(b));
        if a.is_before(b) { Ordering::Less } else { b.is_before(a).cmp(&false) }
    }

    #[inline]
    fn with_key<'e, R>(&mut self, element: &'e T, read: impl FnOnce(&u64) -> R) -> R
    where
        Self: 'e,
    {
        read(&self.0(element).rank())
    }
}

/// For keys that have been computed beforehand, each paired with something else.
pub(in crate::array) struct ByCachedKey;

impl<K: Ord, V> Comparator<(K, V)> for ByCachedKey {
    type Key<'e>
        = K
    where
        K: 'e,
        V: 'e;

    const IS_CACHED: bool = true;

    #[inline]
    fn compare(&mut self, a: &(K, V), b: &(K, V)) -> Ordering {
        a.0.cmp(&b.0)
    }

    #[inline]
    fn with_key<'e, R>(&mut self, pair: &'e (K, V), read: impl FnOnce(&K) -> R) -> R
    where
        Self: 'e,
    {
        read(&pair.0)
    }
}

pub(in crate::array) struct Natural;

impl<T: Ord> SharedComparator<T> for Natural {
    #[inline]
    fn view(&self, is_reversed: bool) -> (impl Comparator<T>, bool) {
        (Self, is_reversed)
    }
}

impl<T: Ord> Comparator<T> for Natural {
    type Key<'e>
        = T
    where
        Self: 'e,
        T: 'e;

    const IS_NATURAL: bool = true;

    #[inline]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        compare_keys(a, b)
    }

    #[inline]
    fn compare_neighbours(&mut self, a: &T, b: &T) -> Ordering {
        a.cmp(b)
    }

    #[inline]
    fn with_key<'e, R>(&mut self, element: &'e T, read: impl FnOnce(&T) -> R) -> R
    where
        Self: 'e,
    {
        read(element)
    }

    /// These compare with `<`, which compiles to tighter code than `cmp` does.
    fn sort(&mut self, v: &mut [T]) {
        v.sort();
    }

    fn sort_unstable(&mut self, v: &mut [T]) {
        v.sort_unstable();
    }
}

/// In the order of `total_cmp`.
pub(in crate::array) struct Floats;

impl<T: Float> SharedComparator<T> for Floats {
    fn view(&self, is_reversed: bool) -> (impl Comparator<T>, bool) {
        (Self, is_reversed)
    }
}

impl<T: Float> Comparator<T> for Floats {
    type Key<'e>
        = ()
    where
        Self: 'e,
        T: 'e;

    const IS_NATURAL: bool = true;

    #[inline]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        a.total_order(b)
    }

    fn with_key<'e, R>(&mut self, _: &'e T, read: impl FnOnce(&()) -> R) -> R
    where
        Self: 'e,
    {
        read(&())
    }
}
