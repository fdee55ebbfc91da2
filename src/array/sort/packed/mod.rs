//! Sorting elements by an integer or a string, through the kernels for numbers.
//!
//! Each element gets an entry. The entries are sorted, those with equal bits are settled, and then
//! the elements follow. Ties go by index, so it is stable. No element moves until the last key has
//! been read, so a panic leaves them as they were.

mod entries;
mod number;
mod shape;
mod text;

use self::entries::Entries;
use self::shape::{distinct_sample, has_long_runs};
use super::kernel::Kernel;
use super::sortable::{Keys, Sortable};

/// Shorter slices are in the cache anyway, and comparing costs them less than packing does.
const MIN_LEN: usize = 1024;

/// A comparison sort finishes a key at once however often it comes. So it is the quicker one unless
/// this many of a sample are distinct. Comparing strings is dear, so they need fewer.
const SAMPLE: usize = 64;
const DISTINCT_NUMBERS: usize = 60;
const DISTINCT_STRINGS: usize = 32;

/// `false`, with nothing moved, if a comparison sort would be quicker.
pub(super) fn sort(elements: &mut dyn Sortable, is_stable: bool, kernel: Kernel) -> bool {
    let len = elements.len();
    if len < MIN_LEN || elements.keys().is_none() || (is_stable && has_long_runs(elements)) {
        return false;
    }
    let Some(format) = Entries::new(len, elements.is_reversed(), kernel) else { return false };
    let sample = distinct_sample(elements, SAMPLE);
    let mut entries = match elements.keys() {
        Some(Keys::Integers(mut keys)) if sample.len() >= DISTINCT_NUMBERS => {
            number::sorted_entries(&mut *keys, len, &format)
        }
        Some(Keys::Texts(mut keys)) if sample.len() >= DISTINCT_STRINGS => {
            if text::is_slow_to_part(&mut *keys, &sample) {
                return false;
            }
            text::sorted_entries(&mut *keys, len, &format)
        }
        _ => return false,
    };
    for entry in &mut entries {
        *entry = format.index(*entry) as u64;
    }
    elements.moves().permute(0, entries);
    true
}
