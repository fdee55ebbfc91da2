//! Guessing from samples whether a comparison sort would find the input easy. Elements are given
//! by their indices.

use std::cmp::Ordering;

use super::aim::sample_positions;

type Compare<'c> = &'c mut dyn FnMut(usize, usize) -> Ordering;

/// Whether a good part of it is ascending or descending, which a merge sort only has to copy.
pub(in crate::array) fn has_long_runs(len: usize, compare: Compare<'_>) -> bool {
    const WINDOWS: usize = 24;
    // One in 2,520 windows of random keys is monotone.
    const PAIRS: usize = 6;
    let is_monotone = |&start: &usize| {
        let mut descents = (start..start + PAIRS).map(|at| compare(at + 1, at).is_lt());
        let first = descents.next();
        descents.all(|next| Some(next) == first)
    };
    sample_positions(len - PAIRS, WINDOWS).filter(is_monotone).count() >= WINDOWS / 3
}

/// One element for each key in a sample, in order.
pub(in crate::array) fn distinct_sample(
    len: usize,
    count: usize,
    compare: Compare<'_>,
) -> Vec<usize> {
    let mut sample: Vec<usize> = sample_positions(len, count).collect();
    sample.sort_unstable_by(|&a, &b| compare(a, b));
    sample.dedup_by(|a, b| compare(*a, *b).is_eq());
    sample
}
