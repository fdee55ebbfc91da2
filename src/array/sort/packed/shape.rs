//! Guessing from samples whether a comparison sort would find the input easy.

use crate::array::sort::aim::sample_positions;
use crate::array::sort::sortable::Sortable;

/// Whether a good part of it is ascending or descending, which a merge sort only has to copy.
pub(super) fn has_long_runs(elements: &mut dyn Sortable) -> bool {
    const WINDOWS: usize = 24;
    // One in 2,520 windows of random keys is monotone.
    const PAIRS: usize = 6;
    let starts = sample_positions(elements.len() - PAIRS, WINDOWS);
    let is_monotone = |&start: &usize| {
        let descends = elements.is_less(start + 1, start);
        (start + 1..start + PAIRS).all(|at| elements.is_less(at + 1, at) == descends)
    };
    starts.filter(is_monotone).count() >= WINDOWS / 3
}

/// The place of one element for each key in a sample, in order.
pub(super) fn distinct_sample(elements: &mut dyn Sortable, count: usize) -> Vec<u64> {
    let mut sample: Vec<u64> = Vec::with_capacity(count);
    for place in sample_positions(elements.len(), count) {
        if let Err(at) = sample.binary_search_by(|&known| elements.compare(known as usize, place)) {
            sample.insert(at, place as u64);
        }
    }
    sample
}
