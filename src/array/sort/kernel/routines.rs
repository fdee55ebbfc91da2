//! A kernel's routines for one type of number, with that type erased.
//!
//! They are not generic, so that they are compiled once and not in every crate that sorts.

use std::ops::Range;
use std::slice;

use super::engine::Engine;
use super::lane::Lane;
use super::{pick, quicksort};
use crate::array::sort::generic::Skew;

/// A slice, as its start and its length.
pub(super) type Erased = (*mut (), usize);

/// Each must be given numbers of the type that [`for_element`] was asked for.
pub(super) struct Routines {
    pub sort: unsafe fn(Erased),
    pub select: unsafe fn(Erased, Range<usize>) -> Range<usize>,
    pub pick: unsafe fn(Erased, Range<usize>, usize) -> bool,
    pub partition: unsafe fn(Erased, *const (), bool, Skew) -> usize,
}

/// The routines for the type with this id, from the engines for its width. It picks an engine whose
/// lanes have the layout of that type, and no bit pattern is invalid for either.
macro_rules! for_element {
    ($element:ident, $narrow:ident<$lanes32:ty>, $wide:ident<$lanes64:ty>) => {{
        let is = |other| $element == other;
        let is_pointer_sized = |other| size_of::<usize>() == size_of::<i64>() && is(other);
        match () {
            () if is(TypeId::of::<i32>()) => Routines::of::<$narrow<$lanes32, Signed>>(),
            () if is(TypeId::of::<u32>()) => Routines::of::<$narrow<$lanes32, Unsigned>>(),
            () if is(TypeId::of::<f32>()) => Routines::of::<$narrow<$lanes32, Float>>(),
            () if is(TypeId::of::<i64>()) || is_pointer_sized(TypeId::of::<isize>()) => {
                Routines::of::<$wide<$lanes64, Signed>>()
            }
            () if is(TypeId::of::<u64>()) || is_pointer_sized(TypeId::of::<usize>()) => {
                Routines::of::<$wide<$lanes64, Unsigned>>()
            }
            () if is(TypeId::of::<f64>()) => Routines::of::<$wide<$lanes64, Float>>(),
            () => None,
        }
    }};
}

pub(super) use for_element;

impl Routines {
    /// `None` if the processor cannot run the engine.
    pub fn of<E: Engine>() -> Option<Self> {
        fn engine<E: Engine>() -> E {
            E::new().expect("it was there when the routines were looked up")
        }
        E::new().map(|_| Self {
            // SAFETY: the caller passes a slice of numbers with the layout of the lanes.
            sort: |v| quicksort::sort(engine::<E>(), unsafe { lanes(v) }),
            // SAFETY: the same.
            select: |v, wanted| quicksort::select(engine::<E>(), unsafe { lanes(v) }, wanted),
            // SAFETY: the same.
            pick: |v, ranks, to| pick::pick(engine::<E>(), unsafe { lanes(v) }, ranks, to),
            partition: |v, pivot, or_equal, skew| {
                // SAFETY: the same, and `pivot` points to one more such number.
                let (v, pivot) = unsafe { (lanes(v), E::key(*pivot.cast())) };
                let bound = if or_equal { pivot.successor() } else { Some(pivot) };
                bound.map_or(v.len(), |bound| engine::<E>().below(v, bound, skew))
            },
        })
    }
}

/// # Safety
///
/// It must be a slice of `L`, borrowed mutably for `'a`.
unsafe fn lanes<'a, L>((start, len): Erased) -> &'a mut [L] {
    // SAFETY: by the caller's promise.
    unsafe { slice::from_raw_parts_mut(start.cast(), len) }
}
