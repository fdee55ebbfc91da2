//! Recognising a key such as `b"key"`, which is an array and means the bytes in it.
//!
//! No trait bound picks out arrays, and a `TypeId` is that of one length. So the key is hashed to
//! learn its bytes, and its type is then compared with the arrays of that length.

use std::any::TypeId;
use std::hash::{Hash, Hasher};
use std::{mem, ptr};

use smallvec::SmallVec;

type Bytes = SmallVec<[u8; 64]>;

/// The bytes of a `[u8; N]`, or of a reference to one.
///
/// From [`LISTED_LENGTHS`] bytes on there is no type to compare with. A key then counts as an array
/// if the bytes that it hashes are the whole of it, which two unequal values cannot have in common.
/// That takes in a struct with just an array in it, and leaves out references.
#[inline]
pub(super) fn bytes_of<K>(key: &K) -> Option<Bytes>
where
    K: ToOwned<Owned: 'static> + Hash + ?Sized,
{
    let own_type = typeid::of::<K>();
    let is_plain = own_type == TypeId::of::<K::Owned>() && !mem::needs_drop::<K>();
    let has_layout = align_of_val(key) == 1 || size_of_val(key) == size_of::<&u8>();
    if !is_plain || !has_layout {
        return None;
    }
    let mut last = LastWrite::default();
    key.hash(&mut last);
    let is_array = match array_types(last.bytes.len()) {
        Some(types) => types.contains(&own_type),
        None => last.address == ptr::from_ref(key).addr() && last.bytes.len() == size_of_val(key),
    };
    is_array.then_some(last.bytes)
}

/// Each length that is listed adds a little to the time that the library takes to compile.
const LISTED_LENGTHS: usize = 256;

fn types_of_length<const N: usize>() -> [TypeId; 4] {
    [
        TypeId::of::<[u8; N]>(),
        TypeId::of::<&[u8; N]>(),
        TypeId::of::<&&[u8; N]>(),
        TypeId::of::<&&&[u8; N]>(),
    ]
}

/// Lists [`types_of_length`] for each length of two hexadecimal digits.
macro_rules! by_length {
    ($($digit:literal)*) => { by_length!([$($digit)*] each with [$($digit)*]) };
    ([$($high:literal)*] each with $lows:tt) => { [$(by_length!($high with $lows)),*] };
    ($high:literal with [$($low:literal)*]) => { [$(types_of_length::<{ 16 * $high + $low }>),*] };
}

fn array_types(length: usize) -> Option<[TypeId; 4]> {
    type Types = fn() -> [TypeId; 4];
    static TYPES: [[Types; 16]; LISTED_LENGTHS / 16] =
        by_length!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    TYPES.as_flattened().get(length).map(|types| types())
}

/// Keeps the last bytes that it is given. An array gives its length, and then its bytes.
#[derive(Default)]
struct LastWrite {
    bytes: Bytes,
    address: usize,
}

impl Hasher for LastWrite {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.bytes = Bytes::from_slice(bytes);
        self.address = bytes.as_ptr().addr();
    }

    fn finish(&self) -> u64 {
        self.bytes.len() as u64
    }
}
