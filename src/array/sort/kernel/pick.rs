//! Finding a few ranks in one pass that only reads, after Floyd and Rivest.
//!
//! A sample gives two keys that most likely enclose the ranks. The pass counts the numbers below
//! them, and copies the *band* between them, which has about n^(2/3) numbers.

use std::ops::Range;

use super::engine::{BLOCK, Engine};
use super::lane::{Coding, Lane};
use super::quicksort::select;
use crate::array::sort::aim::sample_positions;

/// How many standard deviations the band reaches to each side. About one pass in 100 misses.
const MARGIN: f64 = 2.6;

/// A band of up to this many numbers is copied again to select from, and a longer one is sifted.
const SHORT_BAND: usize = 4096;

/// The whole is taken in about this many stretches, so that only one need be searched for a rank.
const STRETCHES: usize = 1024;

struct Band<L> {
    /// Stretch by stretch of the whole.
    keys: Vec<L>,
    stretch_len: usize,
    /// For each stretch, where its part of the band ends.
    ends: Vec<usize>,
    /// The ranks that were asked for, counted within the band.
    ranks: Range<usize>,
}

/// Swaps the numbers of these ranks, in order, into the places from `to` on, and moves no others.
/// `false`, with nothing moved, if the sample misleads or has too many ties.
pub(super) fn pick<L: Lane>(
    engine: &dyn Engine<L>,
    v: &mut [L],
    coding: Coding,
    ranks: Range<usize>,
    to: usize,
) -> bool {
    let Some(band) = Band::around(engine, v, coding, ranks) else { return false };
    let picked = band.ranked(engine);
    let sources = band.locate(v, coding, picked.clone());
    let home = to..to + picked.len();
    let strangers = home.clone().filter(|at| !sources.contains(at));
    for (stranger, &source) in strangers.zip(sources.iter().filter(|at| !home.contains(at))) {
        v[source] = v[stranger];
    }
    for (at, key) in home.zip(picked) {
        v[at] = coding.flip(key);
    }
    true
}

impl<L: Lane> Band<L> {
    fn around(
        engine: &dyn Engine<L>,
        v: &[L],
        coding: Coding,
        ranks: Range<usize>,
    ) -> Option<Self> {
        let (bounds, expected) = enclose(engine, v, coding, &ranks)?;
        let stretch_len = v.len().div_ceil(STRETCHES).next_multiple_of(BLOCK);
        let mut band = Vec::with_capacity(expected * 5 / 4);
        let mut ends = Vec::with_capacity(STRETCHES);
        let mut kept = [L::ZERO; BLOCK];
        let mut below = 0;
        for stretch in v.chunks(stretch_len) {
            let (blocks, rest) = stretch.as_chunks();
            for block in blocks {
                let sifted = engine.sift(block, coding, bounds.clone(), &mut kept);
                if band.len() + sifted.within > 2 * expected {
                    return None;
                }
                band.extend_from_slice(&kept[..sifted.within]);
                below += sifted.below;
            }
            for &lane in rest {
                let key = coding.flip(lane);
                below += usize::from(key < bounds.start);
                if is_within(&bounds, key) {
                    band.push(lane);
                }
            }
            ends.push(band.len());
        }
        let ranks = ranks.start.checked_sub(below)?..ranks.end - below;
        if ranks.end > band.len() {
            return None;
        }
        engine.flip_all(&mut band, coding);
        Some(Self { keys: band, stretch_len, ends, ranks })
    }

    /// The keys of its ranks, in order.
    fn ranked(&self, engine: &dyn Engine<L>) -> Vec<L> {
        if self.keys.len() > SHORT_BAND
            && let Some(inner) =
                Self::around(engine, &self.keys, Coding::Signed, self.ranks.clone())
        {
            return inner.ranked(engine);
        }
        let mut copy = self.keys.clone();
        select(engine, &mut copy, Coding::Signed, self.ranks.clone());
        copy[self.ranks.clone()].to_vec()
    }

    /// A place in `v` for each of these keys of the band, which are in order.
    fn locate(&self, v: &[L], coding: Coding, mut missing: Vec<L>) -> Vec<usize> {
        let mut places = Vec::with_capacity(missing.len());
        let mut next = 0;
        while let (Some(&least), Some(&most)) = (missing.first(), missing.last()) {
            // One comparison, since each of two would be as good as random.
            let distance = |key: L| key.into().wrapping_sub(least.into()) as u64;
            let skipped = self.keys[next..].iter().position(|&key| distance(key) <= distance(most));
            let hit = next + skipped.expect("the keys are in the band");
            let stretch = self.ends.partition_point(|&end| end <= hit);
            let start = stretch * self.stretch_len;
            for (at, &lane) in (start..).zip(v[start..].iter().take(self.stretch_len)) {
                let key = coding.flip(lane);
                if let Some(found) = missing.iter().position(|&wanted| wanted == key) {
                    missing.remove(found);
                    places.push(at);
                }
            }
            next = self.ends[stretch];
        }
        places
    }
}

/// Even keys that are likely to enclose the ranks, and about how many numbers they enclose.
fn enclose<L: Lane>(
    engine: &dyn Engine<L>,
    v: &[L],
    coding: Coding,
    ranks: &Range<usize>,
) -> Option<(Range<L>, usize)> {
    let samples = ((v.len() as f64).cbrt().powi(2) as usize * 2 / 3).max(1);
    let stretch = v.len() as f64 / samples as f64;
    let share = ranks.start as f64 / v.len() as f64;
    let margin = MARGIN * (samples as f64 * share * (1.0 - share)).sqrt();
    let first = (ranks.start as f64 / stretch - margin) as usize;
    let last = ((ranks.end as f64 / stretch + margin) as usize).min(samples - 1);

    let mut sample: Vec<L> = sample_positions(v.len(), samples).map(|at| v[at]).collect();
    engine.flip_all(&mut sample, coding);
    select(engine, &mut sample, Coding::Signed, first..first + 1);
    let from = sample[first] & !L::ONE;
    select(engine, &mut sample[first..], Coding::Signed, last - first..last - first + 1);
    let bounds = from..(sample[last] | L::ONE).successor()?;

    let enclosed = sample.iter().filter(|&&key| is_within(&bounds, key)).count();
    if enclosed > 2 * (last + 1 - first) {
        return None;
    }
    Some((bounds, enclosed * (stretch as usize + 1)))
}

/// It has no branch, which would be as good as random.
#[inline]
fn is_within<L: Lane>(bounds: &Range<L>, key: L) -> bool {
    (bounds.start <= key) & (key < bounds.end)
}
