//! The inner loops, which each kernel provides for each width of number.

use std::ops::Range;

use super::lane::{Below, Coding};
use super::radix::Prefix;
use crate::array::sort::skew::Skew;

/// How many numbers are sifted at a time.
pub(super) const BLOCK: usize = 512;

/// A value of such a type is proof that the processor can run it.
pub(super) trait Engine<L> {
    fn tuning(&self) -> Tuning;

    /// Moves the numbers that pass the test to the front, and counts them.
    fn partition(&self, v: &mut [L], below: Below<L>, skew: Skew) -> usize;

    /// Counts the numbers whose keys are below a range, and copies those within it to `kept`. Both ends
    /// of the range are even.
    fn sift(
        &self,
        block: &[L; BLOCK],
        coding: Coding,
        keys: Range<L>,
        kept: &mut [L; BLOCK],
    ) -> Sifted;

    /// [`Coding::flip_all`].
    fn flip_all(&self, v: &mut [L], coding: Coding);

    fn sort_short(&self, keys: &mut [L]);

    /// Sorts keys by a prefix, if it has a quick way to.
    fn sort_by_prefix(&self, keys: &mut [L]) -> Option<Prefix>;
}

#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The most keys that `sort_short` takes.
    pub short_len: usize,
    /// The same for `sort_by_prefix`, or for `sort_short` if that is more.
    pub prefixed_len: usize,
    /// From this length on, radix passes are quicker than its partitions.
    pub radix_from: usize,
    /// Without, its partitions are no quicker than the standard sort's.
    pub has_vectors: bool,
}

pub(super) struct Sifted {
    pub below: usize,
    pub within: usize,
}

/// Moves the first `count` numbers to the back, in any order, and returns where they begin.
pub(super) fn swap_ends<L>(v: &mut [L], count: usize) -> usize {
    let others = v.len() - count;
    let moved = count.min(others);
    let (front, back) = v.split_at_mut(v.len() - moved);
    front[..moved].swap_with_slice(back);
    others
}
