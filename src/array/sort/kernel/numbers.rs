//! A slice of numbers with its type erased, so that what sorts it is compiled once, and not in every
//! crate that sorts.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::ops::Range;
use std::slice;

use super::choice::Kernel;
use super::engine::{Engine, swap_ends};
use super::lane::{Coding, Lane};
use super::{pick, quicksort};
use crate::array::sort::skew::Skew;

/// Numbers, with the order that they are to be put in.
pub(in crate::array) struct Numbers<'v> {
    lanes: Lanes<'v>,
    coding: Coding,
    is_reversed: bool,
}

enum Lanes<'v> {
    Narrow(&'v mut [i32], &'static dyn Engine<i32>),
    Wide(&'v mut [i64], &'static dyn Engine<i64>),
}

/// A copy of one of them. Numbers tie only if their bits are equal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::array) struct Bits(i64);

/// Holds some of them on their way to another slice.
#[derive(Default)]
pub(in crate::array) struct Buffer {
    narrow: Vec<i32>,
    wide: Vec<i64>,
}

/// Compiles `$body` for both widths.
macro_rules! with_lanes {
    ($lanes:expr, |$v:pat_param, $engine:pat_param| $body:expr) => {
        match $lanes {
            Lanes::Narrow($v, $engine) => $body,
            Lanes::Wide($v, $engine) => $body,
        }
    };
}

impl<'v> Numbers<'v> {
    /// `None` unless `T` is an integer or a float of 32 or 64 bits.
    pub fn new<T>(v: &'v mut [T], kernel: Kernel, is_reversed: bool) -> Option<Self> {
        let (coding, width) = describe(typeid::of::<T>())?;
        // SAFETY: `describe` knows only primitive numbers, and gives their size. `typeid` ignores
        // lifetimes, and no number has any.
        unsafe {
            Self::from_raw(v.as_mut_ptr().cast(), v.len(), width, coding, kernel, is_reversed)
        }
    }

    /// # Safety
    ///
    /// There must be `len` primitive numbers of `width` bytes at `start`, borrowed mutably for `'v`.
    unsafe fn from_raw(
        start: *mut (),
        len: usize,
        width: usize,
        coding: Coding,
        kernel: Kernel,
        is_reversed: bool,
    ) -> Option<Self> {
        // SAFETY: primitive numbers of one size have one alignment, and any bits are valid for each.
        let lanes = unsafe {
            match width {
                4 => Lanes::Narrow(
                    slice::from_raw_parts_mut(start.cast(), len),
                    kernel.narrow_engine(),
                ),
                8 => {
                    Lanes::Wide(slice::from_raw_parts_mut(start.cast(), len), kernel.wide_engine())
                }
                _ => return None,
            }
        };
        Some(Self { lanes, coding, is_reversed })
    }

    pub fn len(&self) -> usize {
        with_lanes!(&self.lanes, |v, _| v.len())
    }

    pub fn part(&mut self, range: Range<usize>) -> Numbers<'_> {
        let lanes = match &mut self.lanes {
            Lanes::Narrow(v, engine) => Lanes::Narrow(&mut v[range], *engine),
            Lanes::Wide(v, engine) => Lanes::Wide(&mut v[range], *engine),
        };
        Numbers { lanes, coding: self.coding, is_reversed: self.is_reversed }
    }

    pub fn bits(&self, at: usize) -> Bits {
        match &self.lanes {
            Lanes::Narrow(v, _) => Bits(v[at].into()),
            Lanes::Wide(v, _) => Bits(v[at]),
        }
    }

    pub fn count(&self, Bits(bits): Bits) -> usize {
        with_lanes!(&self.lanes, |v, _| count(v, Lane::truncated(bits)))
    }

    pub fn swap(&mut self, a: usize, b: usize) {
        with_lanes!(&mut self.lanes, |v, _| v.swap(a, b));
    }

    /// Exchanges them with as many from the buffer, which has zeros at first.
    pub fn swap_with(&mut self, buffer: &mut Buffer) {
        match &mut self.lanes {
            Lanes::Narrow(v, _) => swap_with(v, &mut buffer.narrow),
            Lanes::Wide(v, _) => swap_with(v, &mut buffer.wide),
        }
    }

    pub fn sort(&mut self) {
        with_lanes!(&mut self.lanes, |v, engine| quicksort::sort(*engine, v, self.coding));
        self.reverse_if_wanted();
    }

    /// Puts the `wanted` ranks in their places, and returns a range around them that is.
    pub fn select(&mut self, wanted: Range<usize>) -> Range<usize> {
        let ranks = self.mirror_if_reversed(wanted);
        let placed = with_lanes!(&mut self.lanes, |v, engine| {
            quicksort::select(*engine, v, self.coding, ranks)
        });
        self.reverse_if_wanted();
        self.mirror_if_reversed(placed)
    }

    /// Swaps the `wanted` ranks into their places, and moves no others. `false`, with nothing moved,
    /// if it finds no quick way.
    pub fn pick(&mut self, wanted: Range<usize>) -> bool {
        let ranks = self.mirror_if_reversed(wanted.clone());
        let is_picked = with_lanes!(&mut self.lanes, |v, engine| {
            pick::pick(*engine, v, self.coding, ranks, wanted.start)
        });
        if is_picked {
            self.part(wanted).reverse_if_wanted();
        }
        is_picked
    }

    /// Moves the numbers that come before `pivot` (or equal it) to the front, and counts them.
    pub fn partition_skewed(&mut self, Bits(pivot): Bits, or_equal: bool, skew: Skew) -> usize {
        let skew = if self.is_reversed { skew.mirrored() } else { skew };
        let are_ties_lesser = or_equal != self.is_reversed;
        with_lanes!(&mut self.lanes, |v, engine| {
            let key = self.coding.flip(Lane::truncated(pivot));
            let bound = if are_ties_lesser { Lane::successor(key) } else { Some(key) };
            let lesser = match bound {
                Some(bound) => engine.partition(v, self.coding.below(bound), skew),
                None => v.len(),
            };
            if self.is_reversed { swap_ends(v, lesser) } else { lesser }
        })
    }

    /// The same, when both sides are likely to be long.
    pub fn partition(&mut self, pivot: Bits, or_equal: bool) -> usize {
        self.partition_skewed(pivot, or_equal, Skew::Even)
    }

    fn reverse_if_wanted(&mut self) {
        if self.is_reversed {
            with_lanes!(&mut self.lanes, |v, _| v.reverse());
        }
    }

    fn mirror_if_reversed(&self, places: Range<usize>) -> Range<usize> {
        let len = self.len();
        if self.is_reversed { len - places.end..len - places.start } else { places }
    }
}

/// The coding and the size of the type with this id, if it is a number that may have a kernel.
fn describe(id: TypeId) -> Option<(Coding, usize)> {
    macro_rules! try_each {
        ($coding:ident: $($number:ty)*) => {$(
            if id == TypeId::of::<$number>() {
                return Some((Coding::$coding, size_of::<$number>()));
            }
        )*};
    }
    try_each!(Signed: i64 i32 isize);
    try_each!(Unsigned: u64 u32 usize);
    try_each!(Float: f64 f32);
    None
}

fn count<L: Lane>(v: &[L], wanted: L) -> usize {
    v.iter().filter(|&&lane| lane == wanted).count()
}

fn swap_with<L: Lane>(v: &mut [L], buffer: &mut Vec<L>) {
    buffer.resize(v.len(), L::ZERO);
    v.swap_with_slice(buffer);
}
