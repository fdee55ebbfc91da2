//! Counts the numbers below a range of keys, and copies those within it.

use std::ops::Range;

use super::vector::Vector;
use crate::array::sort::kernel::engine::{BLOCK, Sifted};
use crate::array::sort::kernel::lane::{Coding, Lane};
use crate::array::sort::prefetch::prefetch_beyond;

/// A whole number of registers of any kind, and of them a block.
const STRIDE: usize = 32;

/// # Safety
///
/// The processor must support `V`.
#[inline(always)]
pub(super) unsafe fn sift<V: Vector>(
    block: &[V::Lane; BLOCK],
    coding: Coding,
    keys: Range<V::Lane>,
    kept: &mut [V::Lane; BLOCK],
) -> Sifted {
    // SAFETY: the caller vouches for the processor.
    unsafe {
        // A loop for each, with its coding a constant.
        match coding {
            Coding::Signed => sift_as::<V>(block, Coding::Signed, keys, kept),
            Coding::Unsigned => sift_as::<V>(block, Coding::Unsigned, keys, kept),
            Coding::Float => sift_as::<V>(block, Coding::Float, keys, kept),
        }
    }
}

#[inline(always)]
unsafe fn sift_as<V: Vector>(
    block: &[V::Lane; BLOCK],
    coding: Coding,
    keys: Range<V::Lane>,
    kept: &mut [V::Lane; BLOCK],
) -> Sifted {
    const { assert!(STRIDE.is_multiple_of(V::LANES)) };
    let mut counts = [V::Lane::ZERO; STRIDE];
    let mut within = 0;
    // SAFETY: the caller vouches for the processor. A register fits a stride. No more numbers have
    // been kept than came before it, so it fits `kept` as it does the block.
    unsafe {
        let from = V::splat(keys.start);
        let until = V::splat(keys.end);
        let mut below = V::splat(V::Lane::ZERO);
        for stride in block.as_chunks::<STRIDE>().0 {
            prefetch_beyond(stride);
            for at in (0..STRIDE).step_by(V::LANES) {
                let numbers = V::load(stride.as_ptr().add(at));
                let keys = match coding {
                    Coding::Signed => numbers,
                    Coding::Unsigned => numbers.xor(V::splat(V::Lane::MIN)),
                    Coding::Float => numbers.xor(numbers.negative_mask()),
                };
                let hits = keys.within(from, until, &mut below);
                numbers.pack(hits).store(kept.as_mut_ptr().add(within));
                within += hits.count_ones() as usize;
            }
        }
        below.store(counts.as_mut_ptr());
    }
    let below: i64 = counts[..V::LANES].iter().map(|&count| count.into()).sum();
    Sifted { below: below as usize, within }
}
