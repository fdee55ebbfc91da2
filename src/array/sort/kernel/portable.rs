//! The kernel in plain Rust.

use std::cell::Cell;
use std::ops::Range;

use super::engine::{BLOCK, Engine, Sifted, Tuning, swap_ends};
use super::lane::{Below, Coding, Lane};
use super::radix::{self, Prefix};
use crate::array::sort::prefetch::prefetch_beyond;
use crate::array::sort::skew::Skew;

/// How many numbers a pass takes between two checks of its bounds.
const STRIDE: usize = 16;

pub(super) struct Portable;

impl<L: Lane> Engine<L> for Portable {
    fn tuning(&self) -> Tuning {
        Tuning { short_len: 32, prefixed_len: 32, radix_from: radix::MIN_LEN, has_vectors: false }
    }

    fn partition(&self, v: &mut [L], below: Below<L>, skew: Skew) -> usize {
        match skew {
            Skew::Even => partition(v, below),
            Skew::FewFirst => gather(v, below),
            Skew::FewLast => {
                let others = match below.negated() {
                    Some(not_below) => gather(v, not_below),
                    None => v.len(),
                };
                swap_ends(v, others)
            }
        }
    }

    fn sift(
        &self,
        block: &[L; BLOCK],
        coding: Coding,
        keys: Range<L>,
        kept: &mut [L; BLOCK],
    ) -> Sifted {
        match coding {
            Coding::Signed => sift(block, keys, kept, |lane| lane),
            Coding::Unsigned => sift(block, keys, kept, |lane| Coding::Unsigned.flip(lane)),
            Coding::Float => sift(block, keys, kept, |lane| Coding::Float.flip(lane)),
        }
    }

    fn flip_all(&self, v: &mut [L], coding: Coding) {
        coding.flip_all(v);
    }

    fn sort_short(&self, keys: &mut [L]) {
        keys.sort_unstable();
    }

    fn sort_by_prefix(&self, _: &mut [L]) -> Option<Prefix> {
        None
    }
}

/// Lomuto's partition, with no branch.
pub(super) fn partition<L: Lane>(v: &mut [L], below: Below<L>) -> usize {
    let v = Cell::from_mut(v).as_slice_of_cells();
    let mut count = 0;
    let mut visit = |stride: &[Cell<L>]| {
        let targets = &v[count..][..stride.len()];
        let mut found = 0;
        for place in stride {
            let lane = place.get();
            place.set(targets[found].replace(lane));
            found += usize::from(below.holds(lane));
        }
        count += found;
    };
    let (strides, rest) = v.as_chunks::<STRIDE>();
    for stride in strides {
        prefetch_beyond(stride);
        visit(stride);
    }
    visit(rest);
    count
}

/// Moves to the front the few numbers that pass the test, and counts them.
fn gather<L: Lane>(v: &mut [L], Below { key: bound, mask }: Below<L>) -> usize {
    // Not every processor compares 64-bit lanes, but all subtract them. The sign of the difference
    // is wrong only if it overflows, and then that of the key itself is right.
    if bound < L::ZERO {
        gather_negative(v, |lane| (lane ^ mask) & (lane ^ mask).wrapping_sub(bound))
    } else {
        gather_negative(v, |lane| (lane ^ mask) | (lane ^ mask).wrapping_sub(bound))
    }
}

/// The same for those whose `sign` is negative. The test of a stride has no branch, so that the
/// compiler uses whatever vectors there are.
fn gather_negative<L: Lane>(v: &mut [L], sign: impl Fn(L) -> L) -> usize {
    let mut taken = 0;
    let mut at = 0;
    while at < v.len() {
        for stride in v[at..].as_chunks::<STRIDE>().0 {
            prefetch_beyond(stride);
            if stride.iter().fold(L::ZERO, |any, &lane| any | sign(lane)) < L::ZERO {
                break;
            }
            at += STRIDE;
        }
        let backwards = v[at..].iter().take(STRIDE).rev();
        let mut hits =
            backwards.fold(0_u32, |hits, &lane| hits << 1 | u32::from(sign(lane) < L::ZERO));
        while hits != 0 {
            v.swap(at + hits.trailing_zeros() as usize, taken);
            taken += 1;
            hits &= hits - 1;
        }
        at += STRIDE;
    }
    taken
}

/// It notes the hits as bits, in a form that the compiler gives to whatever vectors there are.
fn sift<L: Lane>(
    block: &[L; BLOCK],
    keys: Range<L>,
    kept: &mut [L; BLOCK],
    key_of: impl Fn(L) -> L,
) -> Sifted {
    const WIDTH: usize = 2;
    const LINE: usize = 8;
    const STRETCH: usize = WIDTH * u64::BITS as usize;
    // Not every processor compares 64-bit lanes. Halves can be subtracted with no overflow, and lose
    // nothing since the bounds are even.
    let half = |key: L| (key.into() ^ i64::MIN) as u64 >> 1;
    let from = half(keys.start);
    let until = half(keys.end);
    let stretches = block.as_chunks::<STRETCH>().0;
    let mut hits = [[0_u64; WIDTH]; BLOCK / STRETCH];
    let mut below = 0;
    for (stretch, hits) in stretches.iter().zip(&mut hits) {
        for line in stretch.as_chunks::<LINE>().0 {
            prefetch_beyond(line);
            for lanes in line.as_chunks::<WIDTH>().0 {
                for (&lane, hits) in lanes.iter().zip(&mut *hits) {
                    let past_start = half(key_of(lane)).wrapping_sub(from);
                    let past_end = half(key_of(lane)).wrapping_sub(until);
                    below += past_start >> 63;
                    *hits = *hits >> 1 | (past_start ^ past_end) & 1 << 63;
                }
            }
        }
    }
    let mut within = 0;
    for (stretch, hits) in stretches.iter().zip(hits) {
        for (column, mut hits) in hits.into_iter().enumerate() {
            while hits != 0 {
                kept[within % BLOCK] = stretch[hits.trailing_zeros() as usize * WIDTH + column];
                within += 1;
                hits &= hits - 1;
            }
        }
    }
    Sifted { below: below as usize, within }
}
