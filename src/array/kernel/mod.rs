//! Choosing vector routines for an element type and a processor.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod simd;
#[cfg(test)]
mod tests;

#[cfg(not(target_arch = "x86_64"))]
mod simd {
    pub(super) fn supports(kernel: super::Kernel) -> bool {
        kernel == super::Kernel::Portable
    }

    pub(super) fn routines(_: super::Kernel, _: std::any::TypeId) -> Option<super::Routines> {
        None
    }
}

use std::fmt;
use std::marker::PhantomData;

use super::algorithm::Skew;

/// The instructions that sort 32- and 64-bit integers and floats in their natural order. Other
/// types and orders always use [`Portable`](Self::Portable).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// A branchless scalar partition, and the standard library's sorts.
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
            .filter(|&kernel| simd::supports(kernel))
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

/// Routines for one element type, which is erased. Each takes a slice of it, as pointer and length.
struct Routines {
    sort: unsafe fn(*mut (), usize),
    partition: unsafe fn(*mut (), usize, *const (), bool, Skew) -> usize,
}

/// Proof that `T` is a number that this processor can sort with vectors.
pub(super) struct Vectorized<T>(Routines, PhantomData<fn(T) -> T>);

impl<T> Vectorized<T> {
    pub fn new(kernel: Kernel) -> Option<Self> {
        simd::routines(kernel, typeid::of::<T>()).map(|routines| Self(routines, PhantomData))
    }

    pub fn sort(&self, v: &mut [T]) {
        // SAFETY: the routines were looked up for `T`. `typeid` ignores lifetimes, and no number
        // has any.
        unsafe { (self.0.sort)(v.as_mut_ptr().cast(), v.len()) }
    }

    /// Moves the numbers less than `pivot` (or equal to it) to the front, and counts them.
    pub fn partition(&self, v: &mut [T], pivot: &T, or_equal: bool, skew: Skew) -> usize {
        let pivot = std::ptr::from_ref(pivot).cast();
        // SAFETY: as for `sort`.
        unsafe { (self.0.partition)(v.as_mut_ptr().cast(), v.len(), pivot, or_equal, skew) }
    }
}
