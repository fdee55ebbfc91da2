//! Keys that are strings.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::borrow::Cow;
use std::marker::PhantomData;
use std::ptr;
use std::rc::Rc;
use std::sync::Arc;

use super::types::{is_or_reverses, may_be};

/// Proof that `K` is a string or a byte string, a reference to one, or `Reverse` of either.
pub(in crate::array::sort) struct TextKey<K> {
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
