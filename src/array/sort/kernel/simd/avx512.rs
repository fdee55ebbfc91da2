//! 512-bit vectors.

use std::arch::x86_64::*;

use super::vector::{PACK_8_LANES, Vector, with_features};

pub(in crate::array::sort::kernel) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("popcnt")
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::array::sort::kernel) struct I32x16(__m512i);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(in crate::array::sort::kernel) struct I64x8(__m512i);

// Shuffles and masks are computed from this, and fold to constants where the arguments are.
with_features! { "avx512f";
    fn word_indices() -> __m512i {
        _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
    }
}

#[inline]
fn first_words(count: usize) -> __mmask16 {
    ((1_u32 << count) - 1) as __mmask16
}

/// The methods that differ only in how many 32-bit words make a lane.
macro_rules! common_methods {
    ($words:literal) => {
        const LANES: usize = 16 / $words;

        fn is_available() -> bool {
            is_available()
        }

        #[inline(never)]
        #[target_feature(enable = "avx512f,popcnt")]
        unsafe fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }

        with_features! { "avx512f";
            unsafe fn load(from: *const Self::Lane) -> Self {
                // SAFETY: the caller vouches for the pointer.
                Self(unsafe { _mm512_loadu_si512(from.cast()) })
            }

            unsafe fn store(self, to: *mut Self::Lane) {
                // SAFETY: the caller vouches for the pointer.
                unsafe { _mm512_storeu_si512(to.cast(), self.0) }
            }

            unsafe fn replace_first(self, other: Self, count: usize) -> Self {
                Self(_mm512_mask_blend_epi32(first_words(count * $words), self.0, other.0))
            }

            unsafe fn xor(self, other: Self) -> Self {
                Self(_mm512_xor_si512(self.0, other.0))
            }

            unsafe fn swap_lanes(self, bits: usize) -> Self {
                let order = _mm512_xor_si512(word_indices(), _mm512_set1_epi32((bits * $words) as i32));
                Self(_mm512_permutexvar_epi32(order, self.0))
            }
        }
    };
}

// SAFETY: it is one transparent register, `is_available` asks for the features that are enabled
// here, and a comparison gives one bit for each lane.
unsafe impl Vector for I32x16 {
    type Lane = i32;
    type Words = I32x16;

    common_methods!(1);

    with_features! { "avx512f,popcnt";
        unsafe fn splat(lane: i32) -> Self {
            Self(_mm512_set1_epi32(lane))
        }

        unsafe fn negative_mask(self) -> Self {
            Self(_mm512_srli_epi32::<1>(_mm512_srai_epi32::<31>(self.0)))
        }

        unsafe fn less(self, other: Self) -> u32 {
            _mm512_cmplt_epi32_mask(self.0, other.0).into()
        }

        unsafe fn within(self, from: Self, until: Self, below: &mut Self) -> u32 {
            let are_below = _mm512_cmplt_epi32_mask(self.0, from.0);
            below.0 = _mm512_mask_add_epi32(below.0, are_below, below.0, _mm512_set1_epi32(1));
            u32::from(are_below ^ _mm512_cmplt_epi32_mask(self.0, until.0))
        }

        unsafe fn min_max(self, other: Self) -> (Self, Self) {
            (Self(_mm512_min_epi32(self.0, other.0)), Self(_mm512_max_epi32(self.0, other.0)))
        }

        // A table for sixteen lanes would not fit the cache. The lanes that go to the back are
        // compressed and reversed, and the others compressed over what that leaves unused.
        unsafe fn pack(self, mask: u32) -> Self {
            let mask = mask as __mmask16;
            let reversed = _mm512_xor_si512(word_indices(), _mm512_set1_epi32(15));
            let back = _mm512_permutexvar_epi32(reversed, _mm512_mask_compress_epi32(self.0, !mask, self.0));
            Self(_mm512_mask_compress_epi32(back, mask, self.0))
        }

        unsafe fn blend(self, other: Self, bit: usize) -> Self {
            let mask = _mm512_test_epi32_mask(word_indices(), _mm512_set1_epi32(bit as i32));
            Self(_mm512_mask_blend_epi32(mask, self.0, other.0))
        }

        unsafe fn interleave(self, other: Self) -> (Self, Self) {
            let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            let high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
            (Self(_mm512_permutex2var_epi32(self.0, low, other.0)), Self(_mm512_permutex2var_epi32(self.0, high, other.0)))
        }
    }
}

// SAFETY: it is one transparent register, `is_available` asks for the features that are enabled
// here, and a comparison gives one bit for each lane.
unsafe impl Vector for I64x8 {
    type Lane = i64;
    type Words = I32x16;

    common_methods!(2);

    with_features! { "avx512f";
        unsafe fn splat(lane: i64) -> Self {
            Self(_mm512_set1_epi64(lane))
        }

        unsafe fn negative_mask(self) -> Self {
            Self(_mm512_srli_epi64::<1>(_mm512_srai_epi64::<63>(self.0)))
        }

        unsafe fn less(self, other: Self) -> u32 {
            _mm512_cmplt_epi64_mask(self.0, other.0).into()
        }

        unsafe fn within(self, from: Self, until: Self, below: &mut Self) -> u32 {
            let are_below = _mm512_cmplt_epi64_mask(self.0, from.0);
            below.0 = _mm512_mask_add_epi64(below.0, are_below, below.0, _mm512_set1_epi64(1));
            u32::from(are_below ^ _mm512_cmplt_epi64_mask(self.0, until.0))
        }

        unsafe fn min_max(self, other: Self) -> (Self, Self) {
            (Self(_mm512_min_epi64(self.0, other.0)), Self(_mm512_max_epi64(self.0, other.0)))
        }

        unsafe fn pack(self, mask: u32) -> Self {
            let order = &PACK_8_LANES[mask as usize % PACK_8_LANES.len()];
            // SAFETY: the array is as long as what is loaded.
            let order = unsafe { _mm256_loadu_si256(order.as_ptr().cast()) };
            Self(_mm512_permutexvar_epi64(_mm512_cvtepu32_epi64(order), self.0))
        }

        unsafe fn blend(self, other: Self, bit: usize) -> Self {
            let mask = _mm512_test_epi64_mask(_mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7), _mm512_set1_epi64(bit as i64));
            Self(_mm512_mask_blend_epi64(mask, self.0, other.0))
        }

        unsafe fn interleave(self, other: Self) -> (Self, Self) {
            let low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
            let high = _mm512_add_epi64(low, _mm512_set1_epi64(4));
            (Self(_mm512_permutex2var_epi64(self.0, low, other.0)), Self(_mm512_permutex2var_epi64(self.0, high, other.0)))
        }
    }
}
