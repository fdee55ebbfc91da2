//! Entries for keys that are integers. Two rounds have room for all their bits.

use super::entries::{Entries, Extent, Packing};
use crate::array::sort::sortable::IntegerKeys;

/// Once more than one element in this many has needed its key again, all keys are read in order,
/// which is quicker than fetching that many from all over the memory.
const MANY: usize = 32;

/// So that keys are still in the nearest cache when they are looked at.
const READ_AT_ONCE: usize = 512;

pub(super) fn sorted_entries(keys: &mut dyn IntegerKeys, len: usize, format: &Entries) -> Vec<u64> {
    let mut entries = vec![0; len];
    let mut extent = Extent::EMPTY;
    for (nth, words) in entries.chunks_mut(READ_AT_ONCE).enumerate() {
        keys.read(nth * READ_AT_ONCE, words);
        extent = extent.with(words);
    }
    let packing = format.packing(extent);
    packing.pack_all(&mut entries);
    format.sort(&mut entries);
    if packing.lost_bits > 0 {
        sort_by_lost_bits(keys, &mut entries, format, packing);
    }
    entries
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
    for run in format.runs(entries) {
        needed += run.len();
        if needed > len / MANY && all_lost.is_none() {
            all_lost = Some(all_lost_bits(keys, len, packing));
        }
        for entry in &mut *run {
            let at = format.index(*entry);
            let lost = match &all_lost {
                Some(all_lost) => all_lost[at],
                None => {
                    let mut word = [0];
                    keys.read(at, &mut word);
                    packing.lost(word[0])
                }
            };
            *entry = format.with_bits(*entry, lost);
        }
        format.sort(run);
    }
}

fn all_lost_bits(keys: &mut dyn IntegerKeys, len: usize, packing: Packing) -> Vec<u32> {
    let mut lost = Vec::with_capacity(len);
    let mut buffer = [0; READ_AT_ONCE];
    while lost.len() < len {
        let words = &mut buffer[..READ_AT_ONCE.min(len - lost.len())];
        keys.read(lost.len(), words);
        lost.extend(words.iter().map(|&word| packing.lost(word)));
    }
    lost
}
