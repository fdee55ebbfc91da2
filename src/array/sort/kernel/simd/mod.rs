//! The vector kernels for x86-64. Each algorithm is written once, over `vector::Vector`.
//!
//! Only `Vector::enabled` is compiled with a processor's features, so whatever uses its vectors must be
//! inlined into a call of that. This is the reason for each `#[inline(always)]` here.
#![allow(unsafe_code)]

mod avx2;
mod avx512;
mod network;
mod partition;
mod prefixes;
mod sift;
mod vector;

use std::marker::PhantomData;
use std::ops::Range;

use self::vector::Vector;
use super::engine::{BLOCK, Engine, Sifted, Tuning};
use super::lane::{Below, Coding};
use super::radix::Prefix;
use crate::array::sort::skew::Skew;

pub(super) use self::avx2::{I32x8, I64x4, is_available as has_avx2};
pub(super) use self::avx512::{I32x16, I64x8, is_available as has_avx512};

/// Only `engine` makes one, once it has checked the processor.
struct Simd<V>(PhantomData<V>);

/// `None` if the processor does not have these vectors.
pub(super) fn engine<V: Vector>() -> Option<&'static dyn Engine<V::Lane>> {
    if V::is_available() { Some(&Simd::<V>(PhantomData)) } else { None }
}

impl<V: Vector> Simd<V> {
    /// With so few lanes, sorting by leading bits beats comparing whole keys.
    const HAS_FEW_LANES: bool = V::LANES <= 4;
}

impl<V: Vector> Engine<V::Lane> for Simd<V> {
    fn tuning(&self) -> Tuning {
        let short_len = network::REGISTERS * V::LANES;
        Tuning {
            short_len,
            prefixed_len: if Self::HAS_FEW_LANES { prefixes::MAX_LEN } else { short_len },
            radix_from: if Self::HAS_FEW_LANES { 1024 } else { usize::MAX },
            has_vectors: true,
        }
    }

    fn partition(&self, v: &mut [V::Lane], below: Below<V::Lane>, skew: Skew) -> usize {
        // SAFETY: `engine` has checked the processor.
        unsafe { partition::partition::<V>(v, below, skew) }
    }

    fn sift(
        &self,
        block: &[V::Lane; BLOCK],
        coding: Coding,
        keys: Range<V::Lane>,
        kept: &mut [V::Lane; BLOCK],
    ) -> Sifted {
        // SAFETY: the same.
        unsafe {
            V::enabled(
                #[inline(always)]
                || sift::sift::<V>(block, coding, keys, kept),
            )
        }
    }

    fn flip_all(&self, v: &mut [V::Lane], coding: Coding) {
        // SAFETY: the same.
        unsafe {
            V::enabled(
                #[inline(always)]
                || coding.flip_all(v),
            );
        }
    }

    fn sort_short(&self, keys: &mut [V::Lane]) {
        // SAFETY: the same.
        unsafe { network::sort::<V>(keys) }
    }

    fn sort_by_prefix(&self, keys: &mut [V::Lane]) -> Option<Prefix> {
        if const { !Self::HAS_FEW_LANES } {
            return None;
        }
        // SAFETY: the same.
        Some(unsafe {
            V::enabled(
                #[inline(always)]
                || prefixes::sort::<V>(keys),
            )
        })
    }
}
