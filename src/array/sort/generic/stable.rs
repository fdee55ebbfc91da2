//! Partitioning that keeps each side in its original order.
#![allow(unsafe_code)]

use std::hint::select_unpredictable;
use std::ops::Range;
use std::ptr;

use crate::array::sort::aim::End;
use crate::array::sort::comparator::{Comparator, precedes};

pub(super) fn partition<T, C: Comparator<T>, const REVERSED: bool>(
    v: &mut [T],
    comparator: &mut C,
    pivot: usize,
    shorter: End,
) -> Option<usize> {
    let last = v.len() - 1;
    let mut precedes = |a: &T, b: &T| precedes::<T, C, REVERSED>(comparator, a, b);
    match shorter {
        End::Back => sweep::<T, false>(v, pivot, precedes),
        End::Front => Some(last - sweep::<T, true>(v, last - pivot, |a, b| precedes(b, a))?),
    }
}

/// How many elements the scratch may hold: what the standard stable sort takes, which is half of them
/// or 8 MB, and 16 bytes for each.
fn allowance(len: usize, size: usize) -> usize {
    let size = size.max(1);
    ((len / 2).max(8_000_000 / size) + len.saturating_mul(16) / size).clamp(1, len)
}

/// A partition in progress. Positions count from the back if `MIRRORED`.
///
/// The slice holds the elements that stay in `..kept`, then a gap, then the unvisited ones. The
/// scratch holds the others in `aside`, exactly as many as the gap is long. Dropping this fills
/// the gap with them, so that the slice is whole again even if a comparator panics.
struct Sweep<T, const MIRRORED: bool> {
    slice: *mut T,
    scratch: *mut T,
    len: usize,
    /// How many elements the scratch has places for.
    room: usize,
    kept: usize,
    aside: Range<usize>,
}

impl<T, const MIRRORED: bool> Sweep<T, MIRRORED> {
    /// The lowest address of `count` elements from position `at`.
    #[inline]
    fn in_slice(&self, at: usize, count: usize) -> *mut T {
        self.slice.wrapping_add(if MIRRORED { self.len - at - count } else { at })
    }

    #[inline]
    fn in_scratch(&self, at: usize, count: usize) -> *mut T {
        self.scratch.wrapping_add(if MIRRORED { self.room - at - count } else { at })
    }

    /// `None` if the scratch fills up first.
    ///
    /// # Safety
    ///
    /// `positions` must be the next unvisited ones.
    #[inline]
    unsafe fn visit_all(
        &mut self,
        mut positions: Range<usize>,
        mut stays: impl FnMut(&T) -> bool,
    ) -> Option<()> {
        while !positions.is_empty() {
            let count = positions.len().min(self.room - self.aside.end);
            if count == 0 {
                return None;
            }
            // SAFETY: these are the next, and there is room for them all.
            unsafe { self.visit(positions.start..positions.start + count, &mut stays) };
            positions.start += count;
        }
        Some(())
    }

    /// # Safety
    ///
    /// `positions` must be the next unvisited ones, and `aside` must have room to grow by as many.
    #[inline]
    unsafe fn visit(&mut self, positions: Range<usize>, mut stays: impl FnMut(&T) -> bool) {
        for at in positions {
            let from = self.in_slice(at, 1);
            // SAFETY: the element is unvisited, so it is live.
            let keep = stays(unsafe { &*from });
            let to = select_unpredictable(
                keep,
                self.in_slice(self.kept, 1),
                self.in_scratch(self.aside.end, 1),
            );
            // SAFETY: `to` is the start of the gap (or `from` itself, if there is no gap), or the
            // next free place in the scratch. `from` joins the gap.
            unsafe { ptr::copy(from, to, 1) };
            self.kept += usize::from(keep);
            self.aside.end += usize::from(!keep);
        }
    }
}

impl<T, const MIRRORED: bool> Drop for Sweep<T, MIRRORED> {
    fn drop(&mut self) {
        let count = self.aside.len();
        let from = self.in_scratch(self.aside.start, count);
        // SAFETY: by the type's invariant, these are the elements missing from the gap.
        unsafe { ptr::copy_nonoverlapping(from, self.in_slice(self.kept, count), count) };
    }
}

/// Returns the pivot's new position.
fn sweep<T, const MIRRORED: bool>(
    v: &mut [T],
    pivot: usize,
    mut precedes: impl FnMut(&T, &T) -> bool,
) -> Option<usize> {
    let len = v.len();
    let room = allowance(len, size_of::<T>());
    assert!(pivot < len);
    // Its length stays 0, so it never drops an element. Pages that are not used are never touched.
    let mut scratch = Vec::<T>::with_capacity(room);
    let mut sweep = Sweep::<T, MIRRORED> {
        slice: v.as_mut_ptr(),
        scratch: scratch.as_mut_ptr(),
        len,
        room,
        kept: 0,
        aside: 1..1,
    };
    let in_slice = sweep.in_slice(pivot, 1);
    let in_scratch = sweep.in_scratch(0, 1);
    // SAFETY: the scratch has a place for the pivot, at 0. The first
    // visit writes only before the pivot, and the second never to the scratch's first place, so
    // each compares with the one live copy of the pivot.
    unsafe {
        sweep.visit_all(0..pivot, |x| !precedes(&*in_slice, x))?;
        ptr::copy_nonoverlapping(in_slice, in_scratch, 1);
        sweep.aside.start = 0;
        sweep.visit_all(pivot + 1..len, |x| precedes(x, &*in_scratch))?;
    }
    Some(sweep.kept)
}
