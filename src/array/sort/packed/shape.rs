//! Guessing from samples whether a comparison sort would find the input easy.

use crate::array::sort::aim::sample_positions;
use crate::array::sort::sortable::Comparisons;

/// The place of the nth element that is being sorted.
pub(super) type PlaceOf<'p> = &'p dyn Fn(usize) -> usize;

/// Whether a good part of it is ascending or descending, which a merge sort only has to copy.
pub(super) fn has_long_runs(
    elements: &mut dyn Comparisons,
    count: usize,
    place_of: PlaceOf<'_>,
) -> bool {
    const WINDOWS: usize = 24;
    // One in 2,520 windows of random keys is monotone.
    const PAIRS: usize = 6;
    let starts = sample_positions(count - PAIRS, WINDOWS);
    let mut descends_at = |nth: usize| elements.compare(place_of(nth + 1), place_of(nth)).is_lt();
    let is_monotone = |&start: &usize| {
        let descends = descends_at(start);
        (start + 1..start + PAIRS).all(|nth| descends_at(nth) == descends)
    };
    starts.filter(is_monotone).count() >= WINDOWS / 3
}

/// A comparison sort finishes a key at once however often it comes. So it is the quicker one unless
/// this many of a sample are distinct. Comparing strings is dear, so they need fewer.
const SAMPLE: usize = 64;
const DISTINCT_NUMBERS: usize = 60;
const DISTINCT_STRINGS: usize = 32;

/// One key, such as `None` or NaN, may be this many of the sample and still count as distinct.
const MOST_OF_ONE_KEY: usize = 24;

pub(super) struct Sample {
    /// The place of one element for each key, in order.
    pub distinct: Vec<u64>,
    /// How often the commonest key comes.
    commonest: usize,
}

impl Sample {
    pub fn of(elements: &mut dyn Comparisons, count: usize, place_of: PlaceOf<'_>) -> Self {
        let mut distinct: Vec<u64> = Vec::with_capacity(SAMPLE);
        let mut counts = Vec::with_capacity(SAMPLE);
        for place in sample_positions(count, SAMPLE).map(place_of) {
            match distinct.binary_search_by(|&known| elements.compare(known as usize, place)) {
                Ok(at) => counts[at] += 1,
                Err(at) => {
                    distinct.insert(at, place as u64);
                    counts.insert(at, 1);
                }
            }
        }
        Self { distinct, commonest: counts.into_iter().max().unwrap_or(0) }
    }

    pub fn has_many_numbers(&self) -> bool {
        self.distinct.len() + self.commonest.min(MOST_OF_ONE_KEY) > DISTINCT_NUMBERS
    }

    pub fn has_many_strings(&self) -> bool {
        self.distinct.len() >= DISTINCT_STRINGS
    }
}
