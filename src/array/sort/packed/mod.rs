//! Sorting elements by the bits of their keys, through the kernels for numbers.
//!
//! Each element gets an entry. The entries are sorted, those with equal bits are settled, and then
//! the elements follow. Ties go by index, so it is stable. No element moves until the last key has
//! been read, so a panic leaves them as they were.

mod entries;
mod first;
mod number;
mod shape;
mod text;
mod wide;

use self::entries::Entries;
use self::shape::{PlaceOf, Sample, has_long_runs};
use super::kernel::Kernel;
use super::sortable::{Comparisons, Keys, Sortable};

pub(super) use self::first::first_places;

/// Shorter slices are in the cache anyway, and comparing costs them less than packing does.
const MIN_LEN: usize = 1024;

/// `false`, with nothing moved, if a comparison sort would be quicker.
pub(super) fn sort(elements: &mut dyn Sortable, is_stable: bool, kernel: Kernel) -> bool {
    let len = elements.len();
    if !Entries::have_room_for(len) || !pays(elements, len, &|nth| nth, is_stable) {
        return false;
    }
    let mut places: Vec<u64> = (0..len as u64).collect();
    sort_places(elements, len, &mut places, kernel);
    elements.moves().permute(0, places);
    true
}

/// Whether [`sort_places`] can sort these places of `len` elements, and sooner than comparing would.
pub(super) fn pays_for_places(
    elements: &mut dyn Comparisons,
    len: usize,
    places: &[usize],
) -> bool {
    Entries::have_room_for(len) && pays(elements, places.len(), &|nth| places[nth], true)
}

fn pays(
    elements: &mut dyn Comparisons,
    count: usize,
    place_of: PlaceOf<'_>,
    is_stable: bool,
) -> bool {
    if count < MIN_LEN
        || elements.keys().is_none()
        || (is_stable && has_long_runs(elements, count, place_of))
    {
        return false;
    }
    let sample = Sample::of(elements, count, place_of);
    match elements.keys() {
        Some(Keys::Texts(mut keys)) => {
            sample.has_many_strings() && !text::is_slow_to_part(&mut *keys, &sample.distinct)
        }
        _ => sample.has_many_numbers(),
    }
}

/// Sorts the places of some of `len` elements, which must ascend strictly. If a key panics, they are left
/// as other numbers.
pub(super) fn sort_places(
    elements: &mut dyn Comparisons,
    len: usize,
    places: &mut [u64],
    kernel: Kernel,
) {
    let format = Entries::new(len, elements.is_reversed(), kernel);
    match elements.keys().expect("the elements have keys") {
        Keys::Integers(mut keys) => number::sort(&mut *keys, places, &format),
        Keys::Wide(mut keys) => wide::sort(&mut *keys, places, &format),
        Keys::Texts(mut keys) => text::sort(&mut *keys, places, &format),
    }
    for entry in places {
        *entry = format.index(*entry) as u64;
    }
}
