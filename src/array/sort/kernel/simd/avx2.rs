//! 256-bit vectors.

use std::arch::x86_64::*;

use super::vector::{PACK_4_LANES, PACK_8_LANES, Vector, with_features};

pub(in crate::array::sort::kernel) fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::array::sort::kernel) struct I32x8(__m256i);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::array::sort::kernel) struct I64x4(__m256i);

// Shuffles and masks are computed from these, and fold to constants where the arguments are.
with_features! { "avx2";
    fn word_indices() -> __m256i {
        _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)
    }

    fn first_words(count: usize) -> __m256i {
        _mm256_cmpgt_epi32(_mm256_set1_epi32(count as i32), word_indices())
    }

    fn shuffle_words(vector: __m256i, order: &[u32; 8]) -> __m256i {
        // SAFETY: the array is one register long.
        _mm256_permutevar8x32_epi32(vector, unsafe { _mm256_loadu_si256(order.as_ptr().cast()) })
    }

    fn join_halves(low: __m256i, high: __m256i) -> (__m256i, __m256i) {
        (_mm256_permute2x128_si256::<0x20>(low, high), _mm256_permute2x128_si256::<0x31>(low, high))
    }
}

/// The methods that differ only in how many 32-bit words make a lane.
macro_rules! common_methods {
    ($words:literal, $pack_table:ident) => {
        const LANES: usize = 8 / $words;

        fn is_available() -> bool {
            is_available()
        }

        #[inline(never)]
        #[target_feature(enable = "avx2,popcnt")]
        unsafe fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }

        with_features! { "avx2";
            unsafe fn load(from: *const Self::Lane) -> Self {
                // SAFETY: the caller vouches for the pointer.
                Self(unsafe { _mm256_loadu_si256(from.cast()) })
            }

            unsafe fn store(self, to: *mut Self::Lane) {
                // SAFETY: the caller vouches for the pointer.
                unsafe { _mm256_storeu_si256(to.cast(), self.0) }
            }

            unsafe fn replace_first(self, other: Self, count: usize) -> Self {
                Self(_mm256_blendv_epi8(self.0, other.0, first_words(count * $words)))
            }

            unsafe fn xor(self, other: Self) -> Self {
                Self(_mm256_xor_si256(self.0, other.0))
            }

            unsafe fn pack(self, mask: u32) -> Self {
                Self(shuffle_words(self.0, &$pack_table[mask as usize % $pack_table.len()]))
            }

            unsafe fn swap_lanes(self, bits: usize) -> Self {
                let order = _mm256_xor_si256(word_indices(), _mm256_set1_epi32((bits * $words) as i32));
                Self(_mm256_permutevar8x32_epi32(self.0, order))
            }

            unsafe fn blend(self, other: Self, bit: usize) -> Self {
                let bit = _mm256_set1_epi32((bit * $words) as i32);
                let mask = _mm256_cmpeq_epi32(_mm256_and_si256(word_indices(), bit), bit);
                Self(_mm256_blendv_epi8(self.0, other.0, mask))
            }
        }
    };
}

// SAFETY: it is one transparent register, `is_available` asks for the features that are enabled
// here, and a comparison gives one bit for each lane.
unsafe impl Vector for I32x8 {
    type Lane = i32;
    type Words = I32x8;

    common_methods!(1, PACK_8_LANES);

    with_features! { "avx2";
        unsafe fn splat(lane: i32) -> Self {
            Self(_mm256_set1_epi32(lane))
        }

        unsafe fn negative_mask(self) -> Self {
            Self(_mm256_srli_epi32::<1>(_mm256_srai_epi32::<31>(self.0)))
        }

        unsafe fn less(self, other: Self) -> u32 {
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(other.0, self.0))) as u32
        }

        unsafe fn within(self, from: Self, until: Self, below: &mut Self) -> u32 {
            let are_below = _mm256_cmpgt_epi32(from.0, self.0);
            let are_before = _mm256_cmpgt_epi32(until.0, self.0);
            below.0 = _mm256_sub_epi32(below.0, are_below);
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_xor_si256(are_below, are_before))) as u32
        }

        unsafe fn min_max(self, other: Self) -> (Self, Self) {
            (Self(_mm256_min_epi32(self.0, other.0)), Self(_mm256_max_epi32(self.0, other.0)))
        }

        unsafe fn interleave(self, other: Self) -> (Self, Self) {
            let (low, high) = join_halves(_mm256_unpacklo_epi32(self.0, other.0), _mm256_unpackhi_epi32(self.0, other.0));
            (Self(low), Self(high))
        }
    }
}

// SAFETY: it is one transparent register, `is_available` asks for the features that are enabled
// here, and a comparison gives one bit for each lane.
unsafe impl Vector for I64x4 {
    type Lane = i64;
    type Words = I32x8;

    common_methods!(2, PACK_4_LANES);

    with_features! { "avx2";
        unsafe fn splat(lane: i64) -> Self {
            Self(_mm256_set1_epi64x(lane))
        }

        unsafe fn negative_mask(self) -> Self {
            Self(_mm256_srli_epi64::<1>(_mm256_cmpgt_epi64(_mm256_setzero_si256(), self.0)))
        }

        unsafe fn less(self, other: Self) -> u32 {
            _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(other.0, self.0))) as u32
        }

        unsafe fn within(self, from: Self, until: Self, below: &mut Self) -> u32 {
            let are_below = _mm256_cmpgt_epi64(from.0, self.0);
            let are_before = _mm256_cmpgt_epi64(until.0, self.0);
            below.0 = _mm256_sub_epi64(below.0, are_below);
            _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_xor_si256(are_below, are_before))) as u32
        }

        unsafe fn min_max(self, other: Self) -> (Self, Self) {
            let swap = _mm256_cmpgt_epi64(self.0, other.0);
            (Self(_mm256_blendv_epi8(self.0, other.0, swap)), Self(_mm256_blendv_epi8(other.0, self.0, swap)))
        }

        unsafe fn interleave(self, other: Self) -> (Self, Self) {
            let (low, high) = join_halves(_mm256_unpacklo_epi64(self.0, other.0), _mm256_unpackhi_epi64(self.0, other.0));
            (Self(low), Self(high))
        }
    }
}
