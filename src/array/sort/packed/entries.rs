//! An entry is the leading bits of an element's key, above the element's index.

use crate::array::sort::kernel::{Kernel, Numbers};

/// So that keys are still in the nearest cache when they are looked at.
pub(super) const READ_AT_ONCE: usize = 512;

/// What all the entries of one sort have in common.
pub(super) struct Entries {
    kernel: Kernel,
    /// How many elements there are. A sort may have entries for only some.
    len: usize,
    index_bits: u32,
    pub is_reversed: bool,
}

/// The least and the greatest of some words.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    least: u64,
    most: u64,
}

/// How words become entries: only the bits that vary among them are kept.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    /// Flipping these bits of a word, which is ordered as its key is, orders it as the sort wants.
    flipped: u64,
    /// The least of the flipped words.
    least: u64,
    /// How many low bits there is no room for. It is at most `index_bits`.
    pub lost_bits: u32,
    index_bits: u32,
}

impl Extent {
    pub const EMPTY: Self = Self { least: u64::MAX, most: u64::MIN };

    pub fn with(mut self, words: &[u64]) -> Self {
        // Ordering each pair first takes a quarter fewer comparisons, and halves their chains.
        let (pairs, rest) = words.as_chunks();
        for &[a, b] in pairs {
            self.least = self.least.min(a.min(b));
            self.most = self.most.max(a.max(b));
        }
        if let [last] = *rest {
            self.least = self.least.min(last);
            self.most = self.most.max(last);
        }
        self
    }
}

impl Entries {
    /// An index may take up to half of an entry.
    pub fn have_room_for(len: usize) -> bool {
        u32::try_from(len).is_ok()
    }

    pub fn new(len: usize, is_reversed: bool, kernel: Kernel) -> Self {
        let index_bits = usize::BITS - len.saturating_sub(1).leading_zeros();
        Self { kernel, len, index_bits, is_reversed }
    }

    pub fn key_bits(&self) -> u32 {
        u64::BITS - self.index_bits
    }

    /// Whether so many entries are those of all the elements.
    pub fn is_all(&self, count: usize) -> bool {
        count == self.len
    }

    /// Turns ascending places into entries. `read` replaces places by their words, and gives the extent.
    pub fn pack(&self, places: &mut [u64], read: &mut dyn FnMut(&mut [u64]) -> Extent) -> Packing {
        if self.is_all(places.len()) {
            // Each place is also where it stands, so the words may take their room.
            let packing = self.packing(read(places));
            for (index, word) in places.iter_mut().enumerate() {
                *word = packing.entry(*word, index);
            }
            return packing;
        }
        let mut words = places.to_vec();
        let packing = self.packing(read(&mut words));
        for (place, word) in places.iter_mut().zip(words) {
            *place = packing.entry(word, *place as usize);
        }
        packing
    }

    pub fn places_into(&self, entries: &[u64], places: &mut Vec<u64>) {
        places.clear();
        places.reserve_exact(entries.len());
        places.extend(entries.iter().map(|&entry| self.index(entry) as u64));
    }

    pub fn packing(&self, Extent { least, most }: Extent) -> Packing {
        Packing {
            flipped: if self.is_reversed { u64::MAX } else { 0 },
            least: if self.is_reversed { !most } else { least },
            lost_bits: self.index_bits.saturating_sub(most.abs_diff(least).leading_zeros()),
            index_bits: self.index_bits,
        }
    }

    #[inline]
    pub fn index(&self, entry: u64) -> usize {
        (entry & ((1 << self.index_bits) - 1)) as usize
    }

    /// The entry with other bits of its key.
    #[inline]
    pub fn with_bits(&self, entry: u64, bits: u64) -> u64 {
        bits << self.index_bits | self.index(entry) as u64
    }

    pub fn sort(&self, entries: &mut [u64]) {
        if !entries.is_sorted() {
            Numbers::new(entries, self.kernel, false).expect("entries are numbers").sort();
        }
    }

    /// The stretches of two or more entries whose bits of key are equal.
    #[inline]
    pub fn runs<'e>(
        &self,
        entries: &'e mut [u64],
    ) -> impl Iterator<Item = &'e mut [u64]> + use<'e> {
        let index_bits = self.index_bits;
        entries.chunk_by_mut(move |a, b| (a ^ b) >> index_bits == 0).filter(|run| run.len() > 1)
    }
}

impl Packing {
    #[inline]
    pub fn entry(self, word: u64, index: usize) -> u64 {
        self.distance(word) >> self.lost_bits << self.index_bits | index as u64
    }

    #[inline]
    pub fn lost(self, word: u64) -> u32 {
        (self.distance(word) & ((1 << self.lost_bits) - 1)) as u32
    }

    /// It wraps for a key that has changed since the extent was taken.
    #[inline]
    fn distance(self, word: u64) -> u64 {
        (word ^ self.flipped).wrapping_sub(self.least)
    }
}
