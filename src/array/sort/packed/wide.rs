//! Entries for keys of up to 128 bits. Each round takes the leading bits that vary among its entries.

use super::entries::{Entries, READ_AT_ONCE};
use crate::array::sort::sortable::WideKeys;

/// An entry has room for 32 bits at least. Only keys that change between calls could need more rounds.
const MAX_ROUNDS: u32 = u128::BITS / 32;

pub(super) fn sort(keys: &mut dyn WideKeys, entries: &mut [u64], format: &Entries) {
    Packer { keys, format, places: Vec::new(), ranks: Vec::new() }.sort(entries, MAX_ROUNDS);
}

struct Packer<'p> {
    keys: &'p mut dyn WideKeys,
    format: &'p Entries,
    places: Vec<u64>,
    ranks: Vec<u128>,
}

impl Packer<'_> {
    /// It reads the keys twice, since keeping them would take twice the memory that the entries do.
    fn sort(&mut self, entries: &mut [u64], rounds: u32) {
        let format = self.format;
        let mut least = u128::MAX;
        let mut most = u128::MIN;
        for entries in entries.chunks(READ_AT_ONCE) {
            for &rank in self.read(entries) {
                least = least.min(rank);
                most = most.max(rank);
            }
        }
        if least == most {
            return;
        }
        let lost_bits =
            (u128::BITS - (most - least).leading_zeros()).saturating_sub(format.key_bits());
        let is_one_read = entries.len() <= READ_AT_ONCE;
        for entries in entries.chunks_mut(READ_AT_ONCE) {
            let ranks = if is_one_read { &self.ranks } else { self.read(entries) };
            for (entry, &rank) in entries.iter_mut().zip(ranks) {
                let distance = if format.is_reversed {
                    most.wrapping_sub(rank)
                } else {
                    rank.wrapping_sub(least)
                };
                *entry = format.with_bits(*entry, (distance >> lost_bits) as u64);
            }
        }
        format.sort(entries);
        if lost_bits > 0 && rounds > 1 {
            for run in format.runs(entries) {
                self.sort(run, rounds - 1);
            }
        }
    }

    fn read(&mut self, entries: &[u64]) -> &[u128] {
        self.format.places_into(entries, &mut self.places);
        self.ranks.resize(entries.len(), 0);
        self.keys.read(&self.places, &mut self.ranks);
        &self.ranks
    }
}
