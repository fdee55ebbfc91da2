//! A whole sort: vector partitions down to the size of the sorting network.

use super::network::{self, REGISTERS};
use super::partition;
use super::vector::{Coding, Lane, Vector};
use crate::array::algorithm::{Skew, sample_positions};

/// From this length on, the pivot is the median of a sample of this size, and below it an estimate
/// from nine. A better pivot gives more even halves, but costs about as much as a short partition.
const LARGE: usize = 8192;
const SAMPLE: usize = 64;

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
            let pivot =
                if v.len() < LARGE { ninther_key::<V::Lane, C>(v) } else { median_key::<V, C>(v) };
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
fn ninther_key<L: Lane, C: Coding>(v: &[L]) -> L {
    let median = |a: L, b: L, c: L| a.min(b).max(a.max(b).min(c));
    let step = v.len() / 9;
    let key = |ninth: usize| C::flip(v[ninth * step + step / 2]);
    let spread = |first| median(key(first), key(first + 3), key(first + 6));
    median(spread(0), spread(1), spread(2))
}

unsafe fn median_key<V: Vector, C: Coding>(v: &[V::Lane]) -> V::Lane {
    let mut sample = [V::Lane::MAX; SAMPLE];
    for (lane, at) in sample.iter_mut().zip(sample_positions(v.len(), SAMPLE)) {
        *lane = v[at];
    }
    // SAFETY: the caller vouches for the processor.
    unsafe { network::sort::<V, C>(&mut sample) };
    C::flip(sample[SAMPLE / 2])
}
