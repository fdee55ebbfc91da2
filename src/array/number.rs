//! The primitive numbers, as bounds.

/// `f32` or `f64`.
pub trait Float: sealed::TotalOrder {}

/// A primitive integer or float.
pub trait Number: sealed::ToF64 {}

mod sealed {
    pub trait TotalOrder {
        fn total_order(&self, other: &Self) -> std::cmp::Ordering;

        /// A number that ascends as the float does, or descends. The zeros get the same, and every NaN
        /// gets the greatest.
        fn rank(self, is_reversed: bool) -> u64;
    }

    pub trait ToF64: Copy + PartialOrd {
        fn nearest_f64(&self) -> f64;
    }
}

macro_rules! floats {
    ($($float:ty: $unsigned:ty, $signed:ty;)*) => {$(
        impl Float for $float {}

        impl sealed::TotalOrder for $float {
            #[inline]
            fn total_order(&self, other: &Self) -> std::cmp::Ordering {
                self.total_cmp(other)
            }

            #[inline]
            fn rank(self, is_reversed: bool) -> u64 {
                const SIGN: $unsigned = 1 << (<$unsigned>::BITS - 1);
                let bits = self.to_bits() ^ if is_reversed { SIGN } else { 0 };
                let magnitude = bits & !SIGN;
                // All ones if it is negative, which the next line turns into a negation.
                let negative = (bits as $signed >> (<$unsigned>::BITS - 1)) as $unsigned;
                let ascending = (magnitude ^ negative).wrapping_sub(negative) ^ SIGN;
                let rank = if self.is_nan() { <$unsigned>::MAX } else { ascending };
                rank.into()
            }
        }
    )*};
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Number for $number {}

        impl sealed::ToF64 for $number {
            #[inline]
            fn nearest_f64(&self) -> f64 {
                *self as f64
            }
        }
    )*};
}

floats! {
    f32: u32, i32;
    f64: u64, i64;
}
numbers!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
