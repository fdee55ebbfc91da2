//! Adding a few elements to many that are sorted already, wholly or in part.

use std::cmp::Ordering;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::moves::spread;

/// The longest unsorted tail that is looked for. It goes through scratch memory.
const MAX_TAIL: usize = 1 << 16;

/// Memory that serves one stretch after another.
struct Scratch<T> {
    ranks: Vec<usize>,
    aside: Vec<MaybeUninit<T>>,
}

impl<T> Scratch<T> {
    const EMPTY: Self = Self { ranks: Vec::new(), aside: Vec::new() };
}

/// Finishes, in O(n), a slice that is strictly descending, or ascending but for a short tail. On
/// random data it gives up after a handful of comparisons. It is stable.
pub(in crate::array) fn finish_if_easy<T>(
    v: &mut [T],
    cmp: &mut impl FnMut(&T, &T) -> Ordering,
) -> bool {
    let [first, second, ..] = &*v else { return true };
    if cmp(second, first).is_lt() {
        let is_descending = 1 + run_len(&v[1..], |a, b| cmp(b, a).is_lt()) == v.len();
        if is_descending {
            v.reverse();
        }
        return is_descending;
    }
    let longest_tail = MAX_TAIL.min(v.len() / (4 * v.len().ilog2() as usize));
    // A look near the end spares reading through a long run that stops short of it.
    let last_few = (v.len() - longest_tail).saturating_sub(8)..v.len() - longest_tail;
    if !v[last_few].is_sorted_by(|a, b| cmp(b, a).is_ge()) {
        return false;
    }
    let sorted = 1 + run_len(&v[1..], |a, b| cmp(b, a).is_ge());
    let is_easy = v.len() - sorted <= longest_tail;
    if is_easy && sorted < v.len() {
        merge_tail(v, sorted, cmp);
    }
    is_easy
}

/// The tail is short, so one copy of this for each type of element will do.
fn merge_tail<T>(v: &mut [T], sorted: usize, cmp: &mut dyn FnMut(&T, &T) -> Ordering) {
    v[sorted..].sort_by(&mut *cmp);
    cross_sorted(v, 0, sorted..v.len(), &mut { Scratch::EMPTY }, &mut |a, b| cmp(a, b).is_lt());
}

/// How many elements from the first pass `test` with their neighbours. It branches once a block and
/// not once an element, which doubles its speed on numbers.
fn run_len<T>(v: &[T], mut test: impl FnMut(&T, &T) -> bool) -> usize {
    const BLOCK: usize = 8;
    let mut len = 1;
    while let Some(block) = v[len - 1..].first_chunk::<{ BLOCK + 1 }>()
        && (0..BLOCK).fold(true, |all, at| all & test(&block[at], &block[at + 1]))
    {
        len += BLOCK;
    }
    len + v[len - 1..].windows(2).take_while(|pair| test(&pair[0], &pair[1])).count()
}

/// Moves the elements from `old_end` on, which are sorted, in among the older ones. Places count as
/// in an array where `v` begins at `offset`.
///
/// Those are sorted too, but for the `bags`: ranges that have the right elements in any order. Bags
/// ascend and do not touch. Each is left covering what it had, and the new elements that fall in it.
/// If ties need not keep their order, only as many elements of a bag move as new ones pass it.
pub(in crate::array) fn insert<T>(
    v: &mut [T],
    offset: usize,
    old_end: usize,
    bags: &mut [impl AsMut<Range<usize>>],
    is_stable: bool,
    is_less: &mut dyn FnMut(&T, &T) -> bool,
) {
    // The new elements that are still on their way to the front.
    let (mut block, mut scratch) = (old_end - offset..v.len(), Scratch::EMPTY);
    for covered in bags.iter_mut().rev().map(AsMut::as_mut) {
        let bag = covered.start - offset..covered.end - offset;
        block = cross_sorted(v, bag.end, block, &mut scratch, is_less);
        if block.is_empty() {
            return;
        }
        let passing =
            bag.start.checked_sub(1).map_or(0, |before| count_less(v, &block, before, is_less));
        let crossed = &mut v[bag.start..block.start + passing];
        if is_stable || bag.len() < passing {
            spread(crossed, passing, &[], &mut scratch.aside);
        } else {
            let (old, new) = crossed.split_at_mut(bag.len());
            old[..passing].swap_with_slice(new);
        }
        *covered = covered.start + passing..offset + block.end;
        block = bag.start..bag.start + passing;
    }
    cross_sorted(v, 0, block, &mut scratch, is_less);
}

/// Takes the block across the sorted elements from `start` up to it, leaving those that belong among
/// them. Returns where the others are then.
fn cross_sorted<T>(
    v: &mut [T],
    start: usize,
    block: Range<usize>,
    Scratch { ranks, aside }: &mut Scratch<T>,
    is_less: &mut dyn FnMut(&T, &T) -> bool,
) -> Range<usize> {
    if start == block.start || block.is_empty() {
        return block;
    }
    let passing = count_less(v, &block, start, is_less);
    let (old, mut rank) = (&v[start..block.start], 1);
    ranks.clear();
    ranks.extend(v[block.start + passing..block.end].iter().map(|new| {
        rank += old[rank..].partition_point(|old| !is_less(new, old));
        rank
    }));
    spread(&mut v[start..block.end], passing, ranks, aside);
    start..start + passing
}

/// How many of the block are less than the element at `bound`. Most often all are.
fn count_less<T>(
    v: &[T],
    block: &Range<usize>,
    bound: usize,
    is_less: &mut dyn FnMut(&T, &T) -> bool,
) -> usize {
    let (last, others) = v[block.clone()].split_last().expect("the block is not empty");
    match is_less(last, &v[bound]) {
        true => block.len(),
        false => others.partition_point(|new| is_less(new, &v[bound])),
    }
}
