//! Telling types apart.

use std::any::TypeId;
use std::cmp::Reverse;
use std::mem::needs_drop;

/// `false` only if the two are different types.
pub(in crate::array::sort) const fn may_be<K, Known>() -> bool {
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

#[inline]
pub(super) fn is_or_reverses<Known: 'static>(id: TypeId) -> bool {
    id == TypeId::of::<Known>() || id == TypeId::of::<Reverse<Known>>()
}
