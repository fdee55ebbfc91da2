//! Entries for keys that are strings: a few bytes at a time, from where the strings begin to differ.

use super::entries::{Entries, Extent, Packing};
use crate::array::sort::sortable::TextKeys;

/// Up to this many entries with equal bits are settled by comparing their keys.
const FEW: usize = 8;

/// After this many rounds of packing further bytes, the rest is settled by comparing too.
const MAX_ROUNDS: u32 = 12;

/// About how many bytes a round tells apart.
const BYTES_PER_ROUND: usize = 5;

pub(super) fn sort(keys: &mut dyn TextKeys, entries: &mut [u64], format: &Entries) {
    let Some(depth) = keys.shared_len(entries, 0) else { return };
    format.pack(entries, &mut |places| {
        keys.read(places, depth);
        Extent::EMPTY.with(places)
    });
    Packer { keys, format, words: Vec::new() }.sort(entries, depth, MAX_ROUNDS);
}

/// Whether round after round would leave most of a sorted sample together, as when each string is a
/// prefix of the next.
pub(super) fn is_slow_to_part(keys: &mut dyn TextKeys, sample: &[u64]) -> bool {
    let shared: Vec<usize> =
        sample.windows(2).filter_map(|pair| keys.shared_len(pair, 0)).collect();
    let mut crowd = &shared[..];
    for _ in 0..3 {
        let Some(least) = crowd.iter().min() else { break };
        let crowds = crowd.split(|&len| len < least + BYTES_PER_ROUND);
        crowd = crowds.max_by_key(|crowd| crowd.len()).unwrap_or_default();
    }
    crowd.len() > shared.len() / 3
}

struct Packer<'p> {
    keys: &'p mut dyn TextKeys,
    format: &'p Entries,
    /// The places of the elements that are being packed, and then eight bytes of the key of each.
    words: Vec<u64>,
}

impl Packer<'_> {
    /// The keys agree up to `depth`.
    fn sort(&mut self, entries: &mut [u64], depth: usize, rounds: u32) {
        let format = self.format;
        format.sort(entries);
        for run in format.runs(entries) {
            if run.len() <= FEW || rounds == 0 {
                self.sort_by_comparing(run);
                continue;
            }
            format.places_into(run, &mut self.words);
            if let Some((packing, depth)) = self.read_words(depth) {
                for (entry, &word) in run.iter_mut().zip(&self.words) {
                    *entry = packing.entry(word, format.index(*entry));
                }
                self.sort(run, depth, rounds - 1);
            }
        }
    }

    /// Reads the words from the depth at which the keys differ, which it returns too. `None`, with the
    /// places left as they are, if the keys are all equal.
    fn read_words(&mut self, depth: usize) -> Option<(Packing, usize)> {
        let depth = depth + self.keys.shared_len(&self.words, depth)?;
        self.keys.read(&mut self.words, depth);
        Some((self.format.packing(Extent::EMPTY.with(&self.words)), depth))
    }

    /// The entries come in order of index.
    fn sort_by_comparing(&mut self, run: &mut [u64]) {
        let format = self.format;
        run.sort_by(|&a, &b| {
            let ordering = self.keys.compare(format.index(a), format.index(b));
            if format.is_reversed { ordering.reverse() } else { ordering }
        });
    }
}
