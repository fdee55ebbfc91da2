//! Rearranging elements by their indices. No code of the user's runs here, and each function checks
//! its indices before it moves anything, so no panic can find an element out of its slice.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr;

use crate::array::sort::aim::End;

/// [`Moves::collect`](crate::array::sort::Moves::collect), on all of `v`.
pub(super) fn collect<T>(
    v: &mut [T],
    places: &[usize],
    end: End,
    scratch: &mut Vec<MaybeUninit<T>>,
) {
    let len = v.len();
    let count = places.len();
    assert!(ascend_strictly_below(places, len));
    scratch.reserve_exact(count);
    let start = v.as_mut_ptr();
    let aside = scratch.as_mut_ptr().cast::<T>();
    // SAFETY: the places are distinct and in bounds. Once their elements are aside, each stretch
    // between them moves away from `end` by as many holes as lie beyond it, the farthest first. That
    // leaves `count` holes at `end`, which are filled.
    unsafe {
        for (nth, &place) in places.iter().enumerate() {
            ptr::copy_nonoverlapping(start.add(place), aside.add(nth), 1);
        }
        if end == End::Front {
            for nth in (0..count).rev() {
                let from = if nth == 0 { 0 } else { places[nth - 1] + 1 };
                ptr::copy(start.add(from), start.add(from + count - nth), places[nth] - from);
            }
            ptr::copy_nonoverlapping(aside, start, count);
        } else {
            for nth in 0..count {
                let from = places[nth] + 1;
                let until = if nth + 1 == count { len } else { places[nth + 1] };
                ptr::copy(start.add(from), start.add(from - nth - 1), until - from);
            }
            ptr::copy_nonoverlapping(aside, start.add(len - count), count);
        }
    }
}

/// [`Moves::spread`](crate::array::sort::Moves::spread), on all of `v`.
pub(super) fn spread<T>(
    v: &mut [T],
    passing: usize,
    ranks: &[usize],
    scratch: &mut Vec<MaybeUninit<T>>,
) {
    let count = passing.saturating_add(ranks.len());
    let mut until = v.len().checked_sub(count).expect("there are that many elements");
    assert!(ascend_up_to(ranks, until));
    scratch.reserve(count);
    let start = v.as_mut_ptr();
    let aside = scratch.as_mut_ptr().cast::<T>();
    // SAFETY: with the last elements aside, there are `nth + 1` holes from `until` on, before each
    // turn of the loop. A turn moves a stretch across them all, and fills the last. The `passing`
    // holes that are left then go to the front, and are filled.
    unsafe {
        ptr::copy_nonoverlapping(start.add(until), aside, count);
        for nth in (passing..count).rev() {
            let rank = ranks[nth - passing];
            ptr::copy(start.add(rank), start.add(rank + nth + 1), until - rank);
            ptr::copy_nonoverlapping(aside.add(nth), start.add(rank + nth), 1);
            until = rank;
        }
        if passing > 0 {
            ptr::copy(start, start.add(passing), until);
            ptr::copy_nonoverlapping(aside, start, passing);
        }
    }
}

fn ascend_strictly_below(places: &[usize], end: usize) -> bool {
    places.is_sorted_by(|a, b| a < b) && places.last().is_none_or(|&last| last < end)
}

fn ascend_up_to(ranks: &[usize], most: usize) -> bool {
    ranks.is_sorted() && ranks.last().is_none_or(|&last| last <= most)
}
