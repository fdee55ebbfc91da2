//! The heap memory that an argument holds.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::{CStr, CString, OsStr, OsString};
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;

use super::holder::{Holder, total};
use super::probe::{Last, Probe, Second, Third};

/// A type that is made of the standard library's all the way down, so that all is known about it.
pub trait Standard {
    const HAS_POINTER: bool = false;

    /// `sample` is as for [`Holder::bytes_with`].
    #[inline]
    fn heap_bytes(&self, _sample: usize) -> usize {
        0
    }
}

macro_rules! weightless {
    ($($ty:ty),*) => { $(impl Standard for $ty {})* };
}

weightless!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize, f32, f64);
weightless!((), bool, char, str, Path, OsStr, CStr, Range<usize>, RangeInclusive<usize>);

impl<T: ?Sized> Standard for &T {}

macro_rules! pointers {
    ($($ty:ty),*) => {$(
        impl<T: ?Sized> Standard for $ty {
            const HAS_POINTER: bool = true;
        }
    )*};
}

pointers!(*const T, *mut T, NonNull<T>);

macro_rules! buffers {
    ($($ty:ty),*) => {$(
        impl Standard for $ty {
            #[inline]
            fn heap_bytes(&self, _: usize) -> usize {
                self.capacity()
            }
        }
    )*};
}

buffers!(String, PathBuf, OsString);

impl Standard for CString {
    #[inline]
    fn heap_bytes(&self, _: usize) -> usize {
        self.as_bytes_with_nul().len()
    }
}

impl<T: ?Sized + ToOwned<Owned: Standard>> Standard for Cow<'_, T> {
    const HAS_POINTER: bool = T::Owned::HAS_POINTER;

    #[inline]
    fn heap_bytes(&self, sample: usize) -> usize {
        if let Cow::Owned(owned) = self { owned.heap_bytes(sample) } else { 0 }
    }
}

macro_rules! holders {
    ($([$($generics:tt)*] $ty:ty),* $(,)?) => {$(
        impl<$($generics)*> Standard for $ty where T: Standard {
            const HAS_POINTER: bool = T::HAS_POINTER;

            #[inline]
            fn heap_bytes(&self, sample: usize) -> usize {
                self.bytes_with(sample, |item| item.heap_bytes(sample))
            }
        }
    )*};
}

holders! {
    [T] [T], [T, const N: usize] [T; N], [T] Vec<T>, [T] VecDeque<T>, [T] BinaryHeap<T>,
    [T] LinkedList<T>, [T] BTreeSet<T>, [T, S] HashSet<T, S>, [T] Option<T>,
    [T: ?Sized] Box<T>, [T: ?Sized] Rc<T>, [T: ?Sized] Arc<T>,
}

/// A map or a pair whose first half is [`Standard`], whatever its second is.
pub trait Keyed: Holder {
    fn key_bytes(&self, sample: usize) -> usize;
}

impl<K: Standard, T> Keyed for (K, T) {
    #[inline]
    fn key_bytes(&self, sample: usize) -> usize {
        self.0.heap_bytes(sample)
    }
}

macro_rules! maps {
    ($([$($generics:tt)*] $ty:ty),*) => {$(
        impl<K: Standard, T, $($generics)*> Keyed for $ty {
            fn key_bytes(&self, sample: usize) -> usize {
                total(self.keys(), sample, 1, |key| key.heap_bytes(sample))
            }
        }

        impl<K: Standard, T: Standard, $($generics)*> Standard for $ty {
            const HAS_POINTER: bool = K::HAS_POINTER || T::HAS_POINTER;

            fn heap_bytes(&self, sample: usize) -> usize {
                let values = self.bytes_with(sample, |item| item.heap_bytes(sample));
                values.saturating_add(self.key_bytes(sample))
            }
        }
    )*};
}

maps!([] BTreeMap<K, T>, [S] HashMap<K, T, S>);

macro_rules! tuples {
    ($(($($part:ident $at:tt),*);)*) => {$(
        impl<$($part: Standard),*> Standard for ($($part,)*) {
            const HAS_POINTER: bool = $($part::HAS_POINTER)||*;

            #[inline]
            fn heap_bytes(&self, sample: usize) -> usize {
                0_usize $(.saturating_add(self.$at.heap_bytes(sample)))*
            }
        }
    )*};
}

tuples! {
    (A 0);
    (A 0, B 1);
    (A 0, B 1, C 2);
    (A 0, B 1, C 2, D 3);
    (A 0, B 1, C 2, D 3, E 4);
    (A 0, B 1, C 2, D 3, E 4, F 5);
}

impl<T: ?Sized + Standard> Probe<T> {
    /// The last argument weighs an item of a container that holds other types. It is written by
    /// the macro, where the item's type is known and can be probed in turn.
    #[inline]
    pub fn weigh(&self, value: &T, sample: usize, _: impl Fn(&()) -> usize) -> usize {
        value.heap_bytes(sample)
    }
}

impl<T: Keyed> Second<T> {
    #[inline]
    pub fn weigh(&self, value: &T, sample: usize, item: impl Fn(&T::Item) -> usize) -> usize {
        value.bytes_with(sample, item).saturating_add(value.key_bytes(sample))
    }
}

impl<T: ?Sized + Holder> Third<T> {
    #[inline]
    pub fn weigh(&self, value: &T, sample: usize, item: impl Fn(&T::Item) -> usize) -> usize {
        value.bytes_with(sample, item)
    }
}

impl<T: ?Sized> Last<T> {
    #[inline]
    pub fn weigh(&self, _: &T, _: usize, _: impl Fn(&()) -> usize) -> usize {
        0
    }
}
