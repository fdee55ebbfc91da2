//! The primitive numbers, as bounds.

/// `f32` or `f64`.
pub trait Float: sealed::TotalOrder {}

/// A primitive integer or float.
pub trait Number: sealed::ToF64 {}

mod sealed {
    pub trait TotalOrder: Copy {
        fn total_order(&self, other: &Self) -> std::cmp::Ordering;

        fn negated_if(self, is_negated: bool) -> Self;

        /// In the order in which the zeros tie, and all NaNs tie for last.
        fn is_before(self, other: Self) -> bool;

        /// A number that ascends in that order.
        fn rank(self) -> u64;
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
            fn negated_if(self, is_negated: bool) -> Self {
                Self::from_bits(self.to_bits() ^ <$unsigned>::from(is_negated).rotate_right(1))
            }

            #[inline]
            fn is_before(self, other: Self) -> bool {
                (self < other) | (other.is_nan() & !self.is_nan())
            }

            #[inline]
            fn rank(self) -> u64 {
                const SIGN: $unsigned = 1 << (<$unsigned>::BITS - 1);
                let bits = self.to_bits();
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
