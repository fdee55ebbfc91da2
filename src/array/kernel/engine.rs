//! What a kernel must provide for numbers of one type.

use super::lane::{Coding, Lane};
use crate::array::algorithm::Skew;

/// A value of such a type is proof that the processor can run it.
pub(super) trait Engine: Copy {
    type Lane: Lane;
    type Coding: Coding;

    /// The most numbers that `sort_short` takes.
    const SHORT: usize;
    /// From this length on, radix passes are quicker than its partitions.
    const RADIX_FROM: usize;
    /// Without, its partitions are no quicker than the standard sort's.
    const HAS_VECTORS: bool;

    fn new() -> Option<Self>;

    /// Moves the numbers whose keys are below `bound` to the front, and counts them.
    fn below(self, v: &mut [Self::Lane], bound: Self::Lane, skew: Skew) -> usize;

    fn sort_short(self, v: &mut [Self::Lane]);

    #[inline(always)]
    fn key(lane: Self::Lane) -> Self::Lane {
        Self::Coding::flip(lane)
    }
}
