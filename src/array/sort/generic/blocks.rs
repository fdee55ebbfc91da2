//! Partitioning a block at a time, after Edelkamp and Weiß's BlockQuicksort.
//!
//! The misplaced elements of a block are listed without a branch, and only they are moved.

use std::ops::Range;

use crate::array::sort::prefetch::prefetch_beyond;

/// So that an offset is a byte, and needs no bounds check.
pub(super) const BLOCK: usize = 256;

/// Places in a block. They are written eight at a time, which needs some slack.
type Offsets = [u8; BLOCK + 8];

/// Lists the elements for which `test` holds, and counts them.
#[inline(always)]
fn list<T>(
    block: &[T; BLOCK],
    offsets: &mut Offsets,
    is_forward: bool,
    mut test: impl FnMut(&T) -> bool,
) -> usize {
    let mut count = 0;
    for (elements, first) in block.as_chunks::<8>().0.iter().zip((0..=u8::MAX).step_by(8)) {
        prefetch_beyond(elements, is_forward);
        let (slots, mut found) = (&mut offsets[count % BLOCK..][..8], 0);
        for (element, nth) in elements.iter().zip(0..) {
            slots[found] = first + nth;
            found += usize::from(test(element));
        }
        count += found;
    }
    count
}

/// Partitions all but a range of under two blocks, which it returns.
#[inline(always)]
pub(super) fn partition_blocks<T>(
    v: &mut [T],
    mut goes_first: impl FnMut(&T) -> bool,
) -> Range<usize> {
    let (mut rest, [mut fronts, mut backs]) = (0..v.len(), [[0; BLOCK + 8]; 2]);
    let (mut in_front, mut in_back) = (0..0, 0..0);
    while let Some((front, others)) = v[rest.clone()].split_first_chunk_mut::<BLOCK>()
        && let Some(back) = others.last_chunk_mut::<BLOCK>()
    {
        if in_front.is_empty() {
            in_front = 0..list(front, &mut fronts, true, |x| !goes_first(x));
        }
        if in_back.is_empty() {
            in_back = 0..list(back, &mut backs, false, &mut goes_first);
        }
        let count = in_front.len().min(in_back.len());
        for (&a, &b) in fronts[in_front.start..][..count].iter().zip(&backs[in_back.start..]) {
            std::mem::swap(&mut front[usize::from(a)], &mut back[usize::from(b)]);
        }
        (in_front.start, in_back.start) = (in_front.start + count, in_back.start + count);
        rest.start += BLOCK * usize::from(in_front.is_empty());
        rest.end -= BLOCK * usize::from(in_back.is_empty());
    }
    rest
}

/// The first place in `among` for which `test` holds. It is for a long way between them.
#[inline(always)]
pub(super) fn next_match<T>(
    v: &[T],
    among: Range<usize>,
    test: &mut impl FnMut(&T) -> bool,
) -> Option<usize> {
    let skipped = v[among.clone()].iter().position(|element| {
        prefetch_beyond(std::array::from_ref(element), true);
        test(element)
    });
    skipped.map(|skipped| among.start + skipped)
}
