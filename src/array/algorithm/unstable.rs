//! Partitioning in place. Elements move only by swaps, so no comparator can lose one.

use std::cmp::Ordering;
use std::ops::Range;

use super::aim::{Aim, sample_positions};

/// What a partition is expected to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::array) enum Skew {
    Even,
    FewFirst,
    FewLast,
}

/// A side is "few" below one part in this many. Picking those out leaves the rest unwritten, but
/// costs a mispredicted branch each.
const FEW: usize = 64;

impl Skew {
    pub fn mirrored(self) -> Self {
        match self {
            Self::Even => Self::Even,
            Self::FewFirst => Self::FewLast,
            Self::FewLast => Self::FewFirst,
        }
    }

    pub(super) fn expecting(first: usize, of: usize) -> Self {
        match () {
            () if first * FEW < of => Self::FewFirst,
            () if (of - first) * FEW < of => Self::FewLast,
            () => Self::Even,
        }
    }
}

/// Partitions around a sampled pivot, and returns where the pivot is, with its equals if the
/// sample suggests that it has many.
///
/// `part(cmp, v, pivot, or_equal, skew)` moves the elements less than the pivot (or equal to it)
/// to the front and counts them.
pub(in crate::array) fn cut<T, F: FnMut(&T, &T) -> Ordering>(
    v: &mut [T],
    Aim { samples, rank }: Aim,
    cmp: &mut F,
    part: impl Fn(&mut F, &mut [T], &T, bool, Skew) -> usize,
) -> Range<usize> {
    for (at, from) in sample_positions(v.len(), samples).enumerate() {
        v.swap(at, from);
    }
    let (before, pivot, after) = v[..samples].select_nth_unstable_by(rank, &mut *cmp);
    let mut ties = |side: &[T]| side.iter().filter(|x| cmp(x, pivot).is_eq()).count();
    let (less, up_to) = (rank - ties(before), rank + 1 + ties(after));

    v.swap(0, rank);
    let (pivot, rest) = v.split_first_mut().expect("the sample is not empty");
    // With ties it takes two passes, and the second is over the smaller side.
    let equal = if up_to - less == 1 {
        let count = part(cmp, rest, pivot, false, Skew::expecting(rank, samples));
        count..count
    } else if up_to < samples - less {
        let end = part(cmp, rest, pivot, true, Skew::expecting(up_to, samples));
        part(cmp, &mut rest[..end], pivot, false, Skew::expecting(less, up_to))..end
    } else {
        let start = part(cmp, rest, pivot, false, Skew::expecting(less, samples));
        start
            ..start
                + part(
                    cmp,
                    &mut rest[start..],
                    pivot,
                    true,
                    Skew::expecting(up_to - less, samples - less),
                )
    };
    v.swap(0, equal.start);
    equal.start..equal.end + 1
}

/// Elements larger than this are dearer to swap needlessly than a mispredicted branch is.
const MAX_BRANCHLESS_SIZE: usize = 96;

/// Moves the elements that go first to the front, and counts them.
#[inline]
pub(in crate::array) fn partition<T>(
    v: &mut [T],
    skew: Skew,
    mut goes_first: impl FnMut(&T) -> bool,
) -> usize {
    match skew {
        Skew::Even if size_of::<T>() <= MAX_BRANCHLESS_SIZE => {
            let mut count = 0;
            for at in 0..v.len() {
                let first = goes_first(&v[at]);
                v.swap(at, count);
                count += usize::from(first);
            }
            count
        }
        Skew::Even | Skew::FewFirst => gather(v, goes_first),
        Skew::FewLast => {
            let last = gather(v, |x| !goes_first(x));
            swap_ends(v, last)
        }
    }
}

#[inline]
fn gather<T>(v: &mut [T], mut is_wanted: impl FnMut(&T) -> bool) -> usize {
    let (mut count, mut next) = (0, 0);
    while let Some(skipped) = v[next..].iter().position(&mut is_wanted) {
        v.swap(next + skipped, count);
        (count, next) = (count + 1, next + skipped + 1);
    }
    count
}

/// Moves the first `count` elements to the back, in any order, and returns where they begin.
pub(in crate::array) fn swap_ends<T>(v: &mut [T], count: usize) -> usize {
    let others = v.len() - count;
    let moved = count.min(others);
    let (front, back) = v.split_at_mut(v.len() - moved);
    front[..moved].swap_with_slice(back);
    others
}
