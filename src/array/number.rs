//! The primitive numbers, as bounds.

/// `f32` or `f64`.
pub trait Float: sealed::TotalOrder {}

/// A primitive integer or float.
pub trait Number: sealed::ToF64 {}

mod sealed {
    pub trait TotalOrder {
        fn total_order(&self, other: &Self) -> std::cmp::Ordering;
    }

    pub trait ToF64 {
        fn nearest_f64(&self) -> f64;
    }
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Float for $float {}

        impl sealed::TotalOrder for $float {
            #[inline]
            fn total_order(&self, other: &Self) -> std::cmp::Ordering {
                self.total_cmp(other)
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

floats!(f32 f64);
numbers!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
