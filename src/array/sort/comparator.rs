//! Comparators, with their types intact so that sorts can inline them and look at their keys.

use std::cmp::Ordering;

use super::key::as_text;
use crate::array::number::Float;

pub(in crate::array) trait Ranking<T> {
    /// What elements are compared by, or `()` if that is not known.
    type Key;

    /// Whether an element is its own key, in the order that its type has.
    const IS_NATURAL: bool = false;

    fn compare(&mut self, a: &T, b: &T) -> Ordering;

    /// The same, for elements that are likely to be close in the order.
    #[inline(always)]
    fn compare_neighbours(&mut self, a: &T, b: &T) -> Ordering {
        self.compare(a, b)
    }

    fn with_key<R>(&mut self, element: &T, read: impl FnOnce(&Self::Key) -> R) -> R;

    /// The standard library's sort.
    fn sort(&mut self, v: &mut [T], is_stable: bool) {
        let compare = |a: &T, b: &T| self.compare(a, b);
        if is_stable { v.sort_by(compare) } else { v.sort_unstable_by(compare) }
    }
}

/// A ranking that many threads can use at once, each through a view of its own.
pub(in crate::array) trait SharedRanking<T> {
    fn view(&self) -> impl Ranking<T>;
}

pub(in crate::array) struct By<F>(pub F);

impl<T, F: FnMut(&T, &T) -> Ordering> Ranking<T> for By<F> {
    type Key = ();

    #[inline(always)]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        self.0(a, b)
    }

    fn with_key<R>(&mut self, _: &T, read: impl FnOnce(&()) -> R) -> R {
        read(&())
    }
}

impl<T, F: Fn(&T, &T) -> Ordering> SharedRanking<T> for By<F> {
    fn view(&self) -> impl Ranking<T> {
        By(&self.0)
    }
}

pub(in crate::array) struct ByKey<F>(pub F);

impl<T, K: Ord, F: FnMut(&T) -> K> Ranking<T> for ByKey<F> {
    type Key = K;

    #[inline(always)]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        self.0(a).cmp(&self.0(b))
    }

    #[inline(always)]
    fn with_key<R>(&mut self, element: &T, read: impl FnOnce(&K) -> R) -> R {
        read(&self.0(element))
    }
}

impl<T, K: Ord, F: Fn(&T) -> K> SharedRanking<T> for ByKey<F> {
    fn view(&self) -> impl Ranking<T> {
        ByKey(&self.0)
    }
}

/// Pairs, by their first halves.
pub(in crate::array) struct ByFirst;

impl<K: Ord, V> Ranking<(K, V)> for ByFirst {
    type Key = K;

    #[inline(always)]
    fn compare(&mut self, a: &(K, V), b: &(K, V)) -> Ordering {
        a.0.cmp(&b.0)
    }

    #[inline(always)]
    fn with_key<R>(&mut self, pair: &(K, V), read: impl FnOnce(&K) -> R) -> R {
        read(&pair.0)
    }
}

pub(in crate::array) struct Natural;

impl<T: Ord> SharedRanking<T> for Natural {
    #[inline]
    fn view(&self) -> impl Ranking<T> {
        NaturalView { is_text: as_text::<T>().is_some_and(|(_, is_reversed)| !is_reversed) }
    }
}

struct NaturalView {
    /// Spares an unoptimised build from looking at the type for every comparison.
    is_text: bool,
}

impl<T: Ord> Ranking<T> for NaturalView {
    type Key = T;

    const IS_NATURAL: bool = true;

    #[inline(always)]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        // Most strings differ at once, and that saves the call of `memcmp`.
        if self.is_text
            && let Some((bytes, _)) = as_text::<T>()
            && let ([a, ..], [b, ..]) = (bytes(a), bytes(b))
            && a != b
        {
            return a.cmp(b);
        }
        a.cmp(b)
    }

    #[inline(always)]
    fn compare_neighbours(&mut self, a: &T, b: &T) -> Ordering {
        a.cmp(b)
    }

    #[inline(always)]
    fn with_key<R>(&mut self, element: &T, read: impl FnOnce(&T) -> R) -> R {
        read(element)
    }

    /// These compare with `<`, which compiles to tighter code than `cmp` does.
    fn sort(&mut self, v: &mut [T], is_stable: bool) {
        if is_stable { v.sort() } else { v.sort_unstable() }
    }
}

/// In the order of `total_cmp`.
pub(in crate::array) struct Floats;

impl<T: Float> SharedRanking<T> for Floats {
    fn view(&self) -> impl Ranking<T> {
        Self
    }
}

impl<T: Float> Ranking<T> for Floats {
    type Key = ();

    const IS_NATURAL: bool = true;

    #[inline(always)]
    fn compare(&mut self, a: &T, b: &T) -> Ordering {
        a.total_order(b)
    }

    fn with_key<R>(&mut self, _: &T, read: impl FnOnce(&()) -> R) -> R {
        read(&())
    }
}
