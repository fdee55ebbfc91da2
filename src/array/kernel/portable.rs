//! The kernel in plain Rust.

use std::marker::PhantomData;

use super::engine::Engine;
use super::lane::{Coding, Lane};
use crate::array::algorithm::{Skew, partition, swap_ends};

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
            Skew::Even => return partition(v, skew, |&lane| C::flip(lane) < bound),
            Skew::FewFirst if is_negative => return gather(v, |lane| both(C::flip(lane))),
            Skew::FewFirst => return gather(v, |lane| either(C::flip(lane))),
            Skew::FewLast if is_negative => gather(v, |lane| !both(C::flip(lane))),
            Skew::FewLast => gather(v, |lane| !either(C::flip(lane))),
        };
        swap_ends(v, above)
    }

    fn sort_short(self, v: &mut [L]) {
        v.sort_unstable_by_key(|&lane| C::flip(lane));
    }
}

/// Moves to the front the few numbers whose `sign` is negative, and counts them. The test of a block
/// has no branch, so that the compiler uses whatever vectors there are.
#[inline(always)]
fn gather<L: Lane>(v: &mut [L], sign: impl Fn(L) -> L) -> usize {
    const BLOCK: usize = 16;
    let (zero, mut taken, mut at) = (L::default(), 0, 0);
    let has_any = |block: &[L; BLOCK]| block.iter().fold(zero, |any, &x| any | sign(x)) < zero;
    while at < v.len() {
        let blocks = v[at..].as_chunks().0;
        at += BLOCK * blocks.iter().position(has_any).unwrap_or(blocks.len());
        for at in at..v.len().min(at + BLOCK) {
            let is_taken = sign(v[at]) < zero;
            v.swap(at, std::hint::select_unpredictable(is_taken, taken, at));
            taken += usize::from(is_taken);
        }
        at += BLOCK;
    }
    taken
}
