//! The vector routines for x86-64. Each algorithm is written once, over `vector::Vector`.

mod avx2;
mod avx512;
mod network;
mod partition;
mod quicksort;
#[cfg(test)]
mod tests;
mod vector;

use std::any::TypeId;
use std::slice;

use self::vector::{Coding, Float, Lane, Signed, Unsigned, Vector};
use super::{Kernel, Routines};

pub(super) fn supports(kernel: Kernel) -> bool {
    match kernel {
        Kernel::Portable => true,
        Kernel::Avx2 => avx2::is_available(),
        Kernel::Avx512 => avx512::is_available(),
    }
}

/// Not generic, so that the routines are compiled once and not in every crate that sorts.
pub(super) fn routines(kernel: Kernel, element: TypeId) -> Option<Routines> {
    match kernel {
        _ if !supports(kernel) => None,
        Kernel::Portable => None,
        Kernel::Avx2 => for_element::<avx2::I32x8, avx2::I64x4>(element),
        Kernel::Avx512 => for_element::<avx512::I32x16, avx512::I64x8>(element),
    }
}

fn for_element<V32: Vector<Lane = i32>, V64: Vector<Lane = i64>>(
    element: TypeId,
) -> Option<Routines> {
    let is = |other| element == other;
    let is_pointer_sized = |other| size_of::<usize>() == size_of::<i64>() && is(other);
    Some(match () {
        () if is(TypeId::of::<i32>()) => over::<V32, Signed>(),
        () if is(TypeId::of::<u32>()) => over::<V32, Unsigned>(),
        () if is(TypeId::of::<f32>()) => over::<V32, Float>(),
        () if is(TypeId::of::<i64>()) || is_pointer_sized(TypeId::of::<isize>()) => {
            over::<V64, Signed>()
        }
        () if is(TypeId::of::<u64>()) || is_pointer_sized(TypeId::of::<usize>()) => {
            over::<V64, Unsigned>()
        }
        () if is(TypeId::of::<f64>()) => over::<V64, Float>(),
        () => return None,
    })
}

fn over<V: Vector, C: Coding>() -> Routines {
    Routines {
        // SAFETY: callers of `Routines` pass a slice of the element type that was matched above,
        // which has the layout of `V::Lane` and no invalid bit pattern. `routines` has checked
        // the processor.
        sort: |start, len| unsafe {
            quicksort::sort::<V, C>(slice::from_raw_parts_mut(start.cast(), len))
        },
        // SAFETY: as for `sort`, and `pivot` points to one more such element.
        partition: |start, len, pivot, or_equal, skew| unsafe {
            let pivot = C::flip(*pivot.cast::<V::Lane>());
            let bound = if or_equal { pivot.successor() } else { Some(pivot) };
            let v = slice::from_raw_parts_mut(start.cast(), len);
            bound.map_or(len, |bound| partition::below::<V, C>(v, bound, skew))
        },
    }
}
