//! Reads by rank, for an array that has been sorted.

use std::cmp::Ordering;
use std::iter::Rev;
use std::slice;

use super::lazy_slice::LazySlice;
use crate::array::number::Number;

/// # Ranks
///
/// These read the array in the order of its latest sort.
impl<T, Threads> LazySlice<'_, T, Threads> {
    /// The element at quantile `q` by the nearest-rank method: the first with at least that share
    /// of the elements up to it. `None` if the array is empty.
    ///
    /// NaN counts as an element. To leave it out, count the numbers with `partition_point`, and `get` a rank among those.
    ///
    /// ```
    /// let mut latencies = lazy_effects::array::LazyVec::from([40, 10, 30, 20]);
    /// latencies.sort(..);
    /// assert_eq!(latencies.quantile(0.5), Some(&20));
    /// assert_eq!(latencies.quantile(0.51), Some(&30));
    /// ```
    ///
    /// # Panics
    ///
    /// If `q` is not between 0 and 1, or the whole array has not been sorted since it last changed.
    #[track_caller]
    pub fn quantile(&mut self, q: f64) -> Option<&T> {
        self.require_sorted("quantile");
        self.get(nearest_rank(q, self.len()))
    }

    /// Several [`quantile`](Self::quantile)s, in the order asked. Empty if the array is.
    ///
    /// ```
    /// let mut latencies = lazy_effects::array::LazyVec::from_iter((1..=100).rev());
    /// latencies.sort(..);
    /// assert_eq!(latencies.quantiles(&[0.99, 0.5]), [&99, &50]);
    /// ```
    ///
    /// # Panics
    ///
    /// If a quantile is not between 0 and 1, or the whole array has not been sorted since it last changed.
    #[track_caller]
    pub fn quantiles(&mut self, qs: &[f64]) -> Vec<&T> {
        self.require_sorted("quantiles");
        let mut ranks = Vec::with_capacity(qs.len());
        for &q in qs {
            let rank = nearest_rank(q, self.len());
            if qs.len() > 1 {
                self.core.cut_at(rank);
            }
            if self.get(rank).is_some() {
                ranks.push(rank);
            }
        }
        ranks.into_iter().filter_map(|rank| self.core.cells().get(rank)).collect()
    }

    /// The quantile `q` by linear interpolation between the two nearest ranks, which is numpy's
    /// default. `None` if the array is empty. NaNs count as elements, at the end that they are
    /// sorted to.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from(vec![4, 1, 3, 2]);
    /// v.sort(..);
    /// assert_eq!((v.interpolated_quantile(0.5), v.quantile(0.5)), (Some(2.5), Some(&2)));
    /// ```
    ///
    /// # Panics
    ///
    /// If `q` is not between 0 and 1, or the whole array has not been sorted since it last changed.
    #[track_caller]
    pub fn interpolated_quantile(&mut self, q: f64) -> Option<f64>
    where
        T: Number,
    {
        self.require_sorted("interpolated_quantile");
        let q = share(q);
        let last = self.len().checked_sub(1)?;
        let rank = q * last as f64;
        let nearest = self.slice((rank as usize).min(last)..=(rank.ceil() as usize).min(last));
        Some(interpolate(
            nearest.first()?.nearest_f64(),
            nearest.last()?.nearest_f64(),
            rank.fract(),
        ))
    }

    /// The first `k` elements, or all if there are fewer.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([30, 10, 20]);
    /// v.sort(..);
    /// assert!(v.smallest(2).eq(&[10, 20]));
    /// assert_eq!(v.smallest(9).len(), 3);
    /// ```
    ///
    /// # Panics
    ///
    /// If the whole array has not been sorted since it last changed.
    #[track_caller]
    pub fn smallest(&mut self, k: usize) -> slice::Iter<'_, T> {
        self.require_sorted("smallest");
        self.slice(..k.min(self.len())).iter()
    }

    /// The last `k` elements, from the very last on, or all if there are fewer. They are the largest in
    /// the order of the latest sort, whatever that was.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([30, 10, 20]);
    /// v.sort(..);
    /// assert!(v.largest(2).eq(&[30, 20]));
    /// ```
    ///
    /// # Panics
    ///
    /// If the whole array has not been sorted since it last changed.
    #[track_caller]
    pub fn largest(&mut self, k: usize) -> Rev<slice::Iter<'_, T>> {
        self.require_sorted("largest");
        self.slice(self.len().saturating_sub(k)..).iter().rev()
    }

    /// Like [`slice::binary_search`], sorting only along its path, in O(n) the first time.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([30, 10, 20]);
    /// v.sort(..);
    /// assert_eq!((v.binary_search(&30), v.binary_search(&15)), (Ok(2), Err(1)));
    /// ```
    ///
    /// # Errors
    ///
    /// Where `wanted` would have to be inserted, if it is absent.
    #[track_caller]
    pub fn binary_search(&mut self, wanted: &T) -> Result<usize, usize>
    where
        T: Ord,
    {
        self.binary_search_by(|element| element.cmp(wanted))
    }

    /// Like [`slice::binary_search_by`]. Of several matches it finds the first.
    ///
    /// ```
    /// let mut words = lazy_effects::array::LazyVec::from(["three", "to", "a", "be"]);
    /// words.sort_by_key(.., |word| word.len());
    /// assert_eq!(words.binary_search_by(|word| word.len().cmp(&2)), Ok(1));
    /// ```
    ///
    /// # Errors
    ///
    /// Where a match would have to be inserted, if there is none.
    #[track_caller]
    pub fn binary_search_by(
        &mut self,
        mut compare: impl FnMut(&T) -> Ordering,
    ) -> Result<usize, usize> {
        let mut low = 0;
        let mut high = self.len();
        let mut found = false;
        self.core.cut_at(high / 2);
        while low < high {
            let middle = low.midpoint(high);
            let ordering = compare(self.get(middle).expect("the middle is in bounds"));
            if ordering.is_lt() {
                low = middle + 1;
            } else {
                high = middle;
                found = ordering.is_eq();
            }
        }
        if found { Ok(low) } else { Err(low) }
    }

    /// Like [`slice::partition_point`], sorting only along its path: how many elements at the start pass
    /// the test, which none of the later ones may.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::from([30, 10, 20]);
    /// v.sort(..);
    /// assert_eq!(v.partition_point(|&x| x < 25), 2);
    /// ```
    #[track_caller]
    pub fn partition_point(&mut self, mut is_before: impl FnMut(&T) -> bool) -> usize {
        let side =
            |element: &T| if is_before(element) { Ordering::Less } else { Ordering::Greater };
        self.binary_search_by(side).unwrap_or_else(|place| place)
    }

    /// A forgotten sort would otherwise give a plausible wrong number.
    #[track_caller]
    fn require_sorted(&self, method: &str) {
        assert!(
            self.len() < 2 || self.core.planner.sorted.order_of(&(0..self.len())).is_some(),
            "`{method}` needs a sorted array: call `sort(..)` or another sort after the last change"
        );
    }
}

#[track_caller]
fn share(q: f64) -> f64 {
    assert!((0.0..=1.0).contains(&q), "a quantile must be between 0 and 1, not {q}");
    q
}

/// It measures from the nearer end, so that rounding never takes it past the other.
fn interpolate(from: f64, to: f64, share: f64) -> f64 {
    let gap = to - from;
    if share == 0.0 || from == to {
        from
    } else if gap.is_infinite() {
        from * (1.0 - share) + to * share
    } else if share < 0.5 {
        from + gap * share
    } else {
        to - gap * (1.0 - share)
    }
}

/// Counted from 0.
#[track_caller]
fn nearest_rank(q: f64, len: usize) -> usize {
    // 0.07 × 100 comes out a hair above 7, and must not be rounded up to 8.
    let rank = (share(q) * len as f64 * (1.0 - 4.0 * f64::EPSILON)).ceil() as usize;
    rank.min(len).saturating_sub(1)
}
