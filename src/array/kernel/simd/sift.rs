//! Counts the numbers below a range of keys, and copies those within it.

use std::ops::Range;

use super::vector::{Coding, Vector};
use crate::array::algorithm::prefetch_beyond;
use crate::array::kernel::pick::BLOCK;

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
    let (mut below, mut inside) = (0, 0);
    for stride in block.as_chunks::<STRIDE>().0 {
        prefetch_beyond(stride, true);
        for at in (0..STRIDE).step_by(V::LANES) {
            // SAFETY: the caller vouches for the processor. The register is within the stride. No
            // more numbers have been kept than came before it, so it fits `kept` as it does `block`.
            unsafe {
                let numbers = V::load(stride.as_ptr().add(at));
                let are_below = C::flip_all(numbers).less(V::splat(keys.start));
                let are_inside = C::flip_all(numbers).less(V::splat(keys.end)) ^ are_below;
                numbers.pack(are_inside).store(kept.as_mut_ptr().add(inside));
                below += are_below.count_ones() as usize;
                inside += are_inside.count_ones() as usize;
            }
        }
    }
    (below, inside)
}
