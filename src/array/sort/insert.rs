//! Adding a few elements to many that are sorted already, wholly or in part.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::kernel::Kernel;
use super::sortable::{Options, Sortable};

/// The longest unsorted tail that is looked for. It goes through scratch memory.
const MAX_TAIL: usize = 1 << 16;

/// Finishes, in O(n), a slice that is strictly descending, or ascending but for a short tail. On
/// random data it gives up after a handful of comparisons. It is stable.
pub(super) fn finish_if_easy(elements: &mut dyn Sortable, kernel: Kernel) -> bool {
    let len = elements.len();
    if len < 2 {
        return true;
    }
    if elements.is_less(1, 0) {
        let is_descending = 1 + elements.run_len(1, true) == len;
        if is_descending {
            elements.moves().reverse();
        }
        return is_descending;
    }
    let shortest_run = len - MAX_TAIL.min(len / (4 * len.ilog2() as usize));
    // A look near the end spares reading through a long run that stops short of it.
    if (shortest_run.saturating_sub(8) + 1..shortest_run).any(|at| elements.is_less(at, at - 1)) {
        return false;
    }
    let sorted = 1 + elements.run_len(1, false);
    if sorted < shortest_run {
        return false;
    }
    if sorted < len {
        let options = Options { is_stable: true, kernel };
        elements.with_part(sorted..len, |tail| tail.sort_by_comparing(options));
        cross_sorted(elements, 0, sorted..len, &mut Vec::new());
    }
    true
}

/// Moves the elements from `old_end` on, which are sorted, in among the older ones. Places count as
/// in an array where the slice begins at `offset`.
///
/// Those are sorted too, but for the `bags`: ranges that have the right elements in any order. Bags
/// ascend and do not touch. Each is left covering what it had, and the new elements that fall in it.
/// If ties need not keep their order, only as many elements of a bag move as new ones pass it.
pub(in crate::array) fn insert<'b>(
    elements: &mut dyn Sortable,
    offset: usize,
    old_end: usize,
    bags: impl DoubleEndedIterator<Item = &'b mut Range<usize>>,
    is_stable: bool,
) {
    // The new elements that are still on their way to the front.
    let mut block = old_end - offset..elements.len();
    let mut ranks = Vec::new();
    for covered in bags.rev() {
        let bag = covered.start - offset..covered.end - offset;
        block = cross_sorted(elements, bag.end, block, &mut ranks);
        if block.is_empty() {
            return;
        }
        let passing = if bag.start == 0 { 0 } else { count_less(elements, &block, bag.start - 1) };
        if is_stable || bag.len() < passing {
            elements.moves().spread(bag.start..block.start + passing, passing, &[]);
        } else {
            elements.moves().swap_range(bag.start..bag.start + passing, block.start);
        }
        *covered = covered.start + passing..offset + block.end;
        block = bag.start..bag.start + passing;
    }
    cross_sorted(elements, 0, block, &mut ranks);
}

/// Takes the block across the sorted elements from `start` up to it, leaving those that belong among
/// them. Returns where the others are then. `ranks` is scratch memory.
fn cross_sorted(
    elements: &mut dyn Sortable,
    start: usize,
    block: Range<usize>,
    ranks: &mut Vec<usize>,
) -> Range<usize> {
    if start == block.start || block.is_empty() {
        return block;
    }
    let passing = count_less(elements, &block, start);
    let mut place = start + 1;
    ranks.clear();
    for new in block.start + passing..block.end {
        place = partition_point(place..block.start, |old| !elements.is_less(new, old));
        ranks.push(place - start);
    }
    elements.moves().spread(start..block.end, passing, ranks);
    start..start + passing
}

/// How many of the block are less than the element at `bound`. Most often all are.
fn count_less(elements: &mut dyn Sortable, block: &Range<usize>, bound: usize) -> usize {
    let last = block.end - 1;
    if elements.is_less(last, bound) {
        return block.len();
    }
    partition_point(block.start..last, |new| elements.is_less(new, bound)) - block.start
}

/// The first of these places that is not `is_before`, or their end.
pub(super) fn partition_point(
    places: Range<usize>,
    mut is_before: impl FnMut(usize) -> bool,
) -> usize {
    let Range { mut start, mut end } = places;
    while start < end {
        let middle = start.midpoint(end);
        let is_past_middle = is_before(middle);
        start = select_unpredictable(is_past_middle, middle + 1, start);
        end = select_unpredictable(is_past_middle, end, middle);
    }
    start
}
