//! One stable sort for the library's own lists.
//!
//! The standard sorts are compiled afresh for each type and closure, at a third of a second a time.
//! This one sorts places through a trait object, and so is compiled once.

use std::cmp::Ordering;
use std::mem;

pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}

pub(crate) fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    if items.is_sorted_by(|a, b| compare(a, b).is_le()) {
        return;
    }
    let mut sources = sorted_places(items.len(), &|a, b| compare(&items[a], &items[b]));
    for start in 0..items.len() {
        // Follows one cycle of the permutation, and marks each place in it as done.
        let mut at = start;
        while let source = mem::replace(&mut sources[at], at)
            && source != start
            && source != at
        {
            items.swap(at, source);
            at = source;
        }
    }
}

fn sorted_places(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..len).collect();
    places.sort_by(|&a, &b| compare(a, b));
    places
}

#[test]
fn it_agrees_with_the_standard_sort() {
    for len in 0..60 {
        let mut items: Vec<_> = (0..len).map(|at| (at * 7919 % 13, at)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.0);
        sort_by_key(&mut items, |item| item.0);
        assert_eq!(items, expected);
    }
}
