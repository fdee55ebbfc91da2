//! Rearranging elements by their indices. No code of the user's runs here, and each function checks
//! its indices before it moves anything, so no panic can find an element out of its slice.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr;

use super::aim::End;

/// Moves the elements at `places`, which ascend strictly, to one end. Both they and the others keep
/// their order.
pub(in crate::array) fn collect<T>(v: &mut [T], places: &[usize], end: End) {
    let (len, count) = (v.len(), places.len());
    assert!(places.is_sorted_by(|a, b| a < b) && places.last().is_none_or(|&last| last < len));
    // Its length stays 0, so it never drops an element.
    let mut scratch = Vec::<T>::with_capacity(count);
    let (start, aside) = (v.as_mut_ptr(), scratch.as_mut_ptr());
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
                let (from, until) = (places[nth] + 1, places.get(nth + 1).copied().unwrap_or(len));
                ptr::copy(start.add(from), start.add(from - nth - 1), until - from);
            }
            ptr::copy_nonoverlapping(aside, start.add(len - count), count);
        }
    }
}

/// Moves the last elements forward among the others. The first `passing` of them go to the front.
/// `ranks` ascends, and says for each of the rest how many of the others come before it.
pub(super) fn spread<T>(
    v: &mut [T],
    passing: usize,
    ranks: &[usize],
    scratch: &mut Vec<MaybeUninit<T>>,
) {
    let count = passing.saturating_add(ranks.len());
    let mut until = v.len().checked_sub(count).expect("there are that many elements");
    assert!(ranks.is_sorted() && ranks.last().is_none_or(|&last| last <= until));
    scratch.reserve(count);
    let (start, aside) = (v.as_mut_ptr(), scratch.as_mut_ptr().cast::<T>());
    // SAFETY: with the last elements aside, there are `nth + 1` holes from `until` on, before each
    // turn of the loop. A turn moves a stretch across them all, and fills the last. The `passing`
    // holes that are left then go to the front, and are filled.
    unsafe {
        ptr::copy_nonoverlapping(start.add(until), aside, count);
        for (nth, &rank) in (passing..count).zip(ranks).rev() {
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
