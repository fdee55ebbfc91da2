//! The copy that is kept of a key, and which keys count as the same.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

pub(super) enum KeyName {
    Standard(Spelling),
    Other(Owner),
}

pub(super) type Owner = Arc<dyn Any + Send + Sync>;

/// A key that is a `str` or a `[u8]`, or one of the standard library's owners of those. Most are
/// short, and need no memory of their own.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Spelling {
    is_text: bool,
    pub bytes: SmallVec<[u8; 40]>,
}

/// Applies a macro to the standard library's ways to keep a `$target`.
macro_rules! with_owners {
    ($then:ident!($argument:ident), $target:ty) => {
        $then!($argument: <$target as ToOwned>::Owned, &'static $target, Box<$target>, Arc<$target>, Cow<'static, $target>)
    };
}

macro_rules! view {
    ($key:ident: $($owner:ty),*) => {
        None$(.or_else(|| $key.downcast_ref::<$owner>().map(|owner| &owner[..])))*
    };
}

macro_rules! is_any {
    ($id:ident: $($owner:ty),*) => {
        [$(TypeId::of::<$owner>()),*].contains(&$id)
    };
}

impl Spelling {
    #[inline]
    pub fn of<K>(key: &K) -> Option<Self>
    where
        K: ToOwned<Owned: 'static> + Hash + ?Sized,
    {
        let id = typeid::of::<K>();
        if is_any!(id: str, [u8])
            || with_owners!(is_any!(id), str)
            || with_owners!(is_any!(id), [u8])
        {
            return Self::of_owner(&key.to_owned());
        }
        // A literal such as `b"key"` is an array, and means the bytes in it. No trait bound can
        // pick out arrays of every length, so this goes by the type's name.
        std::any::type_name::<K>().trim_start_matches('&').starts_with("[u8; ").then(|| {
            let mut last = LastWrite(Self { is_text: false, bytes: SmallVec::new() });
            key.hash(&mut last);
            last.0
        })
    }

    #[inline]
    fn of_owner(owner: &dyn Any) -> Option<Self> {
        let text = with_owners!(view!(owner), str).map(str::as_bytes);
        let bytes = text.or_else(|| with_owners!(view!(owner), [u8]))?;
        Some(Self { is_text: text.is_some(), bytes: SmallVec::from_slice(bytes) })
    }
}

impl KeyName {
    pub fn owner(&self) -> Option<&Owner> {
        if let Self::Other(owner) = self { Some(owner) } else { None }
    }

    /// The key as reports show it, if it is text or bytes.
    pub fn label(&self) -> Option<String> {
        let quote = |Spelling { bytes, .. }: &Spelling| {
            format!("{:?}", String::from_utf8_lossy(&bytes[..bytes.len().min(60)]))
        };
        match self {
            Self::Standard(spelling) => Some(quote(spelling)),
            Self::Other(owner) => Spelling::of_owner(&**owner).as_ref().map(quote),
        }
    }
}

/// Keeps the last bytes that it is given. An array gives its length, and then its bytes.
struct LastWrite(Spelling);

impl Hasher for LastWrite {
    fn write(&mut self, bytes: &[u8]) {
        self.0.bytes = SmallVec::from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.bytes.len() as u64
    }
}
