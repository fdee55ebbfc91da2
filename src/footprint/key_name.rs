//! The copy that is kept of a key, and which keys count as the same.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

/// Most keys are short, and need no memory of their own.
type Bytes = SmallVec<[u8; 40]>;

pub(super) enum KeyName {
    Standard { is_text: bool, bytes: Bytes },
    Other(Owner),
}

pub(super) type Owner = Arc<dyn Any + Send + Sync>;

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

#[inline(always)]
fn view<K: ?Sized, Known: AsRef<Target> + ?Sized + 'static, Target: ?Sized>(
    key: &K,
) -> Option<&Target> {
    (typeid::of::<K>() == TypeId::of::<Known>()).then(|| {
        // SAFETY: `K` is `Known` but for lifetimes, so the references to them have one layout. Each
        // `Known` in this file lends its `Target` only for as long as the key is borrowed.
        unsafe { *(&raw const key).cast::<&Known>() }.as_ref()
    })
}

impl Spelling<'_> {
    /// Gives `work` the key's spelling, if it has one.
    #[inline]
    pub fn with<K: Hash + ?Sized, R>(key: &K, work: impl FnOnce(Spelling<'_>) -> R) -> Option<R> {
        let text = view!(key as str).map(str::as_bytes);
        if let Some(bytes) = text.or_else(|| view!(key as [u8])) {
            return Some(work(Spelling { is_text: text.is_some(), bytes }));
        }
        // A literal such as `b"key"` is an array, and means the bytes in it. No trait bound can
        // pick out arrays of every length, so this goes by the type's name.
        std::any::type_name::<K>().trim_start_matches('&').starts_with("[u8; ").then(|| {
            let mut last = LastWrite(Bytes::new());
            key.hash(&mut last);
            work(Spelling { is_text: false, bytes: &last.0 })
        })
    }
}

impl KeyName {
    pub const EMPTY: Self = Self::Standard { is_text: false, bytes: Bytes::new_const() };

    /// Gives an empty name its spelling.
    #[inline]
    pub fn spell(&mut self, spelling: Spelling<'_>) {
        let Self::Standard { is_text, bytes } = self else { unreachable!("the name is empty") };
        *is_text = spelling.is_text;
        bytes.extend_from_slice(spelling.bytes);
    }

    pub fn owner(&self) -> Option<&Owner> {
        if let Self::Other(owner) = self { Some(owner) } else { None }
    }

    #[inline]
    pub fn spelling(&self) -> Option<Spelling<'_>> {
        let Self::Standard { is_text, bytes } = self else { return None };
        Some(Spelling { is_text: *is_text, bytes })
    }

    /// The key as reports show it, if it is text or bytes.
    pub fn label(&self) -> Option<String> {
        let bytes = match self {
            Self::Standard { bytes, .. } => &bytes[..],
            Self::Other(owner) => {
                let text = owner.downcast_ref().map(String::as_bytes);
                text.or_else(|| owner.downcast_ref().map(Vec::<u8>::as_slice))?
            }
        };
        Some(format!("{:?}", String::from_utf8_lossy(&bytes[..bytes.len().min(60)])))
    }
}

/// Keeps the last bytes that it is given. An array gives its length, and then its bytes.
struct LastWrite(Bytes);

impl Hasher for LastWrite {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = Bytes::from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}
