//! Partitioning in place, a block at a time, after Edelkamp and Weiß's BlockQuicksort.
//!
//! The misplaced elements of a block are listed without a branch, and only they are moved.

use std::mem;
use std::ops::Range;

use crate::array::sort::comparator::{Comparator, precedes};
use crate::array::sort::prefetch::{lookahead, prefetch_all};

/// So that an offset is a byte, and needs no bounds check.
const BLOCK: usize = 256;

/// Shorter slices are not worth the comparisons that are repeated where the blocks meet.
const MIN_BLOCKS: usize = 6;

/// Larger elements are dearer to swap needlessly than a mispredicted branch is.
const MAX_SWAPPED_NEEDLESSLY: usize = 96;

/// How many elements are listed between two checks of the list's bounds.
const STRIDE: usize = 8;

/// Places in a block, with slack for a stride.
type Offsets = [u8; BLOCK + STRIDE];

pub(super) fn partition_around_first<T, C: Comparator<T>, const REVERSED: bool>(
    v: &mut [T],
    comparator: &mut C,
    range: Range<usize>,
    or_equal: bool,
) -> usize {
    let (before, part) = v[..range.end].split_at_mut(range.start);
    let pivot = &before[0];
    if or_equal {
        partition(part, |x| !precedes::<T, C, REVERSED>(comparator, pivot, x))
    } else {
        partition(part, |x| precedes::<T, C, REVERSED>(comparator, x, pivot))
    }
}

/// Moves the elements that go first to the front, and counts them.
#[inline]
fn partition<T>(v: &mut [T], mut goes_first: impl FnMut(&T) -> bool) -> usize {
    let mut rest = 0..v.len();
    if v.len() >= MIN_BLOCKS * BLOCK {
        rest = partition_blocks(v, &mut goes_first);
    }
    let v = &mut v[rest.clone()];
    let mut count = 0;
    for at in 0..v.len() {
        let is_first = goes_first(&v[at]);
        if is_first || size_of::<T>() <= MAX_SWAPPED_NEEDLESSLY {
            v.swap(at, count);
        }
        count += usize::from(is_first);
    }
    rest.start + count
}

/// Partitions all but a range of under two blocks, which it returns.
#[inline]
fn partition_blocks<T>(v: &mut [T], goes_first: &mut impl FnMut(&T) -> bool) -> Range<usize> {
    let mut rest = 0..v.len();
    let mut front_offsets = [0; BLOCK + STRIDE];
    let mut back_offsets = [0; BLOCK + STRIDE];
    // Which of those offsets have yet to be swapped.
    let mut in_front = 0..0;
    let mut in_back = 0..0;
    let ahead = lookahead::<T>().max(BLOCK as isize);
    while rest.len() >= 2 * BLOCK {
        if in_front.is_empty() {
            let block = block_at(v, rest.start);
            in_front = 0..list(block, ahead, &mut front_offsets, |x| !goes_first(x));
        }
        if in_back.is_empty() {
            let block = block_at(v, rest.end - BLOCK);
            in_back = 0..list(block, -ahead, &mut back_offsets, |x| goes_first(x));
        }
        let count = in_front.len().min(in_back.len());
        swap_listed(
            &mut v[rest.clone()],
            &front_offsets[in_front.start..][..count],
            &back_offsets[in_back.start..][..count],
        );
        in_front.start += count;
        in_back.start += count;
        rest.start += BLOCK * usize::from(in_front.is_empty());
        rest.end -= BLOCK * usize::from(in_back.is_empty());
    }
    rest
}

fn block_at<T>(v: &[T], start: usize) -> &[T; BLOCK] {
    v[start..].first_chunk().expect("a block is left")
}

/// Lists the elements for which `test` holds, and counts them. Meanwhile it fetches those that are
/// `ahead` of them.
#[inline]
fn list<T>(
    block: &[T; BLOCK],
    ahead: isize,
    offsets: &mut Offsets,
    mut test: impl FnMut(&T) -> bool,
) -> usize {
    let mut count = 0;
    for stride in 0..BLOCK / STRIDE {
        let first = stride * STRIDE;
        prefetch_all(block[first..].as_ptr().wrapping_offset(ahead), STRIDE);
        let slots = &mut offsets[count % BLOCK..][..STRIDE];
        let mut found = 0;
        for nth in 0..STRIDE {
            slots[found] = (first + nth) as u8;
            found += usize::from(test(&block[first + nth]));
        }
        count += found;
    }
    count
}

/// Swaps elements of the first block of `v` with elements of the last.
fn swap_listed<T>(v: &mut [T], in_front: &[u8], in_back: &[u8]) {
    let (front, others) = v.split_first_chunk_mut::<BLOCK>().expect("two blocks are left");
    let back = others.last_chunk_mut::<BLOCK>().expect("two blocks are left");
    for (&a, &b) in in_front.iter().zip(in_back) {
        mem::swap(&mut front[usize::from(a)], &mut back[usize::from(b)]);
    }
}
