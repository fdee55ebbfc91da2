//! A whole sort: vector partitions down to the size of the sorting network.

use super::network::{self, REGISTERS};
use super::partition;
use super::vector::{Coding, Lane, Vector};
use crate::array::algorithm::{Skew, sample_positions};

/// Pivots are the median of a sample. A larger one gives more even halves, which is worth its
/// cost only from this length on.
const LARGE: usize = 8192;
const SMALL_SAMPLE: usize = 16;
const LARGE_SAMPLE: usize = 64;

/// # Safety
///
/// The processor must support `V`.
pub(super) unsafe fn sort<V: Vector, C: Coding>(v: &mut [V::Lane]) {
    // SAFETY: by the caller's promise.
    unsafe { sort_within::<V, C>(v, 2 * (v.len() | 1).ilog2()) }
}

/// Falls back on the standard sort after `depth` levels, so that no input makes it quadratic.
pub(super) unsafe fn sort_within<V: Vector, C: Coding>(mut v: &mut [V::Lane], mut depth: u32) {
    // SAFETY: the caller vouches for the processor, which is all that these calls need.
    unsafe {
        while v.len() > REGISTERS * V::LANES {
            if depth == 0 {
                return v.sort_unstable_by_key(|&lane| C::flip(lane));
            }
            depth -= 1;
            let pivot = match v.len() {
                LARGE.. => median_key::<V, C, LARGE_SAMPLE>(v),
                _ => median_key::<V, C, SMALL_SAMPLE>(v),
            };
            let mut below = partition::below::<V, C>(v, pivot, Skew::Even);
            if below == 0 {
                // The pivot is the minimum, so all its copies are done once they are in front.
                let Some(next) = pivot.successor() else { return };
                below = partition::below::<V, C>(v, next, Skew::Even);
            } else {
                sort_within::<V, C>(&mut v[..below], depth);
            }
            v = &mut v[below..];
        }
        network::sort::<V, C>(v);
    }
}

#[inline]
unsafe fn median_key<V: Vector, C: Coding, const N: usize>(v: &[V::Lane]) -> V::Lane {
    let mut sample = [V::Lane::MAX; N];
    for (lane, at) in sample.iter_mut().zip(sample_positions(v.len(), N)) {
        *lane = v[at];
    }
    // SAFETY: the caller vouches for the processor.
    unsafe { network::sort::<V, C>(&mut sample) };
    C::flip(sample[N / 2])
}
