//! The vector kernels for x86-64. Each algorithm is written once, over `vector::Vector`.

mod avx2;
mod avx512;
mod network;
mod partition;
mod prefixes;
mod sift;
mod vector;

use std::any::TypeId;
use std::marker::PhantomData;
use std::ops::Range;

use self::vector::{Coding, Vector};
use super::engine::{BLOCK, Engine};
use super::lane::{Float, Signed, Unsigned};
use super::radix::Prefix;
use super::routines::{Routines, for_element};
use crate::array::sort::generic::Skew;

pub(super) use self::avx2::is_available as has_avx2;
pub(super) use self::avx512::is_available as has_avx512;

pub(super) fn avx2(element: TypeId) -> Option<Routines> {
    over::<avx2::I32x8, avx2::I64x4>(element)
}

pub(super) fn avx512(element: TypeId) -> Option<Routines> {
    over::<avx512::I32x16, avx512::I64x8>(element)
}

fn over<V32: Vector<Lane = i32>, V64: Vector<Lane = i64>>(element: TypeId) -> Option<Routines> {
    for_element!(element, Simd<V32>, Simd<V64>)
}

/// Only `new` makes one, once it has checked the processor.
struct Simd<V, C>(PhantomData<(V, C)>);

impl<V, C> Clone for Simd<V, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V, C> Copy for Simd<V, C> {}

impl<V: Vector, C: Coding> Engine for Simd<V, C> {
    type Lane = V::Lane;
    type Coding = C;

    const SHORT: usize = network::REGISTERS * V::LANES;
    const PREFIXED: usize = if V::LANES <= 4 { prefixes::MAX_LEN } else { Self::SHORT };
    const RADIX_FROM: usize = if V::LANES <= 4 { 1024 } else { usize::MAX };
    const HAS_VECTORS: bool = true;

    fn new() -> Option<Self> {
        V::is_available().then_some(Self(PhantomData))
    }

    #[inline]
    fn below(self, v: &mut [V::Lane], bound: V::Lane, skew: Skew) -> usize {
        // SAFETY: `new` has checked the processor.
        unsafe { partition::below::<V, C>(v, bound, skew) }
    }

    #[inline]
    fn sift(
        self,
        block: &[V::Lane; BLOCK],
        keys: Range<V::Lane>,
        kept: &mut [V::Lane; BLOCK],
    ) -> (usize, usize) {
        // SAFETY: the same.
        unsafe {
            V::enabled(
                #[inline(always)]
                || sift::sift::<V, C>(block, keys, kept),
            )
        }
    }

    #[inline]
    fn sort_by_prefix(self, v: &mut [V::Lane]) -> Option<Prefix> {
        if const { Self::PREFIXED == Self::SHORT } || v.len() > Self::PREFIXED {
            return None;
        }
        // SAFETY: the same.
        Some(unsafe {
            V::enabled(
                #[inline(always)]
                || prefixes::sort::<V, C>(v),
            )
        })
    }

    #[inline]
    fn sort_short(self, v: &mut [V::Lane]) {
        // SAFETY: the same.
        unsafe { network::sort::<V, C>(v) }
    }
}
