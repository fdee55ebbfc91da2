//! Sorting elements by an integer or a string, through the kernels for numbers.
//!
//! Each element gets an entry. The entries are sorted, those with equal bits are settled, and then
//! the elements follow. Ties go by index, so it is stable. No element moves until the last key has
//! been read, so a panic leaves them as they were.

mod entries;
mod number;
mod text;

use std::cmp::Ordering;

use self::entries::Entries;
use super::comparator::Ranking;
use super::generic::{distinct_sample, has_long_runs, permute};
use super::kernel::Kernel;
use super::key::{as_number, as_text};

/// Shorter slices are in the cache anyway, and comparing costs them less than packing does.
const MIN_LEN: usize = 1024;

/// A comparison sort finishes a key at once however often it comes. So it is the quicker one unless
/// this many of a sample are distinct. Comparing strings is dear, so they need fewer.
const SAMPLE: usize = 64;
const DISTINCT_NUMBERS: usize = 60;
const DISTINCT_STRINGS: usize = 32;

/// What a sort is asked for, besides its ranking.
#[derive(Clone, Copy)]
pub(in crate::array) struct Manner {
    pub is_stable: bool,
    pub is_reversed: bool,
    pub kernel: Kernel,
}

/// `false`, with nothing moved, if a comparison sort would be quicker.
pub(in crate::array) fn sort<T, R: Ranking<T>>(
    v: &mut [T],
    ranking: &mut R,
    manner: Manner,
) -> bool {
    // Bare numbers are promised a sort with no extra memory.
    let is_number = !R::IS_NATURAL && as_number::<R::Key>().is_some();
    if v.len() < MIN_LEN || !(is_number || as_text::<R::Key>().is_some()) {
        return false;
    }
    let compare: &mut dyn FnMut(usize, usize) -> Ordering =
        &mut |a, b| ranking.compare(&v[a], &v[b]);
    if manner.is_stable && has_long_runs(v.len(), compare) {
        return false;
    }
    let sample = distinct_sample(v.len(), SAMPLE, compare);
    let Some(format) = Entries::new(v.len(), manner.is_reversed, manner.kernel) else {
        return false;
    };
    let mut entries = match as_number::<R::Key>() {
        Some(_) if sample.len() < DISTINCT_NUMBERS => return false,
        Some(read) => number::sorted_entries(v, |element| ranking.with_key(element, read), &format),
        None if sample.len() < DISTINCT_STRINGS || text::is_slow_to_part(v, ranking, &sample) => {
            return false;
        }
        None => text::sorted_entries(v, ranking, &format),
    };
    entries.iter_mut().for_each(|entry| *entry = format.index(*entry) as u64);
    permute(v, entries);
    true
}
