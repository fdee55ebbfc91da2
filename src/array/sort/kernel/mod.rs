//! Choosing the routines for a type of number and a processor.
#![allow(unsafe_code)]

mod engine;
#[cfg(all(test, target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod guard_pages;
mod lane;
mod pick;
mod portable;
mod quicksort;
mod radix;
mod routines;
#[cfg(target_arch = "x86_64")]
mod simd;
#[cfg(test)]
mod tests;

use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

use self::lane::{Float, Signed, Unsigned};
use self::portable::Portable;
use self::routines::{Erased, Routines, for_element};
use super::generic::{Skew, swap_ends};

/// The instructions that sort 32- and 64-bit integers and floats, and the keys of other elements
/// if those are integers or strings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Plain Rust, for any processor.
    Portable,
    /// 256-bit vectors, on x86-64.
    Avx2,
    /// 512-bit vectors, on x86-64.
    Avx512,
}

impl Kernel {
    /// The kernels that this processor can run, slowest first.
    pub fn available() -> impl DoubleEndedIterator<Item = Self> + Clone {
        [Self::Portable, Self::Avx2, Self::Avx512]
            .into_iter()
            .filter(|kernel| kernel.is_available())
    }

    fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => simd::has_avx2(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => simd::has_avx512(),
            other => other == Self::Portable,
        }
    }

    /// Those of the portable kernel, if the processor cannot run this one.
    fn routines(self, element: TypeId) -> Option<Routines> {
        let vectorized = match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => simd::avx2(element),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => simd::avx512(element),
            _ => None,
        };
        vectorized.or_else(|| for_element!(element, Portable<i32>, Portable<i64>))
    }
}

/// The fastest that this processor can run.
impl Default for Kernel {
    fn default() -> Self {
        Self::available().next_back().unwrap_or(Self::Portable)
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portable => "portable",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        })
    }
}

/// Proof that `T` is a number that the kernels can sort.
pub(in crate::array) struct Numbers<T>(Routines, PhantomData<fn(T) -> T>);

impl<T> Numbers<T> {
    #[inline]
    pub fn new(kernel: Kernel) -> Option<Self> {
        kernel.routines(typeid::of::<T>()).map(|routines| Self(routines, PhantomData))
    }

    pub fn sort(&self, v: &mut [T]) {
        // SAFETY: the routines were looked up for `T`. `typeid` ignores lifetimes, and no number
        // has any.
        unsafe { (self.0.sort)(erased(v)) }
    }

    /// Puts the `wanted` ranks in their places, and returns a range around them that is.
    pub fn select(&self, v: &mut [T], wanted: Range<usize>) -> Range<usize> {
        // SAFETY: as for `sort`.
        unsafe { (self.0.select)(erased(v), wanted) }
    }

    /// Swaps the numbers of these ranks, in order, into the places from `to` on. `false`, with
    /// nothing moved, if it finds no quick way.
    pub fn pick(&self, v: &mut [T], ranks: Range<usize>, to: usize) -> bool {
        // SAFETY: as for `sort`.
        unsafe { (self.0.pick)(erased(v), ranks, to) }
    }

    /// Moves the numbers that come before `pivot` (or equal it) to the front, and counts them.
    pub fn partition(
        &self,
        v: &mut [T],
        pivot: &T,
        or_equal: bool,
        skew: Skew,
        is_reversed: bool,
    ) -> usize {
        let pivot = std::ptr::from_ref(pivot).cast();
        let skew = if is_reversed { skew.mirrored() } else { skew };
        // SAFETY: as for `sort`.
        let lesser = unsafe { (self.0.partition)(erased(v), pivot, or_equal != is_reversed, skew) };
        if is_reversed { swap_ends(v, lesser) } else { lesser }
    }

    #[inline]
    pub fn copy(&self, number: &T) -> T {
        // SAFETY: every type that has routines is `Copy`.
        unsafe { std::ptr::read(number) }
    }
}

fn erased<T>(v: &mut [T]) -> Erased {
    (v.as_mut_ptr().cast(), v.len())
}
