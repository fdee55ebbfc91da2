//! Partitioning that keeps each side in its original order.
//!
//! Ties with the pivot are broken by position, so the pivot lands exactly where a stable sort
//! would put it, and equal keys need no special case.
#![allow(unsafe_code)]

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::ptr;

use super::aim::{Aim, sample_positions};

/// Partitions around a sampled pivot, and returns where the pivot is.
pub(super) fn cut<T>(
    v: &mut [T],
    Aim { samples, rank }: Aim,
    cmp: &mut impl FnMut(&T, &T) -> Ordering,
) -> Range<usize> {
    let mut sample: Vec<usize> = sample_positions(v.len(), samples).collect();
    let pivot = *sample.select_nth_unstable_by(rank, |&a, &b| cmp(&v[a], &v[b]).then(a.cmp(&b))).1;
    // The smaller side is the one that goes through scratch memory.
    let place = if rank >= samples / 2 {
        sweep::<T, false>(v, pivot, |a, b| cmp(a, b).is_lt())
    } else {
        let last = v.len() - 1;
        last - sweep::<T, true>(v, last - pivot, |a, b| cmp(b, a).is_lt())
    };
    place..place + 1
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
    kept: usize,
    aside: Range<usize>,
}

impl<T, const MIRRORED: bool> Sweep<T, MIRRORED> {
    /// The lowest address of `count` elements from position `at`.
    #[inline]
    fn locate(&self, base: *mut T, at: usize, count: usize) -> *mut T {
        base.wrapping_add(if MIRRORED { self.len - at - count } else { at })
    }

    /// # Safety
    ///
    /// `positions` must be the next unvisited ones, and `aside` must have room to grow by as many.
    #[inline]
    unsafe fn visit(&mut self, positions: Range<usize>, mut stays: impl FnMut(&T) -> bool) {
        for at in positions {
            let from = self.locate(self.slice, at, 1);
            // SAFETY: the element is unvisited, so it is live.
            let keep = stays(unsafe { &*from });
            let to = select_unpredictable(
                keep,
                self.locate(self.slice, self.kept, 1),
                self.locate(self.scratch, self.aside.end, 1),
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
        let from = self.locate(self.scratch, self.aside.start, count);
        // SAFETY: by the type's invariant, these are the elements missing from the gap.
        unsafe { ptr::copy_nonoverlapping(from, self.locate(self.slice, self.kept, count), count) };
    }
}

/// Returns the pivot's new position.
fn sweep<T, const MIRRORED: bool>(
    v: &mut [T],
    pivot: usize,
    mut precedes: impl FnMut(&T, &T) -> bool,
) -> usize {
    let len = v.len();
    assert!(pivot < len);
    // Its length stays 0, so it never drops an element. Pages that are not used are never touched.
    let mut scratch = Vec::<T>::with_capacity(len);
    let mut sweep = Sweep::<T, MIRRORED> {
        slice: v.as_mut_ptr(),
        scratch: scratch.as_mut_ptr(),
        len,
        kept: 0,
        aside: 1..1,
    };
    let (in_slice, in_scratch) =
        (sweep.locate(sweep.slice, pivot, 1), sweep.locate(sweep.scratch, 0, 1));
    // SAFETY: the scratch has a place for the pivot, at 0, and for every other element. The first
    // visit writes only before the pivot, and the second never to the scratch's first place, so
    // each compares with the one live copy of the pivot.
    unsafe {
        sweep.visit(0..pivot, |x| !precedes(&*in_slice, x));
        ptr::copy_nonoverlapping(in_slice, in_scratch, 1);
        sweep.aside.start = 0;
        sweep.visit(pivot + 1..len, |x| precedes(x, &*in_scratch));
    }
    sweep.kept
}
