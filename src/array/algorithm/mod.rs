//! The steps of a sort, on plain slices. Nothing here knows of the runtime.

mod aim;
mod stable;
mod unstable;

use std::cmp::Ordering;
use std::ops::Range;

pub(super) use self::aim::{Aim, sample_positions};
pub(super) use self::unstable::{Skew, cut as cut_unstable, partition, swap_ends};

/// One step. Each returns the range of elements that it left in their final places; the parts
/// before and after still need sorting, each on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Sort,
    Cut(Aim),
    /// One pass of bubble sort, from right to left.
    Bubble,
}

pub(super) fn perform<T>(
    v: &mut [T],
    step: Step,
    stable: bool,
    cmp: &mut impl FnMut(&T, &T) -> Ordering,
) -> Range<usize> {
    match step {
        Step::Sort if stable => v.sort_by(cmp),
        Step::Sort => v.sort_unstable_by(cmp),
        Step::Bubble => return bubble(v, cmp),
        Step::Cut(_) if sort_if_monotone(v, cmp) => {}
        Step::Cut(aim) if stable => return stable::cut(v, aim, cmp),
        Step::Cut(aim) => {
            return cut_unstable(v, aim, cmp, |cmp, v, pivot, or_equal, skew| match or_equal {
                true => partition(v, skew, |x| cmp(pivot, x).is_ge()),
                false => partition(v, skew, |x| cmp(x, pivot).is_lt()),
            });
        }
    }
    0..v.len()
}

/// Finishes a slice that is ascending or strictly descending. On random data it gives up after a
/// handful of comparisons.
pub(super) fn sort_if_monotone<T>(v: &mut [T], cmp: &mut impl FnMut(&T, &T) -> Ordering) -> bool {
    let [first, second, ..] = &*v else { return true };
    if cmp(second, first).is_ge() {
        return all_neighbours(&v[1..], |a, b| cmp(b, a).is_ge());
    }
    let descending = all_neighbours(&v[1..], |a, b| cmp(b, a).is_lt());
    if descending {
        v.reverse();
    }
    descending
}

/// Branches once a block and not once an element, which doubles its speed on numbers.
fn all_neighbours<T>(mut v: &[T], mut test: impl FnMut(&T, &T) -> bool) -> bool {
    const BLOCK: usize = 8;
    while let Some(block) = v.first_chunk::<{ BLOCK + 1 }>() {
        if !(0..BLOCK).fold(true, |all, at| all & test(&block[at], &block[at + 1])) {
            return false;
        }
        v = &v[BLOCK..];
    }
    v.is_sorted_by(test)
}

fn bubble<T>(v: &mut [T], cmp: &mut impl FnMut(&T, &T) -> Ordering) -> Range<usize> {
    for at in (1..v.len()).rev() {
        if cmp(&v[at], &v[at - 1]).is_lt() {
            v.swap(at, at - 1);
        }
    }
    0..v.len().min(1)
}
