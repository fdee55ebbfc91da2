//! Entries for keys that are integers. Two rounds have room for all their bits.

use super::entries::Entries;

/// Once more than one element in this many has needed its key again, all keys are read in order,
/// which is quicker than fetching that many from all over the memory.
const MANY: usize = 32;

#[inline(always)]
pub(super) fn sorted_entries<T>(
    v: &[T],
    mut word: impl FnMut(&T) -> u64,
    format: &Entries,
) -> Vec<u64> {
    let mut entries = Vec::new();
    let packing = format.measure(v.iter().map(&mut word), &mut entries);
    entries.iter_mut().enumerate().for_each(|(at, word)| *word = packing.entry(*word, at));
    format.sort(&mut entries);
    if packing.lost_bits == 0 {
        return entries;
    }
    let mut lost = |element: &T| packing.lost(format.directed(word(element)));
    let (mut all_lost, mut needed) = (Vec::new(), 0);
    for run in format.runs(&mut entries) {
        needed += run.len();
        if needed > v.len() / MANY && all_lost.is_empty() {
            all_lost = v.iter().map(&mut lost).collect();
        }
        for entry in &mut *run {
            let at = format.index(*entry);
            *entry =
                format.with_bits(*entry, all_lost.get(at).copied().unwrap_or_else(|| lost(&v[at])));
        }
        format.sort(run);
    }
    entries
}
