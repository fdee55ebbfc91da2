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

/// Adds to `found` those of the `places` whose elements are so related to the one at `pivot`.
pub(super) fn keep_related(
    elements: &mut dyn Comparisons,
    places: &[usize],
    relation: Relation,
    pivot: usize,
    found: &mut Vec<usize>,
) {
    let (least, most) = relation.orderings().into_inner();
    for places in places.chunks(BATCH) {
        let orderings = &mut [Ordering::Equal; BATCH][..places.len()];
        elements.compare_each(places, Others::One(pivot), orderings);
        let first = found.len();
        list(orderings, |ordering| (least <= ordering) & (ordering <= most), found);
        for nth in &mut found[first..] {
            *nth = places[*nth];
        }
    }
}

/// Adds to `found` where the orderings are that pass `test`.
#[inline]
pub(super) fn list(
    orderings: &[Ordering],
    test: impl Fn(Ordering) -> bool,
    found: &mut Vec<usize>,
) {
    // A branch for each would be as good as random. So the hits are gathered as bits, in a form that the
    // compiler gives to vectors.
    const STRIDE: usize = u64::BITS as usize;
    const GATHER_LOW_BITS: u64 = 0x0102_0408_1020_4080;
    for (stride, orderings) in orderings.chunks(STRIDE).enumerate() {
        let mut bytes = [0; STRIDE];
        for (byte, &ordering) in bytes.iter_mut().zip(orderings) {
            *byte = u8::from(test(ordering));
        }
        let mut hits = 0_u64;
        for &eight in bytes.as_chunks().0.iter().rev() {
            hits = hits << 8 | u64::from_le_bytes(eight).wrapping_mul(GATHER_LOW_BITS) >> 56;
        }
        found.extend((0..hits.count_ones()).map(|_| {
            let nth = hits.trailing_zeros() as usize;
            hits &= hits - 1;
            stride * STRIDE + nth
        }));
    }
}

pub(super) fn reverse_each(orderings: &mut [Ordering]) {
    for ordering in orderings {
        *ordering = ordering.reverse();
    }
}
