//! One partition, around a pivot that is chosen from a sample.

use std::ops::Range;

use smallvec::SmallVec;

use super::aim::{Aim, End, sample_positions};
use super::displaced::Displaced;
use super::kernel::Numbers;
use super::page::take_page;
use super::skew::Skew;
use super::sortable::{InPlace, Relation, Sortable};
use super::step::Progress;

/// A search for few elements stops this often to move them, while they are in the cache.
const SEARCHED_AT_ONCE: usize = 2048;

/// The places of a sample. Those of a short piece need no allocation.
type Sample = SmallVec<[usize; 16]>;

/// Ties with the pivot are broken by position, so it lands exactly where a stable sort would put it,
/// and equal keys need no special case. `None` if that would take too much scratch memory.
pub(super) fn cut_stably(elements: &mut dyn Sortable, aim: Aim) -> Option<Progress> {
    if let Some(end) = page_end(aim) {
        return Some(cut_page(elements, aim, end, Displaced::default()));
    }
    let pivot = select_in_sample(elements, aim, true)[aim.rank];
    let shorter = if aim.rank >= aim.samples / 2 { End::Back } else { End::Front };
    let place = elements.partition_stably(pivot, shorter)?;
    Some(Progress::placed(place..place + 1))
}

/// The end that a cut is aimed at, if it is likely to leave few elements there.
pub(super) fn page_end(aim: Aim) -> Option<End> {
    match Skew::expecting(aim.rank, aim.samples) {
        Skew::FewFirst => Some(End::Front),
        Skew::FewLast => Some(End::Back),
        Skew::Even => None,
    }
}

/// A stable cut near that end.
pub(super) fn cut_page(
    elements: &mut dyn Sortable,
    aim: Aim,
    end: End,
    displaced: Displaced,
) -> Progress {
    let pivot = select_in_sample(elements, aim, true)[aim.rank];
    take_page(elements, pivot, end, displaced)
}

/// Returns where the pivot is, with its equals if the sample suggests that it has many.
pub(super) fn cut_in_place(elements: &mut dyn InPlace, aim: Aim) -> Range<usize> {
    let sample = select_in_sample(elements, aim, false);
    let pivot = sample[aim.rank];
    let mut count_ties =
        |side: &[usize]| side.iter().filter(|&&at| elements.compare(at, pivot).is_eq()).count();
    let before = count_ties(&sample[..aim.rank]);
    let after = count_ties(&sample[aim.rank + 1..]);
    let ties = aim.rank - before..aim.rank + 1 + after;

    elements.moves().swap(0, pivot);
    let equal = partition_around_first(elements.len(), aim, ties, &mut |range, or_equal, skew| {
        partition_in_place(elements, range, or_equal, skew)
    });
    elements.moves().swap(0, equal.start);
    equal
}

/// The same, by a kernel.
pub(super) fn cut_numbers(mut numbers: Numbers<'_>, aim: Aim) -> Range<usize> {
    for (at, from) in sample_positions(numbers.len(), aim.samples).enumerate() {
        numbers.swap(at, from);
    }
    numbers.part(0..aim.samples).select(aim.rank..aim.rank + 1);
    let pivot = numbers.bits(aim.rank);
    let before = numbers.part(0..aim.rank).count(pivot);
    let after = numbers.part(aim.rank + 1..aim.samples).count(pivot);
    let ties = aim.rank - before..aim.rank + 1 + after;

    numbers.swap(0, aim.rank);
    let equal = partition_around_first(numbers.len(), aim, ties, &mut |range, or_equal, skew| {
        numbers.part(range).partition_skewed(pivot, or_equal, skew)
    });
    numbers.swap(0, equal.start);
    equal
}

/// A sample, partitioned around the rank that is aimed at.
fn select_in_sample(elements: &mut dyn Sortable, aim: Aim, is_stable: bool) -> Sample {
    let mut sample: Sample = sample_positions(elements.len(), aim.samples).collect();
    elements.moves().prefetch(&sample);
    sample.select_nth_unstable_by(aim.rank, |&a, &b| {
        let ordering = elements.compare(a, b);
        if is_stable { ordering.then(a.cmp(&b)) } else { ordering }
    });
    sample
}

/// Partitions all of `len` elements but the first, which is the pivot and has the ranks `ties` in the
/// sample. Returns where it and its known equals will be, once it is swapped to the start of those.
///
/// `partition` moves to the front of a range the elements that are less than the pivot (or equal to
/// it), and counts them.
fn partition_around_first(
    len: usize,
    Aim { samples, rank }: Aim,
    ties: Range<usize>,
    partition: &mut dyn FnMut(Range<usize>, bool, Skew) -> usize,
) -> Range<usize> {
    let skew = Skew::expecting(rank, samples);
    // Near an end, only enough of the ties are looked for to reach the aim.
    let reach_for = |ranks: usize| ((len - 1) / ties.len() + 1).saturating_mul(2 * ranks);
    let (first_side, reach) = match skew {
        Skew::FewFirst => (End::Front, reach_for(rank + 1)),
        Skew::FewLast => (End::Back, reach_for(samples - rank)),
        Skew::Even if ties.end >= samples - ties.start => (End::Front, usize::MAX),
        Skew::Even => (End::Back, usize::MAX),
    };
    if ties.len() == 1 || (reach >= len - 1 && skew != Skew::Even) {
        let lesser = partition(1..len, skew == Skew::FewFirst, skew);
        return lesser..lesser + 1;
    }
    // With ties it takes two passes, and the second is over the smaller side.
    match first_side {
        End::Front => {
            let start = 1 + partition(1..len, false, Skew::expecting(ties.start, samples));
            let searched = start..len.min(start.saturating_add(reach));
            let equal =
                partition(searched, true, Skew::expecting(ties.len(), samples - ties.start));
            start - 1..start + equal
        }
        End::Back => {
            let end = 1 + partition(1..len, true, Skew::expecting(ties.end, samples));
            let start = end.saturating_sub(reach).max(1);
            let lesser = partition(start..end, false, Skew::expecting(ties.start, ties.end));
            start + lesser - 1..end
        }
    }
}

fn partition_in_place(
    elements: &mut dyn InPlace,
    range: Range<usize>,
    or_equal: bool,
    skew: Skew,
) -> usize {
    let goes_first = if or_equal { Relation::LessOrEqual } else { Relation::Less };
    match skew {
        Skew::Even => elements.partition(range, or_equal),
        Skew::FewFirst => gather(elements, range, goes_first),
        Skew::FewLast => {
            let last = gather(elements, range.clone(), goes_first.negated());
            let first = range.len() - last;
            let moved = first.min(last);
            elements.moves().swap_range(range.start..range.start + moved, range.end - moved);
            first
        }
    }
}

/// Moves to the front of `range` the few elements that are so related to the very first, and counts
/// them.
fn gather(elements: &mut dyn Sortable, range: Range<usize>, relation: Relation) -> usize {
    let mut found = Vec::new();
    let mut count = 0;
    for start in range.clone().step_by(SEARCHED_AT_ONCE) {
        found.clear();
        elements.find(start..range.end.min(start + SEARCHED_AT_ONCE), relation, 0, &mut found);
        elements.moves().swap_each(&found, range.start + count);
        count += found.len();
    }
    count
}
