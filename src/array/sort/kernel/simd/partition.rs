//! Moves the numbers whose keys are below a bound to the front.

use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
use std::hint::select_unpredictable;

use super::vector::{Coding, Vector};
use crate::array::sort::generic::{Skew, partition, prefetch_beyond, swap_ends};

/// Registers read between decisions about which end to read next. More hides that decision's
/// latency better, but twice this many must stay in registers throughout.
const UNROLL: usize = 8;

/// How far ahead to fetch. Which end is read next depends on the data, so the processor cannot run
/// ahead by itself, and without this an array in main memory sorts at less than half the speed.
const PREFETCH_BYTES: isize = 4096;
const CACHE_LINE: usize = 64;

/// Returns how many numbers are below `bound`, which is a key.
///
/// # Safety
///
/// The processor must support `V`.
#[inline]
pub(super) unsafe fn below<V: Vector, C: Coding>(
    v: &mut [V::Lane],
    bound: V::Lane,
    skew: Skew,
) -> usize {
    if v.len() < 2 * UNROLL * V::LANES {
        return partition(v, Skew::Even, |&lane| C::flip(lane) < bound);
    }
    // SAFETY: the caller vouches for the processor.
    unsafe {
        match skew {
            Skew::Even => V::enabled(
                #[inline(always)]
                || from_both_ends::<V, C>(v, bound),
            ),
            Skew::FewFirst => V::enabled(
                #[inline(always)]
                || gather::<V, C>(v, bound, true),
            ),
            Skew::FewLast => {
                let above = V::enabled(
                    #[inline(always)]
                    || gather::<V, C>(v, bound, false),
                );
                swap_ends(v, above)
            }
        }
    }
}

/// Where the next numbers go: those before `low` are below the bound, and those from `low + gap`
/// on are not.
struct Output<V: Vector> {
    start: *mut V::Lane,
    low: usize,
    gap: usize,
    bound: V,
}

impl<V: Vector> Output<V> {
    /// Stores a whole register at both ends, and keeps the part that belongs at each.
    ///
    /// # Safety
    ///
    /// A register's worth must be free at each end. The two may coincide, but not overlap in part.
    #[inline(always)]
    unsafe fn push<C: Coding>(&mut self, numbers: V) {
        // SAFETY: by the caller's promise.
        unsafe {
            let mask = C::flip_all(numbers).less(self.bound);
            let packed = numbers.pack(mask);
            packed.store(self.start.add(self.low));
            self.gap -= V::LANES;
            packed.store(self.start.add(self.gap).add(self.low));
            self.low += mask.count_ones() as usize;
        }
    }

    /// Reads `N` registers from the end with less free space, and pushes them.
    ///
    /// # Safety
    ///
    /// `unread` must hold that many, and twice that many must be free around it.
    #[inline(always)]
    unsafe fn advance<C: Coding, const N: usize>(&mut self, unread: &mut (usize, usize)) {
        let from_front = unread.0 - self.low <= self.low + self.gap - unread.1;
        let (front, back) = (unread.0 + N * V::LANES, unread.1 - N * V::LANES);
        let at = select_unpredictable(from_front, unread.0, back);
        *unread = select_unpredictable(from_front, (front, unread.1), (unread.0, back));
        // SAFETY: the block was unread. The other end had at least half of the free space, so
        // now both ends have room for all `N` registers.
        unsafe {
            let ahead = select_unpredictable(from_front, PREFETCH_BYTES, -PREFETCH_BYTES);
            let upcoming = self.start.add(at).cast::<i8>().wrapping_offset(ahead);
            for line in (0..N * size_of::<V>()).step_by(CACHE_LINE) {
                _mm_prefetch::<_MM_HINT_T0>(upcoming.wrapping_add(line));
            }
            for numbers in load_block::<V, N>(self.start.add(at)) {
                self.push::<C>(numbers);
            }
        }
    }
}

#[inline(always)]
unsafe fn load_block<V: Vector, const N: usize>(from: *const V::Lane) -> [V; N] {
    // SAFETY: the caller vouches for `N` registers, and for the processor.
    unsafe {
        let mut block = [V::load(from); N];
        for (at, register) in block.iter_mut().enumerate().skip(1) {
            *register = V::load(from.add(at * V::LANES));
        }
        block
    }
}

/// Sets a block aside from each end to make room, then fills the room as it reads.
#[inline(always)]
unsafe fn from_both_ends<V: Vector, C: Coding>(v: &mut [V::Lane], bound: V::Lane) -> usize {
    let (block, len) = (UNROLL * V::LANES, v.len() / V::LANES * V::LANES);
    assert!(len >= 2 * block);
    let start = v.as_mut_ptr();
    // SAFETY: the caller vouches for the processor. Both blocks are in bounds by the assertion,
    // and setting them aside frees the two blocks that `advance` needs. Once all is read, the free
    // space is one stretch of exactly as many registers as remain to be pushed.
    let mut below = unsafe {
        let aside =
            [load_block::<V, UNROLL>(start), load_block::<V, UNROLL>(start.add(len - block))];
        let mut output = Output { start, low: 0, gap: len, bound: V::splat(bound) };
        let mut unread = (block, len - block);
        while unread.1 - unread.0 >= block {
            output.advance::<C, UNROLL>(&mut unread);
        }
        while unread.1 > unread.0 {
            output.advance::<C, 1>(&mut unread);
        }
        for &numbers in aside.as_flattened() {
            output.push::<C>(numbers);
        }
        output.low
    };
    for at in len..v.len() {
        let is_below = C::flip(v[at]) < bound;
        v.swap(at, below);
        below += usize::from(is_below);
    }
    below
}

/// Moves to the front the few numbers that are below the bound (or, without `take_below`, the few
/// that are not), and counts them. It writes nothing else, so it runs at the speed of reading.
#[inline(always)]
unsafe fn gather<V: Vector, C: Coding>(
    v: &mut [V::Lane],
    bound: V::Lane,
    take_below: bool,
) -> usize {
    const BLOCK: usize = u32::BITS as usize;
    let (len, invert) = (v.len() / BLOCK * BLOCK, if take_below { 0 } else { u32::MAX });
    let mut taken = 0;
    for at in (0..len).step_by(BLOCK) {
        let mut hits = invert;
        v[at..].first_chunk::<BLOCK>().inspect(|block| prefetch_beyond(block, true));
        for lane in (0..BLOCK).step_by(V::LANES) {
            // SAFETY: the block is in bounds, and the caller vouches for the processor.
            hits ^=
                unsafe { C::flip_all(V::load(v.as_ptr().add(at + lane))).less(V::splat(bound)) }
                    << lane;
        }
        while hits != 0 {
            v.swap(at + hits.trailing_zeros() as usize, taken);
            (taken, hits) = (taken + 1, hits & (hits - 1));
        }
    }
    for at in len..v.len() {
        if (C::flip(v[at]) < bound) == take_below {
            v.swap(at, taken);
            taken += 1;
        }
    }
    taken
}
