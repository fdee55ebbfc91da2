//! Recognising the keys whose order can be read from their bits: integers and strings.
//!
//! Stable Rust cannot specialise on a type, so this compares type ids, which ignore lifetimes. In an
//! optimised build all of it folds to a constant.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::rc::Rc;
use std::sync::Arc;

/// Gives a number that is ordered as the key is.
pub(in crate::array) type ReadNumber<K> = fn(&K) -> u64;

/// Gives the bytes of a string, and says whether the key is ordered the other way round.
pub(in crate::array) type ReadText<K> = (fn(&K) -> &[u8], bool);

/// Tries each type, a reference to it, and `Reverse` of both.
macro_rules! first_of {
    ($read:ident for $key:ty: $($known:ty),*) => {
        None$(
            .or_else($read::<$key, $known>)
            .or_else($read::<$key, &'static $known>)
            .or_else($read::<$key, Reverse<$known>>)
            .or_else($read::<$key, Reverse<&'static $known>>)
        )*
    };
}

#[inline(always)]
pub(in crate::array) fn as_number<K>() -> Option<ReadNumber<K>> {
    first_of!(number for K: i64, u64, i32, u32, isize, usize, i16, u16, i8, u8, char)
}

#[inline(always)]
pub(in crate::array) fn as_text<K>() -> Option<ReadText<K>> {
    first_of!(text for K: &'static str, String, Box<str>, Rc<str>, Arc<str>, Cow<'static, str>)
        .or(first_of!(text for K: &'static [u8], Vec<u8>, Box<[u8]>))
}

/// Whether `T` is a primitive number, of which equal ones cannot be told apart.
#[inline(always)]
pub(in crate::array) fn is_plain_number<T>() -> bool {
    macro_rules! is_any {
        ($($number:ty)*) => { $(is::<T, $number>())||* };
    }
    is_any!(i64 u64 f64 i32 u32 f32 isize usize i8 u8 i16 u16 i128 u128)
}

#[inline(always)]
fn is<K, Known: 'static>() -> bool {
    size_of::<K>() == size_of::<Known>() && typeid::of::<K>() == TypeId::of::<Known>()
}

#[inline(always)]
fn number<K, Known: Number>() -> Option<ReadNumber<K>> {
    // SAFETY: `K` is `Known` but for lifetimes, and `bits` keeps no reference.
    is::<K, Known>().then_some(|key| unsafe { &*std::ptr::from_ref(key).cast::<Known>() }.bits())
}

#[inline(always)]
fn text<K, Known: Text>() -> Option<ReadText<K>> {
    // SAFETY: `K` is `Known` but for lifetimes, and the bytes are lent only for as long as the key.
    let read: fn(&K) -> &[u8] = |key| unsafe { &*std::ptr::from_ref(key).cast::<Known>() }.bytes();
    is::<K, Known>().then_some((read, Known::IS_REVERSED))
}

trait Number: 'static {
    fn bits(&self) -> u64;
}

macro_rules! numbers {
    ($($number:ty),*; $least:expr) => {$(
        impl Number for $number {
            #[inline(always)]
            fn bits(&self) -> u64 {
                (*self as u64).wrapping_sub($least as u64)
            }
        }
    )*};
}

numbers!(i64, i32, isize, i16, i8; i64::MIN);
numbers!(u64, u32, usize, u16, u8, char; u64::MIN);

impl<N: Number> Number for &'static N {
    #[inline(always)]
    fn bits(&self) -> u64 {
        N::bits(self)
    }
}

impl<N: Number> Number for Reverse<N> {
    #[inline(always)]
    fn bits(&self) -> u64 {
        !self.0.bits()
    }
}

trait Text: 'static {
    const IS_REVERSED: bool = false;

    fn bytes(&self) -> &[u8];
}

macro_rules! texts {
    ($($text:ty),*) => {$(
        impl Text for $text {
            #[inline(always)]
            fn bytes(&self) -> &[u8] {
                self[..].as_ref()
            }
        }
    )*};
}

texts!(str, String, Box<str>, Rc<str>, Arc<str>, Cow<'static, str>, [u8], Vec<u8>, Box<[u8]>);

impl<S: Text + ?Sized> Text for &'static S {
    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        S::bytes(self)
    }
}

impl<S: Text> Text for Reverse<S> {
    const IS_REVERSED: bool = true;

    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }
}
