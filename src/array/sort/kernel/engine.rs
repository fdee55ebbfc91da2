//! What a kernel must provide for numbers of one type.

use std::ops::Range;

use super::lane::{Coding, Lane};
use super::radix::Prefix;
use crate::array::sort::generic::Skew;

/// How many numbers are sifted at a time.
pub(super) const BLOCK: usize = 512;

/// A value of such a type is proof that the processor can run it.
pub(super) trait Engine: Copy {
    type Lane: Lane;
    type Coding: Coding;

    /// The most numbers that `sort_short` takes.
    const SHORT: usize;
    /// The same for `sort_by_prefix`, or for `sort_short` if that is more.
    const PREFIXED: usize = Self::SHORT;
    /// From this length on, radix passes are quicker than its partitions.
    const RADIX_FROM: usize;
    /// Without, its partitions are no quicker than the standard sort's.
    const HAS_VECTORS: bool;

    fn new() -> Option<Self>;

    /// Moves the numbers whose keys are below `bound` to the front, and counts them.
    fn below(self, v: &mut [Self::Lane], bound: Self::Lane, skew: Skew) -> usize;

    /// Counts the numbers whose keys are below `keys`, and those within, which it copies to `kept`.
    /// Both bounds are even.
    fn sift(
        self,
        block: &[Self::Lane; BLOCK],
        keys: Range<Self::Lane>,
        kept: &mut [Self::Lane; BLOCK],
    ) -> (usize, usize);

    fn sort_short(self, v: &mut [Self::Lane]);

    /// Sorts up to `PREFIXED` numbers by a prefix, if it has a quick way to.
    #[inline(always)]
    fn sort_by_prefix(self, _: &mut [Self::Lane]) -> Option<Prefix> {
        None
    }

    #[inline(always)]
    fn key(lane: Self::Lane) -> Self::Lane {
        Self::Coding::flip(lane)
    }
}
