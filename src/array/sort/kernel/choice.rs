//! Choosing the kernel for a processor.

use std::fmt;

use super::engine::Engine;
use super::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::simd;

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
    ///
    /// ```
    /// use lazy_effects::array::Kernel;
    ///
    /// assert_eq!(Kernel::available().next(), Some(Kernel::Portable));
    /// assert_eq!(Kernel::available().last(), Some(Kernel::default()));
    /// ```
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

    /// That of the portable kernel, if the processor cannot run this one.
    pub(super) fn narrow_engine(self) -> &'static dyn Engine<i32> {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => simd::engine::<simd::I32x8>().unwrap_or(&Portable),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => simd::engine::<simd::I32x16>().unwrap_or(&Portable),
            _ => &Portable,
        }
    }

    /// The same, for 64-bit numbers.
    pub(super) fn wide_engine(self) -> &'static dyn Engine<i64> {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => simd::engine::<simd::I64x4>().unwrap_or(&Portable),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => simd::engine::<simd::I64x8>().unwrap_or(&Portable),
            _ => &Portable,
        }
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
