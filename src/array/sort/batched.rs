//! Passes for orders whose comparator cannot be inlined. They ask for many comparisons in one call.

use std::cmp::Ordering;

use super::sortable::{Comparisons, Others, Relation};

/// How many comparisons are asked for at once. Their elements must stay in the nearest caches, since the
/// next column looks at them again.
pub(super) const BATCH: usize = 512;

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
