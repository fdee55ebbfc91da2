//! Finding a few ranks in one pass that only reads, after Floyd and Rivest.
//!
//! A sample gives two keys that most likely enclose the ranks. The pass counts the numbers below
//! them, and copies the *band* between them, which has about n^(2/3) numbers.

use std::ops::Range;

use super::engine::{BLOCK, Engine};
use super::lane::{Coding, Lane};
use super::quicksort::select;
use crate::array::sort::generic::sample_positions;

/// How many standard deviations the band reaches to each side. About one pass in 100 misses.
const MARGIN: f64 = 2.6;

/// A band of up to this many numbers is copied again to select from, and a longer one is sifted.
const SHORT_BAND: usize = 4096;

/// The whole is taken in about this many stretches, so that only one need be searched for a rank.
const STRETCHES: usize = 1024;

struct Band<L> {
    /// Stretch by stretch of the whole.
    lanes: Vec<L>,
    stretch_len: usize,
    /// For each stretch, where its part of the band ends.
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
            (Vec::with_capacity(expected * 5 / 4), Vec::with_capacity(STRETCHES));
        let (mut below, mut kept) = (0, [L::default(); BLOCK]);
        let stretch_len = v.len().div_ceil(STRETCHES).next_multiple_of(BLOCK);
        for (blocks, last) in v.chunks(stretch_len).map(<[L]>::as_chunks) {
            for block in blocks {
                let (lower, inside) = engine.sift(block, keys.clone(), &mut kept);
                if lanes.len() + inside > 2 * expected {
                    return None;
                }
                lanes.extend_from_slice(&kept[..inside]);
                below += lower;
            }
            below += last.iter().filter(|&&lane| E::key(lane) < keys.start).count();
            lanes.extend(last.iter().filter(|&&lane| keys.contains(&E::key(lane))));
            ends.push(lanes.len());
        }
        let ranks = ranks.start.checked_sub(below)?..ranks.end - below;
        (ranks.end <= lanes.len()).then_some(Self { lanes, stretch_len, ends, ranks })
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
            // One comparison, since each of two would be as good as random.
            let distance =
                |lane: L| C::flip(lane).into().wrapping_sub(C::flip(least).into()) as u64;
            let skipped = self.lanes[next..].iter().position(|&it| distance(it) <= distance(most));
            let hit = next + skipped.expect("the numbers are in the band");
            let stretch = self.ends.partition_point(|&end| end <= hit);
            for (at, lane) in
                v.iter().enumerate().skip(stretch * self.stretch_len).take(self.stretch_len)
            {
                if let Some(found) = missing.iter().position(|wanted| wanted == lane) {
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

    let one = E::Lane::default().successor()?;
    let mut sample: Vec<_> = sample_positions(v.len(), samples).map(|at| v[at]).collect();
    select(engine, &mut sample, first..first + 1);
    let from = E::key(sample[first]) & !one;
    select(engine, &mut sample[first..], last - first..last - first + 1);
    let keys = from..(E::key(sample[last]) | one).successor()?;
    let enclosed =
        sample.iter().filter(|&&it| (keys.start <= E::key(it)) & (E::key(it) < keys.end)).count();
    (enclosed <= 2 * (last + 1 - first)).then(|| (keys, enclosed * (stretch as usize + 1)))
}
