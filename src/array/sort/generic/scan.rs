//! Passes that go through a slice in order, and move little or nothing.

use std::cmp::Ordering;
use std::ops::Range;
use std::slice;

use crate::array::sort::comparator::{Comparator, precedes};
use crate::array::sort::prefetch::prefetch_beyond;
use crate::array::sort::sortable::{Others, Relation};

pub(super) fn run_len<T, C: Comparator<T>, const REVERSED: bool>(
    v: &[T],
    comparator: &mut C,
    start: usize,
    is_descending: bool,
) -> usize {
    let mut descends = |first: &T, second: &T| {
        let (a, b) = if REVERSED { (first, second) } else { (second, first) };
        comparator.compare_neighbours(a, b).is_lt()
    };
    if is_descending {
        count_while(&v[start..], descends)
    } else {
        count_while(&v[start..], |first, second| !descends(first, second))
    }
}

/// How many elements from the first pass `test` with their neighbours. It branches once a block and
/// not once an element, which doubles its speed on numbers.
pub(super) fn count_while<T>(v: &[T], mut test: impl FnMut(&T, &T) -> bool) -> usize {
    const BLOCK: usize = 8;
    let mut len = 1;
    while let Some(block) = v[len - 1..].first_chunk::<{ BLOCK + 1 }>() {
        let mut all_pass = true;
        for at in 0..BLOCK {
            all_pass &= test(&block[at], &block[at + 1]);
        }
        if !all_pass {
            break;
        }
        len += BLOCK;
    }
    while len < v.len() && test(&v[len - 1], &v[len]) {
        len += 1;
    }
    len
}

pub(super) fn find<T>(
    v: &[T],
    comparator: &mut impl Comparator<T>,
    range: Range<usize>,
    relation: Relation,
    pivot: usize,
    found: &mut Vec<usize>,
) {
    let pivot = &v[pivot];
    let mut is_less = |a: &T, b: &T| comparator.compare(a, b).is_lt();
    let mut start = range.start;
    loop {
        let rest = &v[start..range.end];
        let skipped = match relation {
            Relation::Less => position(rest, |x| is_less(x, pivot)),
            Relation::LessOrEqual => position(rest, |x| !is_less(pivot, x)),
            Relation::GreaterOrEqual => position(rest, |x| !is_less(x, pivot)),
            Relation::Greater => position(rest, |x| is_less(pivot, x)),
        };
        let Some(skipped) = skipped else { return };
        found.push(start + skipped);
        start += skipped + 1;
    }
}

pub(super) fn compare_each<T>(
    v: &[T],
    comparator: &mut impl Comparator<T>,
    places: &[usize],
    others: Others<'_>,
    orderings: &mut [Ordering],
) {
    let orderings = &mut orderings[..places.len()];
    match others {
        Others::One(other) => {
            let other = &v[other];
            for nth in 0..places.len() {
                let element = &v[places[nth]];
                prefetch_beyond(slice::from_ref(element));
                orderings[nth] = comparator.compare(element, other);
            }
        }
        Others::Each(others) => {
            let others = &others[..places.len()];
            for nth in 0..places.len() {
                let element = &v[places[nth]];
                prefetch_beyond(slice::from_ref(element));
                orderings[nth] = comparator.compare_neighbours(element, &v[others[nth]]);
            }
        }
    }
}

/// The first element that passes `test`.
#[inline]
fn position<T>(v: &[T], mut test: impl FnMut(&T) -> bool) -> Option<usize> {
    v.iter().position(|element| {
        prefetch_beyond(slice::from_ref(element));
        test(element)
    })
}

pub(super) fn bubble<T, C: Comparator<T>, const REVERSED: bool>(v: &mut [T], comparator: &mut C) {
    for at in (1..v.len()).rev() {
        if precedes::<T, C, REVERSED>(comparator, &v[at], &v[at - 1]) {
            v.swap(at, at - 1);
        }
    }
}
