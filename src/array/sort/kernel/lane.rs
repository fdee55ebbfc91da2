//! Every number as a signed integer of its width, so that each algorithm is compiled once a width.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// `i32` or `i64`.
pub(super) trait Lane:
    'static
    + Copy
    + Ord
    + Default
    + Into<i64>
    + BitXor<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Not<Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    const MIN: Self;
    const MAX: Self;

    /// Undoes `into`.
    fn truncated(wide: i64) -> Self;
    fn successor(self) -> Option<Self>;
    fn wrapping_sub(self, other: Self) -> Self;
    /// Every bit but the sign if negative, or else none.
    fn negative_mask(self) -> Self;
}

macro_rules! lane {
    ($($signed:ty),*) => {$(
        impl Lane for $signed {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const MIN: Self = Self::MIN;
            const MAX: Self = Self::MAX;

            #[inline]
            fn truncated(wide: i64) -> Self {
                wide as Self
            }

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

/// How a number's bits become its *key*, which orders as a signed integer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coding {
    Signed,
    Unsigned,
    /// In the order of `total_cmp`.
    Float,
}

impl Coding {
    /// Turns a number into its key, or a key into its number. No bit is lost, so NaNs and -0.0 come
    /// through unchanged.
    #[inline]
    pub fn flip<L: Lane>(self, lane: L) -> L {
        lane ^ self.flipped_bits(lane)
    }

    /// Inlined into the engines, so that it uses their vectors.
    #[inline(always)]
    pub fn flip_all<L: Lane>(self, v: &mut [L]) {
        match self {
            Self::Signed => {}
            Self::Unsigned => v.iter_mut().for_each(|lane| *lane = Self::Unsigned.flip(*lane)),
            Self::Float => v.iter_mut().for_each(|lane| *lane = Self::Float.flip(*lane)),
        }
    }

    /// The test for the numbers whose keys are below `key`.
    pub fn below<L: Lane>(self, key: L) -> Below<L> {
        Below { key, mask: self.flipped_bits(key) }
    }

    #[inline]
    fn flipped_bits<L: Lane>(self, lane: L) -> L {
        match self {
            Self::Signed => L::ZERO,
            Self::Unsigned => L::MIN,
            Self::Float => lane.negative_mask(),
        }
    }
}

/// Compares numbers of any coding with one key, by flipping them all as that key is flipped. For a
/// float of the other sign those are the wrong bits, but then the sign alone decides.
#[derive(Clone, Copy)]
pub(super) struct Below<L> {
    pub key: L,
    pub mask: L,
}

impl<L: Lane> Below<L> {
    #[inline]
    pub fn holds(self, lane: L) -> bool {
        lane ^ self.mask < self.key
    }

    /// The test for all the other numbers, unless that is every number. Flipping all bits turns the
    /// order round.
    pub fn negated(self) -> Option<Self> {
        Some(Self { key: (!self.key).successor()?, mask: !self.mask })
    }
}
