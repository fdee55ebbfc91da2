//! Putting elements in an order that has been worked out on their indices.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr;

use crate::array::sort::prefetch::prefetch;

/// Elements up to this size go through a copy. For larger ones that would take too much memory.
const MAX_COPIED_SIZE: usize = 16;

/// How many turns ahead to fetch memory.
const AHEAD: usize = 24;

const LOW_HALF: u64 = u32::MAX as u64;

/// [`Moves::permute`](crate::array::sort::Moves::permute).
pub(super) fn permute<T>(v: &mut [T], mut sources: Vec<u64>) {
    assert!(v.len() == sources.len() && u32::try_from(v.len()).is_ok(), "indices have 32 bits");
    if const { size_of::<T>() > MAX_COPIED_SIZE } {
        by_swaps(v, &mut sources);
    } else {
        by_copies(v, sources);
    }
}

fn by_copies<T>(v: &mut [T], sources: Vec<u64>) {
    assert!(v.len() == sources.len() && are_distinct(&sources), "each element has one place");
    // SAFETY: a `MaybeUninit` copy of an element claims nothing.
    let copy = |at: u64| unsafe { ptr::from_ref(&v[at as usize]).cast::<MaybeUninit<T>>().read() };
    // For elements with the layout of an index, this reuses the memory of those.
    let copies: Vec<_> = sources.into_iter().map(copy).collect();
    // SAFETY: there are as many copies as elements, and no two of the same one. So each element is
    // in the slice exactly once again.
    unsafe { ptr::copy_nonoverlapping(copies.as_ptr().cast::<T>(), v.as_mut_ptr(), v.len()) };
}

fn are_distinct(sources: &[u64]) -> bool {
    let mut seen = vec![0_u64; sources.len().div_ceil(64)];
    for &source in sources {
        seen[source as usize / 64] |= 1 << (source % 64);
    }
    seen.iter().map(|bits| bits.count_ones() as usize).sum::<usize>() == sources.len()
}

/// Following the cycles of the permutation would wait for one cache miss after another. So this goes
/// from left to right, and keeps in the high half of each source where the element there is wanted.
fn by_swaps<T>(v: &mut [T], sources: &mut [u64]) {
    let v = &mut v[..sources.len()];
    note_destinations(sources);
    for at in 0..sources.len() {
        if let Some(&upcoming) = sources.get(at + AHEAD) {
            let (source, wanted_at) = halves(upcoming);
            prefetch(v.as_ptr().wrapping_add(source));
            prefetch(sources.as_ptr().wrapping_add(source));
            prefetch(sources.as_ptr().wrapping_add(wanted_at));
        }
        let (source, wanted_at) = halves(sources[at]);
        v.swap(at, source);
        sources[wanted_at] = sources[wanted_at] & !LOW_HALF | source as u64;
        sources[source] = sources[source] & LOW_HALF | (wanted_at as u64) << 32;
    }
}

fn note_destinations(sources: &mut [u64]) {
    for at in 0..sources.len() {
        sources[halves(sources[at]).0] |= (at as u64) << 32;
    }
}

#[inline]
fn halves(both: u64) -> (usize, usize) {
    ((both & LOW_HALF) as usize, (both >> 32) as usize)
}
