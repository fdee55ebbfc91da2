//! Counts the numbers below a range of keys, and copies those within it.

use std::ops::Range;

use super::vector::{Coding, Vector};
use crate::array::sort::generic::prefetch_beyond;
use crate::array::sort::kernel::engine::BLOCK;

/// A whole number of registers of any kind, and of them a block.
const STRIDE: usize = 32;

/// # Safety
///
/// The processor must support `V`.
#[inline(always)]
pub(super) unsafe fn sift<V: Vector, C: Coding>(
    block: &[V::Lane; BLOCK],
    keys: Range<V::Lane>,
    kept: &mut [V::Lane; BLOCK],
) -> (usize, usize) {
    const { assert!(STRIDE.is_multiple_of(V::LANES)) };
    let (mut counts, mut inside) = ([V::Lane::default(); STRIDE], 0);
    // SAFETY: the caller vouches for the processor. A register fits a stride. No more numbers have
    // been kept than came before it, so it fits `kept` as it does `block`.
    unsafe {
        let (from, until) = (V::splat(keys.start), V::splat(keys.end));
        let mut below = V::splat(V::Lane::default());
        for stride in block.as_chunks::<STRIDE>().0 {
            prefetch_beyond(stride, true);
            for at in (0..STRIDE).step_by(V::LANES) {
                let numbers = V::load(stride.as_ptr().add(at));
                let hits = C::flip_all(numbers).within(from, until, &mut below);
                numbers.pack(hits).store(kept.as_mut_ptr().add(inside));
                inside += hits.count_ones() as usize;
            }
        }
        below.store(counts.as_mut_ptr());
    }
    (counts.into_iter().map(Into::<i64>::into).sum::<i64>() as usize, inside)
}
