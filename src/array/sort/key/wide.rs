//! Keys that are ordered as a number of up to 128 bits is: the longest integers, `Duration`, `bool`, and
//! `Option`s of the others.
//!
//! Their layout is not known, so each is read by a function for its type. Those are compiled here, once.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::cmp::Reverse;
use std::marker::PhantomData;
use std::mem::needs_drop;
use std::ptr;
use std::time::Duration;

use super::types::is_or_reverses;

/// Proof that `K` is such a key, a reference to one, or `Reverse` of either.
pub(in crate::array::sort) struct WideKey<K>(Reader, PhantomData<fn(K) -> K>);

struct Reader {
    rank_at: unsafe fn(*const ()) -> u128,
    is_reference: bool,
    /// All bits if the key is ordered the other way round from its rank, or else none.
    flipped: u128,
}

impl<K> WideKey<K> {
    pub const IS_POSSIBLE: bool = matches!(size_of::<K>(), 1..=16) && !needs_drop::<K>();

    pub fn new() -> Option<Self> {
        Some(Self(Reader::of(typeid::of::<K>())?, PhantomData))
    }

    /// A number that is ordered as the key is.
    #[inline]
    pub fn read(&self, key: &K) -> u128 {
        let Reader { rank_at, is_reference, flipped } = self.0;
        let key = ptr::from_ref(key).cast::<()>();
        // SAFETY: the reader is for `K`, and `Reverse` is transparent. So `key` points to a value of the
        // type that `rank_at` is for, or to a reference to one.
        let rank = unsafe { rank_at(if is_reference { *key.cast::<*const ()>() } else { key }) };
        rank ^ flipped
    }
}

impl Reader {
    fn of(id: TypeId) -> Option<Self> {
        macro_rules! try_each {
            ($($key:ty),*) => {$(
                if let Some(reader) = Self::if_made_of::<$key>(id) {
                    return Some(reader);
                }
            )*};
        }
        macro_rules! try_options {
            ($($key:ty),*) => { try_each!($(Option<$key>),*) };
        }
        try_each!(u128, i128, Duration, bool);
        try_options!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, char, bool, Duration);
        None
    }

    fn if_made_of<R: Ranked + 'static>(id: TypeId) -> Option<Self> {
        let is_reference = is_or_reverses::<&R>(id);
        if !is_reference && !is_or_reverses::<R>(id) {
            return None;
        }
        let is_reversed = id == TypeId::of::<Reverse<R>>() || id == TypeId::of::<Reverse<&R>>();
        let flipped = if is_reversed { u128::MAX } else { 0 };
        Some(Self { rank_at: rank_at::<R>, is_reference, flipped })
    }
}

/// # Safety
///
/// There must be an `R` at that address.
unsafe fn rank_at<R: Ranked>(key: *const ()) -> u128 {
    // SAFETY: by the caller's promise.
    unsafe { *key.cast::<R>() }.rank()
}

trait Ranked: Copy {
    /// Ordered as the values are.
    fn rank(self) -> u128;
}

macro_rules! ranks {
    (unsigned: $($unsigned:ty)*; signed: $($signed:ty)*) => {
        $(impl Ranked for $unsigned {
            fn rank(self) -> u128 {
                self as u128
            }
        })*
        $(impl Ranked for $signed {
            fn rank(self) -> u128 {
                self.abs_diff(Self::MIN) as u128
            }
        })*
    };
}

ranks!(unsigned: u8 u16 u32 u64 usize u128 char bool; signed: i8 i16 i32 i64 isize i128);

impl Ranked for Duration {
    fn rank(self) -> u128 {
        self.as_nanos()
    }
}

/// Only for types whose ranks leave room for one more.
impl<R: Ranked> Ranked for Option<R> {
    fn rank(self) -> u128 {
        self.map_or(0, |value| value.rank() + 1)
    }
}
