//! Keys that are integers of up to 64 bits.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::cmp::Reverse;
use std::marker::PhantomData;
use std::mem::needs_drop;
use std::ptr;

use super::types::{is_or_reverses, may_be};

/// Proof that `K` is an integer of up to 64 bits or a `char`, a reference to one, or `Reverse` of
/// either.
pub(in crate::array::sort) struct IntegerKey<K>(IntegerLayout, PhantomData<fn(K) -> K>);

struct IntegerLayout {
    is_reference: bool,
    /// The size of the integer itself.
    width: usize,
    /// Flipping these bits gives an unsigned number that is ordered as the key is.
    flipped: u64,
}

impl<K> IntegerKey<K> {
    pub const IS_POSSIBLE: bool = matches!(size_of::<K>(), 1 | 2 | 4 | 8) && !needs_drop::<K>();

    pub fn new() -> Option<Self> {
        Some(Self(IntegerLayout::of(typeid::of::<K>())?, PhantomData))
    }

    pub fn bits(&self) -> u32 {
        8 * self.0.width as u32
    }

    /// A number that is ordered as the key is.
    #[inline]
    pub fn read(&self, key: &K) -> u64 {
        let key = ptr::from_ref(key).cast::<()>();
        // SAFETY: the layout is that of `K`, and `Reverse` is transparent. So `key` points to a
        // reference to an integer of that width, or else to an integer of its own size.
        let bits = unsafe {
            if const { may_be::<K, &u8>() } && self.0.is_reference {
                read_unsigned(*key.cast::<*const ()>(), self.0.width)
            } else {
                read_unsigned(key, size_of::<K>())
            }
        };
        bits ^ self.0.flipped
    }
}

/// # Safety
///
/// There must be an integer of `width` bytes, which is 1, 2, 4 or 8, at that address.
#[inline]
unsafe fn read_unsigned(integer: *const (), width: usize) -> u64 {
    // SAFETY: by the caller's promise.
    unsafe {
        match width {
            1 => u64::from(*integer.cast::<u8>()),
            2 => u64::from(*integer.cast::<u16>()),
            4 => u64::from(*integer.cast::<u32>()),
            _ => *integer.cast::<u64>(),
        }
    }
}

impl IntegerLayout {
    fn of(id: TypeId) -> Option<Self> {
        macro_rules! try_each {
            ($is_signed:literal: $($integer:ty)*) => {$(
                if let Some(layout) = Self::if_made_of::<$integer>(id, $is_signed) {
                    return Some(layout);
                }
            )*};
        }
        try_each!(true: i64 i32 isize i16 i8);
        try_each!(false: u64 u32 usize u16 u8 char);
        None
    }

    fn if_made_of<I: 'static>(id: TypeId, is_signed: bool) -> Option<Self> {
        let is_reference = is_or_reverses::<&I>(id);
        if !is_reference && !is_or_reverses::<I>(id) {
            return None;
        }
        let width = size_of::<I>();
        let sign = u64::from(is_signed) << (8 * width - 1);
        let is_reversed = id == TypeId::of::<Reverse<I>>() || id == TypeId::of::<Reverse<&I>>();
        Some(Self { is_reference, width, flipped: if is_reversed { !sign } else { sign } })
    }
}
