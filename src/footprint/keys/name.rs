//! The copy that is kept of a key, and which keys count as the same.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;

/// Most keys are short, and need no second allocation.
type Bytes = SmallVec<[u8; 40]>;

/// A report shows no more of a key than this many bytes.
const MAX_LABEL: usize = 60;

pub(super) enum KeyName {
    Standard { is_text: bool, bytes: Bytes },
    Other(Box<dyn Any + Send + Sync>),
}

/// A key that is a `str` or a `[u8]`, or one of the standard library's owners of those.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Spelling<'k> {
    is_text: bool,
    pub bytes: &'k [u8],
}

/// Tries a `$target`, and each of the standard library's ways to keep one.
macro_rules! view {
    ($key:ident as $target:ty) => {
        view::<_, $target, $target>($key)
            .or_else(|| view::<_, <$target as ToOwned>::Owned, _>($key))
            .or_else(|| view::<_, &'static $target, _>($key))
            .or_else(|| view::<_, Box<$target>, _>($key))
            .or_else(|| view::<_, Arc<$target>, _>($key))
            .or_else(|| view::<_, Cow<'static, $target>, _>($key))
    };
}

#[inline]
fn view<K: ?Sized, Known: AsRef<Target> + ?Sized + 'static, Target: ?Sized>(
    key: &K,
) -> Option<&Target> {
    (typeid::of::<K>() == TypeId::of::<Known>()).then(|| {
        // SAFETY: `K` is `Known` but for lifetimes, so the references to them have one layout. Each
        // `Known` in this file lends its `Target` only for as long as the key is borrowed.
        unsafe { *(&raw const key).cast::<&Known>() }.as_ref()
    })
}

impl<'k> Spelling<'k> {
    #[inline]
    pub fn of<K: ?Sized>(key: &'k K) -> Option<Self> {
        match view!(key as str) {
            Some(text) => Some(Self { is_text: true, bytes: text.as_bytes() }),
            None => view!(key as [u8]).map(Self::of_bytes),
        }
    }

    #[inline]
    pub fn of_bytes(bytes: &'k [u8]) -> Self {
        Self { is_text: false, bytes }
    }

    pub fn to_name(self) -> KeyName {
        KeyName::Standard { is_text: self.is_text, bytes: Bytes::from_slice(self.bytes) }
    }
}

impl KeyName {
    /// The user's key, if it is a `T`.
    pub fn downcast_ref<T: 'static>(&self) -> Option<&T> {
        if let Self::Other(owner) = self { owner.downcast_ref() } else { None }
    }

    pub fn spelling(&self) -> Option<Spelling<'_>> {
        let Self::Standard { is_text, bytes } = self else { return None };
        Some(Spelling { is_text: *is_text, bytes })
    }

    /// The key as reports show it, if it is text, bytes or an integer.
    pub fn label(&self) -> Option<String> {
        let bytes = match self {
            Self::Standard { bytes, .. } => &bytes[..],
            Self::Other(owner) => {
                if let Some(number) = integer(&**owner) {
                    return Some(number);
                }
                let text = owner.downcast_ref().map(String::as_bytes);
                text.or_else(|| owner.downcast_ref().map(Vec::<u8>::as_slice))?
            }
        };
        Some(format!("{:?}", String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_LABEL)])))
    }
}

fn integer(key: &dyn Any) -> Option<String> {
    macro_rules! any_of {
        ($($integer:ty)*) => { None$(.or_else(|| key.downcast_ref().map(<$integer>::to_string)))* };
    }
    any_of!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize)
}
