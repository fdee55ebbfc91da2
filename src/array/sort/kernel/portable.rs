//! The kernel in plain Rust.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;

use super::engine::{BLOCK, Engine};
use super::lane::{Coding, Lane, sort_plainly};
use crate::array::sort::generic::{Skew, prefetch_beyond, swap_ends};

pub(super) struct Portable<L, C>(PhantomData<(L, C)>);

impl<L, C> Clone for Portable<L, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L, C> Copy for Portable<L, C> {}

impl<L: Lane, C: Coding> Engine for Portable<L, C> {
    type Lane = L;
    type Coding = C;

    const SHORT: usize = 32;
    const RADIX_FROM: usize = 256;
    const HAS_VECTORS: bool = false;

    fn new() -> Option<Self> {
        Some(Self(PhantomData))
    }

    fn below(self, v: &mut [L], bound: L, skew: Skew) -> usize {
        // Not every processor compares 64-bit lanes, but all subtract them. The sign of the difference
        // is wrong only if it overflows, and then that of the key itself is right.
        let is_negative = bound < L::default();
        let both = |key: L| key & key.wrapping_sub(bound);
        let either = |key: L| key | key.wrapping_sub(bound);
        let above = match skew {
            Skew::Even => return partition(v, |lane| C::flip(lane) < bound),
            Skew::FewFirst if is_negative => return gather(v, |lane| both(C::flip(lane))),
            Skew::FewFirst => return gather(v, |lane| either(C::flip(lane))),
            Skew::FewLast if is_negative => gather(v, |lane| !both(C::flip(lane))),
            Skew::FewLast => gather(v, |lane| !either(C::flip(lane))),
        };
        swap_ends(v, above)
    }

    fn sift(self, block: &[L; BLOCK], keys: Range<L>, kept: &mut [L; BLOCK]) -> (usize, usize) {
        sift::<L, C>(block, keys, kept)
    }

    fn sort_short(self, v: &mut [L]) {
        sort_plainly::<L, C>(v);
    }
}

/// Lomuto's partition, with no branch, and with one bounds check for each block.
#[inline(always)]
fn partition<L: Lane>(v: &mut [L], goes_first: impl Fn(L) -> bool) -> usize {
    let (v, mut count) = (Cell::from_mut(v).as_slice_of_cells(), 0);
    let mut visit = |block: &[Cell<L>]| {
        let (ahead, mut found) = (&v[count..][..block.len()], 0);
        for place in block {
            let lane = place.get();
            place.set(ahead[found].replace(lane));
            found += usize::from(goes_first(lane));
        }
        count += found;
    };
    let (blocks, last) = v.as_chunks::<16>();
    for block in blocks {
        prefetch_beyond(block, true);
        visit(block);
    }
    visit(last);
    count
}

/// Moves to the front the few numbers whose `sign` is negative, and counts them. The test of a block
/// has no branch, so that the compiler uses whatever vectors there are.
#[inline(always)]
fn gather<L: Lane>(v: &mut [L], sign: impl Fn(L) -> L) -> usize {
    const LINE: usize = 16;
    let (zero, mut taken, mut at) = (L::default(), 0, 0);
    let has_any = |block: &[L; LINE]| {
        prefetch_beyond(block, true);
        block.iter().fold(zero, |any, &x| any | sign(x)) < zero
    };
    while at < v.len() {
        let blocks = v[at..].as_chunks().0;
        at += LINE * blocks.iter().position(has_any).unwrap_or(blocks.len());
        let block = v[at..].iter().take(LINE).rev();
        let mut hits = block.fold(0_u32, |hits, &lane| hits << 1 | u32::from(sign(lane) < zero));
        while hits != 0 {
            v.swap(at + hits.trailing_zeros() as usize, taken);
            (taken, hits) = (taken + 1, hits & (hits - 1));
        }
        at += LINE;
    }
    taken
}

/// It notes the hits as bits, in a form that the compiler gives to whatever vectors there are.
#[inline(always)]
fn sift<L: Lane, C: Coding>(
    block: &[L; BLOCK],
    keys: Range<L>,
    kept: &mut [L; BLOCK],
) -> (usize, usize) {
    const WIDTH: usize = 2;
    const STRETCH: usize = WIDTH * u64::BITS as usize;
    // Not every processor compares 64-bit lanes. Halves can be subtracted with no overflow, and lose
    // nothing since the bounds are even.
    let half = |key: L| (key.into() ^ i64::MIN) as u64 >> 1;
    let (from, until, mut below) = (half(keys.start), half(keys.end), 0);
    let (stretches, mut hits) = (block.as_chunks::<STRETCH>().0, [[0_u64; WIDTH]; BLOCK / STRETCH]);
    for (stretch, hits) in stretches.iter().zip(&mut hits) {
        for line in stretch.as_chunks::<8>().0 {
            prefetch_beyond(line, true);
            for lanes in line.as_chunks::<WIDTH>().0 {
                for (&lane, hits) in lanes.iter().zip(&mut *hits) {
                    let [first, second] =
                        [from, until].map(|it| half(C::flip(lane)).wrapping_sub(it));
                    below += first >> 63;
                    *hits = *hits >> 1 | (first ^ second) & 1 << 63;
                }
            }
        }
    }
    let mut inside = 0;
    for (stretch, hits) in stretches.iter().zip(hits) {
        for (column, mut hits) in hits.into_iter().enumerate() {
            while hits != 0 {
                kept[inside % BLOCK] = stretch[hits.trailing_zeros() as usize * WIDTH + column];
                (inside, hits) = (inside + 1, hits & (hits - 1));
            }
        }
    }
    (below as usize, inside)
}
