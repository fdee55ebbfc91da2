//! Entries for keys that are strings: a few bytes at a time, from where the strings begin to differ.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::entries::{Entries, Packing};
use crate::array::sort::comparator::Ranking;
use crate::array::sort::key::as_text;

/// Up to this many entries with equal bits are settled by comparing their keys.
const FEW: usize = 8;

/// After this many rounds of packing further bytes, the rest is settled by comparing too.
const MAX_ROUNDS: u32 = 12;

/// About how many bytes a round tells apart.
const BYTES_PER_ROUND: usize = 5;

pub(super) fn sorted_entries<T, R: Ranking<T>>(
    v: &[T],
    ranking: &mut R,
    format: &Entries,
) -> Vec<u64> {
    let mut packer = Packer { v, ranking, format, words: Vec::new() };
    let Some((packing, depth)) = packer.read_words(0..v.len(), 0) else {
        return (0..v.len() as u64).collect();
    };
    let mut entries = std::mem::take(&mut packer.words);
    entries.iter_mut().enumerate().for_each(|(at, word)| *word = packing.entry(*word, at));
    packer.sort(&mut entries, depth, MAX_ROUNDS);
    entries
}

/// Whether round after round would leave most of a sorted sample together, as when each string is a
/// prefix of the next.
pub(super) fn is_slow_to_part<T, R: Ranking<T>>(
    v: &[T],
    ranking: &mut R,
    sample: &[usize],
) -> bool {
    let shared = |pair: &[usize]| shared_len(pair.iter().map(|&at| &v[at]), ranking, 0);
    let shared: Vec<usize> = sample.windows(2).filter_map(shared).collect();
    let crowd = (0..3).fold(&shared[..], |crowd, _| {
        let depth = crowd.iter().min().map_or(0, |least| least + BYTES_PER_ROUND);
        crowd.split(|&len| len < depth).max_by_key(|crowd| crowd.len()).unwrap_or_default()
    });
    crowd.len() > shared.len() / 3
}

struct Packer<'s, T, R> {
    v: &'s [T],
    ranking: &'s mut R,
    format: &'s Entries,
    /// Eight bytes of each key that is being packed.
    words: Vec<u64>,
}

impl<T, R: Ranking<T>> Packer<'_, T, R> {
    /// The keys agree up to `depth`.
    fn sort(&mut self, entries: &mut [u64], depth: usize, rounds: u32) {
        let format = self.format;
        format.sort(entries);
        for run in format.runs(entries) {
            let indices = run.iter().map(|&entry| format.index(entry));
            if run.len() <= FEW || rounds == 0 {
                sort_by_comparing(run, &mut |&a, &b| {
                    let ordering =
                        self.ranking.compare(&self.v[format.index(a)], &self.v[format.index(b)]);
                    if format.is_reversed { ordering.reverse() } else { ordering }
                });
            } else if let Some((packing, depth)) = self.read_words(indices, depth) {
                for (entry, &word) in run.iter_mut().zip(&self.words) {
                    *entry = packing.entry(word, format.index(*entry));
                }
                self.sort(run, depth, rounds - 1);
            }
        }
    }

    /// Fills `words` for these elements, from the depth at which they differ, which it returns too.
    /// `None` if they are all equal.
    fn read_words(
        &mut self,
        indices: impl ExactSizeIterator<Item = usize> + Clone,
        depth: usize,
    ) -> Option<(Packing, usize)> {
        let (Self { v, ranking, format, words }, (bytes, is_reversed)) =
            (self, as_text::<R::Key>()?);
        let elements = indices.map(|at| &v[at]);
        let depth = depth + shared_len(elements.clone(), *ranking, depth)?;
        let word = |key: &R::Key| leading_word(from(bytes(key), depth));
        let word =
            |element| ranking.with_key(element, word) ^ u64::from(is_reversed).wrapping_neg();
        Some((format.measure(elements.map(word), words), depth))
    }
}

/// How many bytes past `depth` the keys have in common, or `None` if they are all equal.
fn shared_len<'v, T: 'v, R: Ranking<T>>(
    mut elements: impl Iterator<Item = &'v T>,
    ranking: &mut R,
    depth: usize,
) -> Option<usize> {
    let (bytes, _) = as_text::<R::Key>()?;
    let mut shared = SmallVec::<[u8; 64]>::new();
    ranking.with_key(elements.next()?, |key| shared.extend_from_slice(from(bytes(key), depth)));
    let (mut shared, mut are_equal) = (&shared[..], true);
    for element in elements {
        ranking.with_key(element, |key| {
            let own = from(bytes(key), depth);
            if !own.starts_with(shared) {
                shared = &shared[..shared.iter().zip(own).take_while(|(a, b)| a == b).count()];
                are_equal = false;
            }
            are_equal &= own.len() == shared.len();
        });
        if shared.is_empty() && !are_equal {
            break;
        }
    }
    (!are_equal).then_some(shared.len())
}

/// A key that changes between calls may have become shorter than `depth`.
#[inline(always)]
fn from(bytes: &[u8], depth: usize) -> &[u8] {
    bytes.get(depth..).unwrap_or_default()
}

/// The first eight bytes, padded with zeros.
#[inline(always)]
fn leading_word(bytes: &[u8]) -> u64 {
    if let Some(&word) = bytes.first_chunk() {
        return u64::from_be_bytes(word);
    }
    let word = |half: &[u8; 4]| u64::from(u32::from_be_bytes(*half));
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(first), Some(last)) => word(first) << 32 | word(last) << (64 - 8 * bytes.len()),
        _ => (bytes.iter().zip([56, 48, 40]))
            .fold(0, |word, (&byte, at)| word | u64::from(byte) << at),
    }
}

/// Not generic, so that it is compiled once. The entries come in order of index.
fn sort_by_comparing(run: &mut [u64], compare: &mut dyn FnMut(&u64, &u64) -> Ordering) {
    run.sort_by(compare);
}
