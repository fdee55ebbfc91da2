//! Passes for orders whose comparator cannot be inlined. They ask for many comparisons in one call.

use std::cmp::Ordering;
use std::ops::Range;

use super::sortable::{Comparisons, Others, Relation};

/// How many comparisons are asked for at once. Their elements must stay in the nearest caches, since the
/// next column looks at them again.
pub(super) const BATCH: usize = 512;

pub(super) fn batches(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = range.end;
    range.step_by(BATCH).map(move |start| start..end.min(start + BATCH))
}

/// How many of `len` elements ascend from the first, or else descend strictly. `compare` fills in how the
/// elements of a batch compare with those before them.
pub(super) fn run_len(
    len: usize,
    is_descending: bool,
    compare: &mut dyn FnMut(Range<usize>, &mut [Ordering]),
) -> usize {
    let mut orderings = [Ordering::Equal; BATCH];
    let mut breaks = Vec::new();
    let mut start = 1;
    // Most runs end at once.
    let mut count = 8;
    while start < len {
        let orderings = &mut orderings[..count.min(len - start)];
        compare(start..start + orderings.len(), orderings);
        list(orderings, |ordering| ordering.is_lt() != is_descending, &mut breaks);
        if let Some(nth) = breaks.first() {
            return start + nth;
        }
        start += count;
        count = BATCH.min(2 * count);
    }
    len
}

/// Fills in how the elements of a batch compare with those before them.
pub(super) fn compare_neighbours(
    elements: &mut dyn Comparisons,
    batch: Range<usize>,
    orderings: &mut [Ordering],
) {
    let places: Vec<usize> = (batch.start - 1..batch.end).collect();
    elements.compare_each(&places[1..], Others::Each(&places), orderings);
}

/// Adds to `found` those of the `places` whose elements are so related to the one at `pivot`.
pub(super) fn keep_related(
    elements: &mut dyn Comparisons,
    places: &[usize],
    relation: Relation,
    pivot: usize,
    found: &mut Vec<usize>,
) {
    for places in places.chunks(BATCH) {
        let first = found.len();
        find_related(elements, places, relation, pivot, found);
        for nth in &mut found[first..] {
            *nth = places[*nth];
        }
    }
}

/// The same for one batch, but it adds where in `places` they are.
pub(super) fn find_related(
    elements: &mut dyn Comparisons,
    places: &[usize],
    relation: Relation,
    pivot: usize,
    found: &mut Vec<usize>,
) {
    let orderings = &mut [Ordering::Equal; BATCH][..places.len()];
    elements.compare_each(places, Others::One(pivot), orderings);
    let (least, most) = relation.orderings().into_inner();
    list(orderings, |ordering| (least <= ordering) & (ordering <= most), found);
}

/// Adds to `found` where the orderings are that pass `test`.
#[inline]
pub(super) fn list(
    orderings: &[Ordering],
    test: impl Fn(Ordering) -> bool,
    found: &mut Vec<usize>,
) {
    // Neither loop has a branch. The first lets the compiler use vectors to skip what has no hit.
    const STRIDE: usize = 32;
    for (stride, orderings) in orderings.chunks(STRIDE).enumerate() {
        if !orderings.iter().fold(false, |any, &ordering| any | test(ordering)) {
            continue;
        }
        let mut hits = [0; STRIDE];
        let mut count = 0;
        for (nth, &ordering) in orderings.iter().enumerate() {
            hits[count % STRIDE] = stride * STRIDE + nth;
            count += usize::from(test(ordering));
        }
        found.extend_from_slice(&hits[..count]);
    }
}

pub(super) fn reverse_each(orderings: &mut [Ordering]) {
    for ordering in orderings {
        *ordering = ordering.reverse();
    }
}
