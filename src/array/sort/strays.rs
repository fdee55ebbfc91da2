//! Moving a few edited elements, the *strays*, to where they belong among the others.
//!
//! The others are sorted but for the *bags*: ranges that have the right elements in any order. A stray
//! that belongs in a bag goes to the edge that it comes from, so ties stay in their order.

use std::ops::Range;

use super::aim::End;
use super::insert::partition_point;
use super::sortable::{Moves, Sortable};

/// A stray that has to move.
struct Move {
    from: usize,
    /// The place of the element that it will stand before, until anything has moved.
    before: usize,
}

/// Places count as in an array where the slice begins at `offset`. Bags and strays ascend and do not
/// overlap, and each is left naming the elements that it did. Only the elements between a stray's old and
/// new places move.
pub(in crate::array) fn place_strays(
    elements: &mut dyn Sortable,
    offset: usize,
    bags: &mut [&mut Range<usize>],
    strays: &mut Vec<usize>,
) {
    let own_bags: Vec<_> = bags.iter().map(|bag| bag.start - offset..bag.end - offset).collect();
    let own_strays: Vec<_> = strays.iter().map(|stray| stray - offset).collect();
    let sorted = sorted_stretches(elements.len(), &own_bags, &own_strays);

    let mut moves = Vec::new();
    let mut staying = Vec::new();
    for &stray in &own_strays {
        let gap = gap_for(elements, &sorted, stray);
        let next_bag = own_bags.get(own_bags.partition_point(|bag| bag.start < gap.start));
        if gap.contains(&stray) && next_bag.is_some_and(|bag| bag.start < gap.end) {
            staying.push(stray);
        } else {
            moves.push(Move { from: stray, before: stray.clamp(gap.start, gap.end) });
        }
    }
    let shuffle = Shuffle::new(elements, &moves);
    shuffle.apply(elements.moves());

    for (bag, own) in bags.iter_mut().zip(own_bags) {
        let start = offset + shuffle.new_place(own.start);
        **bag = start..start + own.len();
    }
    strays.clear();
    strays.extend(shuffle.ranks.iter().enumerate().map(|(nth, rank)| offset + rank + nth));
    for stray in staying {
        let place = offset + shuffle.new_place(stray);
        strays.insert(strays.partition_point(|&other| other < place), place);
    }
}

/// The ranges that are neither bags nor strays.
fn sorted_stretches(len: usize, bags: &[Range<usize>], strays: &[usize]) -> Vec<Range<usize>> {
    let mut stretches = Vec::new();
    let mut start = 0;
    let mut skip = |unsorted: Range<usize>| {
        if start < unsorted.start {
            stretches.push(start..unsorted.start);
        }
        start = unsorted.end;
    };
    let mut strays = strays.iter().peekable();
    for bag in bags.iter().cloned().chain(Some(len..len)) {
        while let Some(&stray) = strays.next_if(|&&stray| stray < bag.start) {
            skip(stray..stray + 1);
        }
        skip(bag);
    }
    stretches
}

/// What lies between the two sorted elements that a stray belongs between: nothing, or bags and strays.
fn gap_for(elements: &mut dyn Sortable, sorted: &[Range<usize>], stray: usize) -> Range<usize> {
    let len = elements.len();
    let mut is_before = |at: usize| elements.compare(at, stray).then(at.cmp(&stray)).is_lt();
    let passed = partition_point(0..sorted.len(), |nth| is_before(sorted[nth].end - 1));
    let passed_end = if passed == 0 { 0 } else { sorted[passed - 1].end };
    let Some(stretch) = sorted.get(passed) else { return passed_end..len };
    let next = partition_point(stretch.start..stretch.end - 1, is_before);
    if next == stretch.start { passed_end..next } else { next..next }
}

/// All the moves, to be made at once.
struct Shuffle {
    /// Where the moving elements are, ascending.
    from: Vec<usize>,
    /// For each in its new order: which of those it is.
    sources: Vec<u64>,
    /// The same: how many elements that do not move come before it.
    ranks: Vec<usize>,
}

impl Shuffle {
    fn new(elements: &mut dyn Sortable, moves: &[Move]) -> Self {
        let from: Vec<usize> = moves.iter().map(|it| it.from).collect();
        let mut sources: Vec<u64> = Vec::with_capacity(moves.len());
        let mut ranks: Vec<usize> = Vec::with_capacity(moves.len());
        for (source, it) in moves.iter().enumerate() {
            let rank = it.before - from.partition_point(|&at| at < it.before);
            let place = partition_point(0..ranks.len(), |nth| {
                let other = from[sources[nth] as usize];
                ranks[nth].cmp(&rank).then_with(|| elements.compare(other, it.from)).is_le()
            });
            sources.insert(place, source as u64);
            ranks.insert(place, rank);
        }
        Self { from, sources, ranks }
    }

    fn apply(&self, moves: &mut dyn Moves) {
        let count = self.from.len();
        if count == 0 {
            return;
        }
        let start = self.from[0].min(self.ranks[0]);
        let end = (self.from[count - 1] + 1).max(self.ranks[count - 1] + count);
        let from_start =
            |places: &[usize]| -> Vec<usize> { places.iter().map(|at| at - start).collect() };
        moves.collect(start..end, &from_start(&self.from), End::Back);
        moves.permute(end - count, self.sources.clone());
        moves.spread(start..end, 0, &from_start(&self.ranks));
    }

    /// For an element that is not one of those that move.
    fn new_place(&self, place: usize) -> usize {
        let rank = place - self.from.partition_point(|&at| at < place);
        rank + self.ranks.partition_point(|&other| other <= rank)
    }
}
