//! Sorts a few wide numbers by the leading bits of their keys.
//!
//! Those bits and an index fit a 32-bit word, and twice as many words fit the registers. AVX2 also
//! orders two registers of words in fewer instructions.

use super::network;
use super::vector::{Coding, Vector};
use crate::array::sort::kernel::radix::Prefix;

pub(super) const MAX_LEN: usize = 1 << INDEX_BITS;

const INDEX_BITS: u32 = 7;

#[repr(align(64))]
struct Words([i32; MAX_LEN]);

/// Returns the prefix that it has sorted by, which is the whole key if that is as good.
///
/// # Safety
///
/// The processor must support `V`.
#[inline(always)]
pub(super) unsafe fn sort<V: Vector, C: Coding>(v: &mut [V::Lane]) -> Prefix {
    let prefix = Prefix::spanning::<V::Lane, C>(v, i32::BITS - 1 - INDEX_BITS);
    let (Words(words), copy) =
        (&mut Words([i32::MAX; MAX_LEN]), &mut [V::Lane::default(); MAX_LEN]);
    for (((word, copy), &lane), at) in words.iter_mut().zip(&mut *copy).zip(&*v).zip(0..) {
        (*word, *copy) = ((prefix.of::<V::Lane, C>(lane) as i32) << INDEX_BITS | at, lane);
    }
    // SAFETY: the caller vouches for the processor, and `Words` needs no more of it.
    unsafe { network::sort_whole::<V::Words>(words) };
    let words = &words[..v.len()];
    for (lane, &word) in v.iter_mut().zip(words) {
        *lane = copy[word as usize % MAX_LEN];
    }
    let closest = words.windows(2).map(|pair| pair[0] ^ pair[1]).fold(i32::MAX, i32::min);
    if closest >> INDEX_BITS == 0 { prefix } else { Prefix::WHOLE }
}
