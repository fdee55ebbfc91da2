//! Recognising the keys whose order can be read from their bits: integers and strings.
//!
//! Stable Rust cannot specialise on a type, so this compares type ids, which ignore lifetimes. That is
//! too late to keep code from being compiled. So each such test has a constant one in front of it,
//! which rules out most types by their layout.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::marker::PhantomData;
use std::mem::needs_drop;
use std::ptr;
use std::rc::Rc;
use std::sync::Arc;

/// `false` only if the two are different types.
pub(super) const fn may_be<K, Known>() -> bool {
    size_of::<K>() == size_of::<Known>()
        && size_of::<Option<K>>() == size_of::<Option<Known>>()
        && align_of::<K>() == align_of::<Known>()
        && needs_drop::<K>() == needs_drop::<Known>()
}

/// Whether `T` is a primitive number, of which equal ones cannot be told apart.
pub(in crate::array) fn is_plain_number<T>() -> bool {
    is_number_id(typeid::of::<T>())
}

fn is_number_id(id: TypeId) -> bool {
    macro_rules! is_any {
        ($($number:ty)*) => { $(id == TypeId::of::<$number>())||* };
    }
    is_any!(i64 u64 f64 i32 u32 f32 isize usize i8 u8 i16 u16 i128 u128)
}

/// Proof that `K` is an integer of up to 64 bits or a `char`, a reference to one, or `Reverse` of
/// either.
pub(super) struct IntegerKey<K>(IntegerLayout, PhantomData<fn(K) -> K>);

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

#[inline]
fn is_or_reverses<Known: 'static>(id: TypeId) -> bool {
    id == TypeId::of::<Known>() || id == TypeId::of::<Reverse<Known>>()
}

/// Proof that `K` is a string or a byte string, a reference to one, or `Reverse` of either.
pub(super) struct TextKey<K> {
    bytes_at: unsafe fn(*const ()) -> *const [u8],
    /// Whether the key is ordered the other way round from its bytes.
    pub is_reversed: bool,
    key: PhantomData<fn(K) -> K>,
}

/// Calls a macro with all the types of text.
macro_rules! with_texts {
    ($each:ident) => {
        $each!(
            &'static str,
            String,
            Box<str>,
            Rc<str>,
            Arc<str>,
            Cow<'static, str>,
            &'static [u8],
            Vec<u8>,
            Box<[u8]>
        )
    };
}

impl<K> TextKey<K> {
    pub const IS_POSSIBLE: bool = {
        macro_rules! may_be_any {
            ($($text:ty),*) => { may_be::<K, &String>() $(|| may_be::<K, $text>())* };
        }
        with_texts!(may_be_any)
    };

    /// Once inlined it is a constant, and so `bytes` is a direct call.
    #[inline(always)]
    pub fn new() -> Option<Self> {
        let id = typeid::of::<K>();
        macro_rules! try_each {
            ($($text:ty),*) => {{$(
                try_one!($text);
                try_one!(&'static $text);
            )*}};
        }
        macro_rules! try_one {
            ($text:ty) => {
                if const { may_be::<K, $text>() } && is_or_reverses::<$text>(id) {
                    let is_reversed = id != TypeId::of::<$text>();
                    return Some(Self {
                        bytes_at: bytes_at::<$text>,
                        is_reversed,
                        key: PhantomData,
                    });
                }
            };
        }
        with_texts!(try_each);
        None
    }

    #[inline]
    pub fn bytes<'k>(&self, key: &'k K) -> &'k [u8] {
        // SAFETY: `bytes_at` is for `K`, but for lifetimes and for `Reverse`, which is transparent.
        // The bytes are lent only for as long as the key.
        unsafe { &*(self.bytes_at)(ptr::from_ref(key).cast()) }
    }
}

/// # Safety
///
/// There must be an `S` at that address.
#[inline]
unsafe fn bytes_at<S: Text>(text: *const ()) -> *const [u8] {
    // SAFETY: by the caller's promise.
    unsafe { &*text.cast::<S>() }.bytes()
}

trait Text {
    fn bytes(&self) -> &[u8];
}

macro_rules! texts {
    ($($text:ty),*) => {$(
        impl Text for $text {
            #[inline]
            fn bytes(&self) -> &[u8] {
                self[..].as_ref()
            }
        }
    )*};
}

texts!(str, String, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>, [u8], Vec<u8>, Box<[u8]>);

impl<S: Text + ?Sized> Text for &S {
    #[inline]
    fn bytes(&self) -> &[u8] {
        S::bytes(self)
    }
}
