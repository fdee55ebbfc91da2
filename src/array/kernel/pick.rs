//! Finding a few ranks in one pass that only reads, after Floyd and Rivest.
//!
//! A sample gives two keys that most likely enclose the ranks. The pass counts the numbers below
//! them, and copies the *band* between them, which has about n^(2/3) numbers.

use std::ops::Range;

use super::engine::Engine;
use super::lane::{Coding, Lane};
use super::quicksort::select;
use crate::array::algorithm::{prefetch_beyond, sample_positions};

/// The pass takes this many numbers at a time, and the ranks are later looked for in such blocks.
pub(super) const BLOCK: usize = 512;

/// How many standard deviations the band reaches to each side. About one pass in 100 misses.
const MARGIN: f64 = 2.6;

/// A band of up to this many numbers is copied again to select from, and a longer one is sifted.
const SHORT_BAND: usize = 4096;

struct Band<L> {
    /// In the order that they had.
    lanes: Vec<L>,
    /// For each block, where its part of those ends.
    ends: Vec<usize>,
    /// The ranks that were asked for, counted within the band.
    ranks: Range<usize>,
}

/// Swaps the numbers of these ranks, in order, into the places from `to` on, and moves no others.
/// `false`, with nothing moved, if the sample misleads or has too many ties.
pub(super) fn pick<E: Engine>(
    engine: E,
    v: &mut [E::Lane],
    ranks: Range<usize>,
    to: usize,
) -> bool {
    let Some(band) = Band::around(engine, v, ranks) else { return false };
    let picked = band.ranked(engine);
    let (sources, home) = (band.locate::<E::Coding>(v, picked.clone()), to..to + picked.len());
    let strangers = home.clone().filter(|at| !sources.contains(at));
    for (stranger, &source) in strangers.zip(sources.iter().filter(|at| !home.contains(at))) {
        v[source] = v[stranger];
    }
    v[home].copy_from_slice(&picked);
    true
}

impl<L: Lane> Band<L> {
    fn around<E: Engine<Lane = L>>(engine: E, v: &[L], ranks: Range<usize>) -> Option<Self> {
        let (keys, expected) = enclose(engine, v, &ranks)?;
        let (mut lanes, mut ends) =
            (Vec::with_capacity(expected * 5 / 4), Vec::with_capacity(v.len().div_ceil(BLOCK)));
        let (mut below, mut kept) = (0, [L::default(); BLOCK]);
        for block in v.chunks(BLOCK) {
            let (lower, inside) = match block.try_into() {
                Ok(block) => engine.sift(block, keys.clone(), &mut kept),
                Err(_) => sift::<L, E::Coding>(block, keys.clone(), &mut kept),
            };
            if lanes.len() + inside > 4 * expected {
                return None;
            }
            lanes.extend_from_slice(&kept[..inside]);
            ends.push(lanes.len());
            below += lower;
        }
        let ranks = ranks.start.checked_sub(below)?..ranks.end - below;
        (ranks.end <= lanes.len()).then_some(Self { lanes, ends, ranks })
    }

    /// The numbers of its ranks, in order.
    fn ranked<E: Engine<Lane = L>>(&self, engine: E) -> Vec<L> {
        let (lanes, ranks) = (&self.lanes, self.ranks.clone());
        if lanes.len() > SHORT_BAND
            && let Some(inner) = Self::around(engine, lanes, ranks.clone())
        {
            return inner.ranked(engine);
        }
        let mut copy = lanes.clone();
        select(engine, &mut copy, ranks.clone());
        copy[ranks].to_vec()
    }

    /// A place in `v` for each of these numbers of the band, which are in order.
    fn locate<C: Coding>(&self, v: &[L], mut missing: Vec<L>) -> Vec<usize> {
        let (mut places, mut next) = (Vec::with_capacity(missing.len()), 0);
        while let (Some(&least), Some(&most)) = (missing.first(), missing.last()) {
            let keys = C::flip(least)..=C::flip(most);
            let skipped = self.lanes[next..].iter().position(|&lane| keys.contains(&C::flip(lane)));
            let hit = next + skipped.expect("the numbers are in the band");
            let block = self.ends.partition_point(|&end| end <= hit);
            for (at, lane) in v.iter().enumerate().skip(block * BLOCK).take(BLOCK) {
                if let Some(found) = missing.iter().position(|wanted| wanted == lane) {
                    missing.remove(found);
                    places.push(at);
                }
            }
            next = self.ends[block];
        }
        places
    }
}

/// Keys that are likely to enclose the ranks, and about how many numbers they enclose.
fn enclose<E: Engine>(
    engine: E,
    v: &[E::Lane],
    ranks: &Range<usize>,
) -> Option<(Range<E::Lane>, usize)> {
    let samples = ((v.len() as f64).cbrt().powi(2) as usize * 2 / 3).max(1);
    let (stretch, share) = (v.len() as f64 / samples as f64, ranks.start as f64 / v.len() as f64);
    let margin = MARGIN * (samples as f64 * share * (1.0 - share)).sqrt();
    let first = (ranks.start as f64 / stretch - margin) as usize;
    let last = ((ranks.end as f64 / stretch + margin) as usize).min(samples - 1);

    let mut sample: Vec<_> = sample_positions(v.len(), samples).map(|at| v[at]).collect();
    select(engine, &mut sample, first..first + 1);
    let from = E::key(sample[first]);
    select(engine, &mut sample[first..], last - first..last - first + 1);
    let keys = from..E::key(sample[last]).successor()?;
    let enclosed = sample.iter().filter(|&&lane| keys.contains(&E::key(lane))).count();
    (enclosed <= 2 * (last + 1 - first)).then(|| (keys, enclosed * (stretch as usize + 1)))
}

/// [`Engine::sift`] in plain Rust, for up to a block.
#[inline(always)]
pub(super) fn sift<L: Lane, C: Coding>(
    block: &[L],
    keys: Range<L>,
    kept: &mut [L; BLOCK],
) -> (usize, usize) {
    // As distances from the least key that there can be, one subtraction answers both questions.
    let unsigned = |key: L| (key.into() ^ i64::MIN) as u64;
    let (from, width) = (unsigned(keys.start), unsigned(keys.end) - unsigned(keys.start));
    let (mut below, mut inside) = (0, 0);
    let mut visit = |&lane: &L| {
        let (distance, is_below) = unsigned(C::flip(lane)).overflowing_sub(from);
        kept[inside % BLOCK] = lane;
        below += usize::from(is_below);
        inside += usize::from(distance < width);
    };
    let (lines, last) = block.as_chunks::<8>();
    for line in lines {
        prefetch_beyond(line, true);
        line.iter().for_each(&mut visit);
    }
    last.iter().for_each(visit);
    (below, inside)
}
