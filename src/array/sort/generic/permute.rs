//! Putting elements in an order that has been worked out on their indices.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr;

use crate::array::sort::prefetch::prefetch;

/// Elements up to this size go through a copy. For larger ones that would take too much memory.
const MAX_COPIED_SIZE: usize = 16;

/// How many turns ahead to fetch memory.
const AHEAD: usize = 24;

/// Puts at each place the element whose index is in `sources` there. There must be fewer than 2^32.
pub(in crate::array) fn permute<T>(v: &mut [T], mut sources: Vec<u64>) {
    assert_eq!(v.len(), sources.len());
    if size_of::<T>() > MAX_COPIED_SIZE {
        return by_swaps(v, &mut sources);
    }
    let mut seen = vec![0_u64; v.len().div_ceil(64)];
    sources.iter().for_each(|&source| seen[source as usize / 64] |= 1 << (source % 64));
    let distinct: usize = seen.iter().map(|bits| bits.count_ones() as usize).sum();
    assert!(distinct == v.len(), "each element is wanted in one place");
    // SAFETY: a `MaybeUninit` copy of an element claims nothing.
    let copy = |at: u64| unsafe { ptr::from_ref(&v[at as usize]).cast::<MaybeUninit<T>>().read() };
    // For elements with the layout of an index, this reuses the memory of those.
    let copies: Vec<_> = sources.into_iter().map(copy).collect();
    // SAFETY: there are as many copies as elements, and no two of the same one. So each element is
    // in the slice exactly once again.
    unsafe { ptr::copy_nonoverlapping(copies.as_ptr().cast::<T>(), v.as_mut_ptr(), v.len()) };
}

/// Following the cycles of the permutation would wait for one cache miss after another. So this goes
/// from left to right, and keeps in the high half of each source where the element there is wanted.
fn by_swaps<T>(v: &mut [T], sources: &mut [u64]) {
    const LOW: u64 = u32::MAX as u64;
    let halves = |both: u64| ((both & LOW) as usize, (both >> 32) as usize);
    for at in 0..sources.len() {
        sources[halves(sources[at]).0] |= (at as u64) << 32;
    }
    for at in 0..sources.len() {
        if let Some((source, wanted_at)) = sources.get(at + AHEAD).copied().map(halves) {
            prefetch(v, source);
            prefetch(sources, source);
            prefetch(sources, wanted_at);
        }
        let (source, wanted_at) = halves(sources[at]);
        v.swap(at, source);
        sources[wanted_at] = sources[wanted_at] & !LOW | source as u64;
        sources[source] = sources[source] & LOW | (wanted_at as u64) << 32;
    }
}
