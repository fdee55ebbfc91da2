//! Sorting elements by an integer or a string, through the kernels for numbers.
//!
//! Each element gets an *entry*: the leading bits of its key, above its index. The entries are
//! sorted, those with equal bits are settled, and then the elements follow. Ties go by index, so it
//! is stable. No element moves until the last key has been read, so a panic leaves them as they were.

use std::cmp::Ordering;

use super::algorithm::{has_long_runs, has_many_ties, permute};
use super::kernel::{Kernel, Numbers};
use super::key::{as_number, as_text};
use super::ranking::Ranking;

/// Shorter slices are in the cache anyway, and comparing costs them less than packing does.
const MIN_LEN: usize = 1024;

/// Up to this many entries with equal bits are settled by comparing their keys.
const FEW: usize = 8;

/// After this many rounds of packing further bits, the rest is settled by comparing too. Strings
/// that are each a prefix of the next would otherwise take a round for every few.
const MAX_ROUNDS: u32 = 12;

/// What a sort is asked for, besides its ranking.
#[derive(Clone, Copy)]
pub(super) struct Manner {
    pub is_stable: bool,
    pub is_reversed: bool,
    pub kernel: Kernel,
}

/// `false`, with nothing moved, if a comparison sort would be quicker.
pub(super) fn sort<T, R: Ranking<T>>(v: &mut [T], ranking: &mut R, manner: Manner) -> bool {
    let is_text = as_text::<R::Key>().is_some();
    // Bare numbers are promised a sort with no extra memory.
    let is_known = is_text || (!R::IS_NATURAL && as_number::<R::Key>().is_some());
    if !is_known || v.len() < MIN_LEN || u32::try_from(v.len()).is_err() {
        return false;
    }
    let compare: &mut dyn FnMut(usize, usize) -> Ordering =
        &mut |a, b| ranking.compare(&v[a], &v[b]);
    if (manner.is_stable && has_long_runs(v.len(), compare)) || has_many_ties(v.len(), compare) {
        return false;
    }
    let numbers = Numbers::new(manner.kernel).expect("every kernel sorts `u64`");
    let index_bits = v.len().next_power_of_two().ilog2();
    let mut packer = Packer { v, ranking, manner, numbers, index_bits, words: Vec::new() };
    let mut entries = packer.sorted_entries();
    drop(packer);
    entries.iter_mut().for_each(|entry| *entry &= (1 << index_bits) - 1);
    permute(v, &mut entries);
    true
}

struct Packer<'s, T, R> {
    v: &'s [T],
    ranking: &'s mut R,
    manner: Manner,
    numbers: Numbers<u64>,
    index_bits: u32,
    /// Eight bytes of each key that is being packed.
    words: Vec<u64>,
}

/// How words become entries: only the bits that vary among them are kept.
#[derive(Clone, Copy)]
struct Packing {
    least: u64,
    /// How many low bits there is no room for.
    lost_bits: u32,
    index_bits: u32,
    /// How many bytes all the strings have in common.
    depth: usize,
}

impl Packing {
    #[inline(always)]
    fn entry(self, word: u64, index: usize) -> u64 {
        (word - self.least) >> self.lost_bits << self.index_bits | index as u64
    }
}

impl<T, R: Ranking<T>> Packer<'_, T, R> {
    fn sorted_entries(&mut self) -> Vec<u64> {
        let Some(packing) = self.read_words(0..self.v.len(), 0) else {
            return (0..self.v.len() as u64).collect();
        };
        let mut entries = std::mem::take(&mut self.words);
        entries.iter_mut().enumerate().for_each(|(at, word)| *word = packing.entry(*word, at));
        self.sort_entries(&mut entries, packing, MAX_ROUNDS);
        entries
    }

    fn sort_entries(&mut self, entries: &mut [u64], packing: Packing, rounds: u32) {
        self.numbers.sort(entries);
        if packing.lost_bits == 0 && as_text::<R::Key>().is_none() {
            return;
        }
        let index_bits = self.index_bits;
        let index = |entry: &u64| (entry & ((1 << index_bits) - 1)) as usize;
        for run in entries.chunk_by_mut(|a, b| (a ^ b) >> index_bits == 0) {
            if run.len() == 1 {
                continue;
            }
            if run.len() <= FEW || rounds == 0 {
                let Self { v, ranking, manner, .. } = self;
                sort_by_comparing(run, &mut |a, b| {
                    let ordering = ranking.compare(&v[index(a)], &v[index(b)]);
                    if manner.is_reversed { ordering.reverse() } else { ordering }
                });
            } else if let Some(packing) = self.read_words(run.iter().map(index), packing.depth) {
                for (entry, &word) in run.iter_mut().zip(&self.words) {
                    *entry = packing.entry(word, index(entry));
                }
                self.sort_entries(run, packing, rounds - 1);
            }
        }
    }

    /// Fills `words` for these elements, whose keys agree up to `depth`. `None` if they are all equal.
    fn read_words(
        &mut self,
        indices: impl ExactSizeIterator<Item = usize> + Clone,
        mut depth: usize,
    ) -> Option<Packing> {
        let Self { v, ranking, manner, words, index_bits, .. } = self;
        let (mut least, mut most) = (u64::MAX, u64::MIN);
        let mut note = |word: u64, is_reversed: bool| {
            let word = if is_reversed != manner.is_reversed { !word } else { word };
            (least, most) = (least.min(word), most.max(word));
            word
        };
        words.clear();
        words.reserve_exact(indices.len());
        let elements = indices.map(|at| &v[at]);
        if let Some((bytes, is_reversed)) = as_text::<R::Key>() {
            depth += shared_len(elements.clone(), *ranking, depth)?;
            let word = |key: &R::Key| leading_word(from(bytes(key), depth));
            words.extend(elements.map(|it| note(ranking.with_key(it, word), is_reversed)));
        } else if let Some(number) = as_number::<R::Key>() {
            words.extend(elements.map(|it| note(ranking.with_key(it, number), false)));
            if least == most {
                return None;
            }
        }
        let lost_bits = index_bits.saturating_sub((most - least).leading_zeros());
        Some(Packing { least, lost_bits, index_bits: *index_bits, depth })
    }
}

/// How many bytes past `depth` the keys have in common, or `None` if they are all equal.
fn shared_len<'v, T: 'v, R: Ranking<T>>(
    mut elements: impl Iterator<Item = &'v T>,
    ranking: &mut R,
    depth: usize,
) -> Option<usize> {
    let (bytes, _) = as_text::<R::Key>()?;
    let mut shared = smallvec::SmallVec::<[u8; 64]>::new();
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
