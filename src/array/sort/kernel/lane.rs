//! Every number as a signed integer of its width, so that each algorithm is written once.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// `i32` or `i64`.
pub(super) trait Lane:
    Copy
    + Ord
    + Default
    + Into<i64>
    + BitXor<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Not<Output = Self>
{
    const MIN: Self;
    const MAX: Self;

    fn successor(self) -> Option<Self>;

    fn wrapping_sub(self, other: Self) -> Self;

    /// Every bit but the sign if negative, or else none.
    fn negative_mask(self) -> Self;
}

macro_rules! lane {
    ($($signed:ty),*) => {$(
        impl Lane for $signed {
            const MIN: Self = Self::MIN;
            const MAX: Self = Self::MAX;

            #[inline]
            fn successor(self) -> Option<Self> {
                self.checked_add(1)
            }

            #[inline]
            fn wrapping_sub(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline]
            fn negative_mask(self) -> Self {
                (self >> (Self::BITS - 1)) & Self::MAX
            }
        }
    )*};
}

lane!(i32, i64);

/// Turns a number's bits into a *key*, which orders as a signed integer, and back: each of these
/// maps is its own inverse. No bit is ever lost, so NaNs and -0.0 come through unchanged.
pub(super) trait Coding {
    fn flip<L: Lane>(lane: L) -> L;
}

pub(super) struct Signed;
pub(super) struct Unsigned;
/// In the order of `total_cmp`.
pub(super) struct Float;

impl Coding for Signed {
    #[inline(always)]
    fn flip<L: Lane>(lane: L) -> L {
        lane
    }
}

impl Coding for Unsigned {
    #[inline(always)]
    fn flip<L: Lane>(lane: L) -> L {
        lane ^ L::MIN
    }
}

impl Coding for Float {
    #[inline(always)]
    fn flip<L: Lane>(lane: L) -> L {
        lane ^ lane.negative_mask()
    }
}

/// The standard sort. It knows no kernel, so that it is compiled once for each type of number.
pub(super) fn sort_plainly<L: Lane, C: Coding>(v: &mut [L]) {
    v.sort_unstable_by_key(|&lane| C::flip(lane));
}
