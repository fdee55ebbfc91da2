//! Partitioning in place. Elements move only by swaps, so no comparator can lose one.

use std::cmp::Ordering;
use std::ops::Range;

use super::aim::{Aim, sample_positions};
use super::blocks::{BLOCK, next_match, partition_blocks};

/// What a partition is expected to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::array) enum Skew {
    Even,
    FewFirst,
    FewLast,
}

/// A side is "few" below one part in this many. Picking those out leaves the rest unwritten, but
/// costs a mispredicted branch each.
pub(in crate::array) const FEW: usize = 24;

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
    let (skew, ties) = (Skew::expecting(rank, samples), up_to - less);
    // Near an end, only enough of the ties are looked for to reach the aim.
    let reach = |ranks: usize| (rest.len() / ties + 1).saturating_mul(2 * ranks);
    let (is_from_front, reach) = match skew {
        Skew::FewFirst => (true, reach(rank + 1)),
        Skew::FewLast => (false, reach(samples - rank)),
        Skew::Even => (up_to >= samples - less, usize::MAX),
    };
    let is_one_pass = ties == 1 || reach >= rest.len() && skew != Skew::Even;
    // With ties it takes two passes, and the second is over the smaller side.
    let equal = if is_one_pass {
        let count = part(cmp, rest, pivot, skew == Skew::FewFirst, skew);
        count..count
    } else if is_from_front {
        let start = part(cmp, rest, pivot, false, Skew::expecting(less, samples));
        let end = rest.len().min(start.saturating_add(reach));
        start
            ..start
                + part(
                    cmp,
                    &mut rest[start..end],
                    pivot,
                    true,
                    Skew::expecting(ties, samples - less),
                )
    } else {
        let end = part(cmp, rest, pivot, true, Skew::expecting(up_to, samples));
        let start = end.saturating_sub(reach);
        start + part(cmp, &mut rest[start..end], pivot, false, Skew::expecting(less, up_to))..end
    };
    v.swap(0, equal.start);
    equal.start..equal.end + 1
}

/// Shorter slices are not worth the comparisons that are repeated where the blocks meet.
const MIN_BLOCKS: usize = 6;

/// Moves the elements that go first to the front, and counts them.
#[inline]
pub(in crate::array) fn partition<T>(
    v: &mut [T],
    skew: Skew,
    mut goes_first: impl FnMut(&T) -> bool,
) -> usize {
    match skew {
        Skew::Even => partition_evenly(v, goes_first),
        Skew::FewFirst => gather(v, goes_first),
        Skew::FewLast => {
            let last = gather(v, |x| !goes_first(x));
            swap_ends(v, last)
        }
    }
}

#[inline]
fn gather<T>(v: &mut [T], mut is_wanted: impl FnMut(&T) -> bool) -> usize {
    let (mut count, mut next) = (0, 0);
    while let Some(at) = next_match(v, next..v.len(), &mut is_wanted) {
        v.swap(at, count);
        (count, next) = (count + 1, at + 1);
    }
    count
}

#[inline]
fn partition_evenly<T>(v: &mut [T], mut goes_first: impl FnMut(&T) -> bool) -> usize {
    let mut rest = 0..v.len();
    if v.len() >= MIN_BLOCKS * BLOCK {
        rest = partition_blocks(v, &mut goes_first);
    }
    let (v, mut count) = (&mut v[rest.clone()], 0);
    for at in 0..v.len() {
        let first = goes_first(&v[at]);
        // Large elements are dearer to swap needlessly than a mispredicted branch is.
        if first || size_of::<T>() <= 96 {
            v.swap(at, count);
        }
        count += usize::from(first);
    }
    rest.start + count
}

/// Moves the first `count` elements to the back, in any order, and returns where they begin.
pub(in crate::array) fn swap_ends<T>(v: &mut [T], count: usize) -> usize {
    let others = v.len() - count;
    let moved = count.min(others);
    let (front, back) = v.split_at_mut(v.len() - moved);
    front[..moved].swap_with_slice(back);
    others
}
