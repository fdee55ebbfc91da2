//! Sorts a few wide numbers by the leading bits of their keys.
//!
//! Those bits and an index fit a 32-bit word, and twice as many words fit the registers. AVX2 also
//! orders two registers of words in fewer instructions.

use super::network;
use super::vector::Vector;
use crate::array::sort::kernel::lane::Lane;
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
pub(super) unsafe fn sort<V: Vector>(v: &mut [V::Lane]) -> Prefix {
    let prefix = Prefix::spanning(v, i32::BITS - 1 - INDEX_BITS);
    let Words(words) = &mut Words([i32::MAX; MAX_LEN]);
    let mut copy = [V::Lane::ZERO; MAX_LEN];
    copy[..v.len()].copy_from_slice(v);
    for ((word, &key), at) in words.iter_mut().zip(&*v).zip(0..) {
        *word = (prefix.of(key) as i32) << INDEX_BITS | at;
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
