//! Moves the numbers whose keys are below a bound to the front.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::vector::Vector;
use crate::array::sort::kernel::engine::swap_ends;
use crate::array::sort::kernel::lane::{Below, Lane};
use crate::array::sort::kernel::portable;
use crate::array::sort::prefetch::{lookahead, prefetch_all};
use crate::array::sort::skew::Skew;

/// Registers read between decisions about which end to read next. More hides that decision's
/// latency better, but twice this many must stay in registers throughout.
const UNROLL: usize = 8;

/// Returns how many numbers pass the test.
///
/// # Safety
///
/// The processor must support `V`.
pub(super) unsafe fn partition<V: Vector>(
    v: &mut [V::Lane],
    below: Below<V::Lane>,
    skew: Skew,
) -> usize {
    if v.len() < 2 * UNROLL * V::LANES {
        return portable::partition(v, below);
    }
    // SAFETY: the caller vouches for the processor.
    unsafe {
        // Most of a sort's passes are over keys, and take a tenth longer if they apply a mask.
        if below.mask == V::Lane::ZERO {
            partition_long::<V, false>(v, below, skew)
        } else {
            partition_long::<V, true>(v, below, skew)
        }
    }
}

unsafe fn partition_long<V: Vector, const HAS_MASK: bool>(
    v: &mut [V::Lane],
    below: Below<V::Lane>,
    skew: Skew,
) -> usize {
    // SAFETY: the caller vouches for the processor.
    unsafe {
        if skew == Skew::Even {
            return V::enabled(
                #[inline(always)]
                || from_both_ends::<V, HAS_MASK>(v, below),
            );
        }
        let taken = V::enabled(
            #[inline(always)]
            || gather::<V, HAS_MASK>(v, below, skew == Skew::FewFirst),
        );
        if skew == Skew::FewFirst { taken } else { swap_ends(v, taken) }
    }
}

/// [`Below`], for a register at a time.
#[derive(Clone, Copy)]
struct Test<V, const HAS_MASK: bool> {
    key: V,
    mask: V,
}

impl<V: Vector, const HAS_MASK: bool> Test<V, HAS_MASK> {
    #[inline(always)]
    unsafe fn new(below: Below<V::Lane>) -> Self {
        // SAFETY: the caller vouches for the processor.
        unsafe { Self { key: V::splat(below.key), mask: V::splat(below.mask) } }
    }

    /// Bit `i` says whether lane `i` passes.
    #[inline(always)]
    unsafe fn passes(self, numbers: V) -> u32 {
        // SAFETY: the caller vouches for the processor.
        unsafe { if HAS_MASK { numbers.xor(self.mask) } else { numbers }.less(self.key) }
    }
}

/// Where the next numbers go: those before `low` are below the bound, and those from `low + gap`
/// on are not.
struct Output<V: Vector, const HAS_MASK: bool> {
    start: *mut V::Lane,
    low: usize,
    gap: usize,
    test: Test<V, HAS_MASK>,
}

impl<V: Vector, const HAS_MASK: bool> Output<V, HAS_MASK> {
    /// Stores a whole register at both ends, and keeps the part that belongs at each.
    ///
    /// # Safety
    ///
    /// A register's worth must be free at each end. The two may coincide, but not overlap in part.
    #[inline(always)]
    unsafe fn push(&mut self, numbers: V) {
        // SAFETY: by the caller's promise.
        unsafe {
            let mask = self.test.passes(numbers);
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
    unsafe fn advance<const N: usize>(&mut self, unread: &mut Range<usize>) {
        let count = N * V::LANES;
        let ahead = lookahead::<V::Lane>();
        let from_front = unread.start - self.low <= self.low + self.gap - unread.end;
        let back = unread.end - count;
        let at = select_unpredictable(from_front, unread.start, back);
        // Which end is read next depends on the data, so the processor cannot run ahead by itself.
        // Without this, an array in main memory sorts at less than half the speed.
        let upcoming = select_unpredictable(from_front, ahead, -ahead);
        prefetch_all(self.start.wrapping_add(at).wrapping_offset(upcoming), count);
        unread.start = select_unpredictable(from_front, unread.start + count, unread.start);
        unread.end = select_unpredictable(from_front, unread.end, back);
        // SAFETY: the block was unread. The other end had at least half of the free space, so
        // now both ends have room for all `N` registers.
        unsafe {
            for numbers in load_block::<V, N>(self.start.add(at)) {
                self.push(numbers);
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
unsafe fn from_both_ends<V: Vector, const HAS_MASK: bool>(
    v: &mut [V::Lane],
    below: Below<V::Lane>,
) -> usize {
    let block = UNROLL * V::LANES;
    let len = v.len() / V::LANES * V::LANES;
    assert!(len >= 2 * block);
    let start = v.as_mut_ptr();
    // SAFETY: the caller vouches for the processor. Both blocks are in bounds by the assertion,
    // and setting them aside frees the two blocks that `advance` needs. Once all is read, the free
    // space is one stretch of exactly as many registers as remain to be pushed.
    let mut count = unsafe {
        let aside =
            [load_block::<V, UNROLL>(start), load_block::<V, UNROLL>(start.add(len - block))];
        let mut output = Output::<V, HAS_MASK> { start, low: 0, gap: len, test: Test::new(below) };
        let mut unread = block..len - block;
        while unread.end - unread.start >= block {
            output.advance::<UNROLL>(&mut unread);
        }
        while unread.end > unread.start {
            output.advance::<1>(&mut unread);
        }
        for &numbers in aside.as_flattened() {
            output.push(numbers);
        }
        output.low
    };
    for at in len..v.len() {
        let passes = below.holds(v[at]);
        v.swap(at, count);
        count += usize::from(passes);
    }
    count
}

/// Moves to the front the few numbers for which the test gives `wanted`, and counts them. It writes
/// nothing else, so it runs at the speed of reading.
#[inline(always)]
unsafe fn gather<V: Vector, const HAS_MASK: bool>(
    v: &mut [V::Lane],
    below: Below<V::Lane>,
    wanted: bool,
) -> usize {
    const BLOCK: usize = u32::BITS as usize;
    const { assert!(BLOCK.is_multiple_of(V::LANES)) };
    let len = v.len() / BLOCK * BLOCK;
    let inversion = if wanted { 0 } else { u32::MAX };
    // SAFETY: the caller vouches for the processor.
    let test = unsafe { Test::<V, HAS_MASK>::new(below) };
    let mut taken = 0;
    for at in (0..len).step_by(BLOCK) {
        let block = v.as_ptr().wrapping_add(at);
        prefetch_all(block.wrapping_offset(lookahead::<V::Lane>()), BLOCK);
        let mut hits = inversion;
        for lane in (0..BLOCK).step_by(V::LANES) {
            // SAFETY: the caller vouches for the processor. The slice has whole blocks up to `len`,
            // and a block is a whole number of registers.
            hits ^= unsafe { test.passes(V::load(block.add(lane))) } << lane;
        }
        while hits != 0 {
            v.swap(at + hits.trailing_zeros() as usize, taken);
            taken += 1;
            hits &= hits - 1;
        }
    }
    for at in len..v.len() {
        if below.holds(v[at]) == wanted {
            v.swap(at, taken);
            taken += 1;
        }
    }
    taken
}
