//! Entries for keys that are integers. Two rounds have room for all their bits.

use super::entries::{Entries, Extent, Packing, READ_AT_ONCE};
use crate::array::sort::sortable::IntegerKeys;

/// Once more than one element in this many has needed its key again, all keys are read in order,
/// which is quicker than fetching that many from all over the memory.
const MANY: usize = 32;

pub(super) fn sort(keys: &mut dyn IntegerKeys, entries: &mut [u64], format: &Entries) {
    if keys.bits() <= format.key_bits() {
        pack_whole_keys(keys, entries, format);
        return format.sort(entries);
    }
    let packing = format.pack(entries, &mut |places| {
        let mut extent = Extent::EMPTY;
        for words in places.chunks_mut(READ_AT_ONCE) {
            keys.read(words);
            extent = extent.with(words);
        }
        extent
    });
    format.sort(entries);
    if packing.lost_bits > 0 {
        sort_by_lost_bits(keys, entries, format, packing);
    }
}

/// It takes one pass, since it need not know the extent first.
fn pack_whole_keys(keys: &mut dyn IntegerKeys, places: &mut [u64], format: &Entries) {
    let varying = u64::MAX >> (u64::BITS - keys.bits());
    let flipped = if format.is_reversed { varying } else { 0 };
    let mut words = [0; READ_AT_ONCE];
    for places in places.chunks_mut(READ_AT_ONCE) {
        let words = &mut words[..places.len()];
        words.copy_from_slice(places);
        keys.read(words);
        for (place, word) in places.iter_mut().zip(words) {
            *place = format.with_bits(*place, *word & varying ^ flipped);
        }
    }
}

fn sort_by_lost_bits(
    keys: &mut dyn IntegerKeys,
    entries: &mut [u64],
    format: &Entries,
    packing: Packing,
) {
    let len = entries.len();
    let mut all_lost = None;
    let mut needed = 0;
    let mut words = Vec::new();
    for run in format.runs(entries) {
        needed += run.len();
        if needed > len / MANY && format.is_all(len) && all_lost.is_none() {
            all_lost = Some(all_lost_bits(keys, len, packing));
        }
        if let Some(all_lost) = &all_lost {
            for entry in &mut *run {
                *entry = format.with_bits(*entry, all_lost[format.index(*entry)].into());
            }
        } else {
            format.places_into(run, &mut words);
            keys.read(&mut words);
            for (entry, &word) in run.iter_mut().zip(&words) {
                *entry = format.with_bits(*entry, packing.lost(word).into());
            }
        }
        format.sort(run);
    }
}

fn all_lost_bits(keys: &mut dyn IntegerKeys, len: usize, packing: Packing) -> Vec<u32> {
    let mut lost = Vec::with_capacity(len);
    let mut words = Vec::with_capacity(READ_AT_ONCE);
    while lost.len() < len {
        words.clear();
        words.extend(lost.len() as u64..len.min(lost.len() + READ_AT_ONCE) as u64);
        keys.read(&mut words);
        lost.extend(words.iter().map(|&word| packing.lost(word)));
    }
    lost
}
