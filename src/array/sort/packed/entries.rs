//! An entry is the leading bits of an element's key, above the element's index.

use crate::array::sort::kernel::{Kernel, Numbers};

/// What all the entries of one sort have in common.
pub(super) struct Entries {
    numbers: Numbers<u64>,
    index_bits: u32,
    pub is_reversed: bool,
}

/// How words become entries: only the bits that vary among them are kept.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    least: u64,
    /// How many low bits there is no room for. It is at most `index_bits`.
    pub lost_bits: u32,
    index_bits: u32,
}

impl Entries {
    /// `None` if the indices would not fit 32 bits.
    pub fn new(len: usize, is_reversed: bool, kernel: Kernel) -> Option<Self> {
        let index_bits = u32::BITS - u32::try_from(len).ok()?.saturating_sub(1).leading_zeros();
        Some(Self { numbers: Numbers::new(kernel)?, index_bits, is_reversed })
    }

    /// A word that is ordered as the sort wants, from one that is ordered as the key is.
    #[inline(always)]
    pub fn directed(&self, word: u64) -> u64 {
        word ^ u64::from(self.is_reversed).wrapping_neg()
    }

    /// Puts the words in `kept`, [directed](Self::directed).
    #[inline(always)]
    pub fn measure(
        &self,
        words: impl ExactSizeIterator<Item = u64>,
        kept: &mut Vec<u64>,
    ) -> Packing {
        kept.clear();
        kept.reserve_exact(words.len());
        let (mut least, mut most) = (u64::MAX, u64::MIN);
        for word in words.map(|word| self.directed(word)) {
            (least, most) = (least.min(word), most.max(word));
            kept.push(word);
        }
        let lost_bits = self.index_bits.saturating_sub(most.abs_diff(least).leading_zeros());
        Packing { least, lost_bits, index_bits: self.index_bits }
    }

    #[inline(always)]
    pub fn index(&self, entry: u64) -> usize {
        (entry & ((1 << self.index_bits) - 1)) as usize
    }

    /// The entry with other bits of its key.
    #[inline(always)]
    pub fn with_bits(&self, entry: u64, bits: u32) -> u64 {
        u64::from(bits) << self.index_bits | self.index(entry) as u64
    }

    pub fn sort(&self, entries: &mut [u64]) {
        if !entries.is_sorted() {
            self.numbers.sort(entries);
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
    #[inline(always)]
    pub fn entry(self, word: u64, index: usize) -> u64 {
        (word - self.least) >> self.lost_bits << self.index_bits | index as u64
    }

    #[inline(always)]
    pub fn lost(self, word: u64) -> u32 {
        (word.wrapping_sub(self.least) & ((1 << self.lost_bits) - 1)) as u32
    }
}
