//! Whole sorts and selections: partitions, down to a piece that fits the cache or the registers.
//!
//! Partitions compare numbers as they are. A piece that fits the cache is flipped into keys, sorted,
//! and flipped back, so all that sorts short pieces knows only signed integers.

use std::ops::Range;

use super::engine::Engine;
use super::lane::{Coding, Lane};
use super::radix::{self, Radix};
use crate::array::sort::aim::sample_positions;
use crate::array::sort::prefetch::prefetch_all;
use crate::array::sort::skew::Skew;

/// From this length on, the pivot is the median of a sample of this size, and below it an estimate
/// from nine. A better pivot gives more even halves, but costs about as much as a short partition.
const LARGE: usize = 8192;
const SAMPLE: usize = 32;

/// After this many levels the standard sort takes over, so that no input makes it quadratic.
fn most_levels(len: usize) -> u32 {
    2 * (len | 1).ilog2()
}

pub(super) fn sort<L: Lane>(engine: &dyn Engine<L>, v: &mut [L], coding: Coding) {
    let is_for_std =
        !engine.tuning().has_vectors && v.len() >= LARGE && has_few_values(engine, v, coding);
    let levels = if is_for_std { 0 } else { most_levels(v.len()) };
    sort_within(engine, v, coding, levels, &mut Radix::default());
}

fn has_few_values<L: Lane>(engine: &dyn Engine<L>, v: &[L], coding: Coding) -> bool {
    sorted_sample(engine, v, coding).chunk_by(|a, b| a == b).count() < SAMPLE * 3 / 4
}

pub(super) fn sort_within<L: Lane>(
    engine: &dyn Engine<L>,
    mut v: &mut [L],
    coding: Coding,
    mut levels: u32,
    radix: &mut Radix<L>,
) {
    // Partitions alone finish a piece of few values, in hardly more time than flipping it takes.
    while coding != Coding::Signed
        && levels > 0
        && (v.len() > radix::MAX_LEN || (v.len() >= radix::MIN_LEN && radix::has_repeats(v)))
    {
        levels -= 1;
        let between = split(engine, v, coding, middle_key(engine, v, coding));
        sort_within(engine, &mut v[..between.start], coding, levels, radix);
        v = &mut v[between.end..];
    }
    engine.flip_all(v, coding);
    sort_keys(engine, v, levels, radix);
    engine.flip_all(v, coding);
}

fn sort_keys<L: Lane>(
    engine: &dyn Engine<L>,
    mut keys: &mut [L],
    mut levels: u32,
    radix: &mut Radix<L>,
) {
    let tuning = engine.tuning();
    while keys.len() > tuning.short_len {
        if levels == 0 {
            return keys.sort_unstable();
        }
        levels -= 1;
        let prefix = if keys.len() <= tuning.prefixed_len {
            engine.sort_by_prefix(keys)
        } else if (tuning.radix_from..=radix::MAX_LEN).contains(&keys.len()) {
            radix.sort_by_prefix(keys)
        } else {
            None
        };
        if let Some(prefix) = prefix {
            return prefix.finish(keys, |run| sort_keys(engine, run, levels, radix));
        }
        let between = split(engine, keys, Coding::Signed, middle_key(engine, keys, Coding::Signed));
        sort_keys(engine, &mut keys[..between.start], levels, radix);
        keys = &mut keys[between.end..];
    }
    engine.sort_short(keys);
}

/// Puts the `wanted` ranks in their places, and returns a range around them that is.
pub(super) fn select<L: Lane>(
    engine: &dyn Engine<L>,
    v: &mut [L],
    coding: Coding,
    wanted: Range<usize>,
) -> Range<usize> {
    if v.len() < LARGE {
        // A partition reads from both ends, which the processor cannot foresee.
        prefetch_all(v.as_ptr(), v.len());
    }
    let prefixed_len = engine.tuning().prefixed_len;
    let mut piece = 0..v.len();
    for _ in 0..most_levels(v.len()) {
        if piece.len() <= prefixed_len {
            break;
        }
        let part = &mut v[piece.clone()];
        let pivot = aimed_key(engine, part, coding, wanted.start - piece.start);
        let between = split(engine, part, coding, pivot);
        let between = piece.start + between.start..piece.start + between.end;
        if wanted.end <= between.start {
            piece.end = between.start;
        } else if wanted.start >= between.end {
            piece.start = between.end;
        } else if between.start <= wanted.start && wanted.end <= between.end {
            return between;
        } else {
            break;
        }
    }
    sort(engine, &mut v[piece.clone()], coding);
    piece
}

/// Partitions, and returns what lies between the two sides: nothing, or all copies of the minimum.
#[inline]
fn split<L: Lane>(engine: &dyn Engine<L>, v: &mut [L], coding: Coding, pivot: L) -> Range<usize> {
    let lesser = engine.partition(v, coding.below(pivot), Skew::Even);
    if lesser > 0 {
        return lesser..lesser;
    }
    match pivot.successor() {
        Some(next) => 0..engine.partition(v, coding.below(next), Skew::Even),
        None => 0..v.len(),
    }
}

#[inline]
fn middle_key<L: Lane>(engine: &dyn Engine<L>, v: &[L], coding: Coding) -> L {
    if v.len() < LARGE {
        ninther_key(v, coding)
    } else {
        sorted_sample(engine, v, coding)[SAMPLE / 2]
    }
}

/// A key a little nearer to the middle than that of rank `at` is expected to be.
fn aimed_key<L: Lane>(engine: &dyn Engine<L>, v: &[L], coding: Coding, at: usize) -> L {
    if v.len() < 12 * SAMPLE {
        return ninther_key(v, coding);
    }
    let expected = (at / (v.len() / SAMPLE)).min(SAMPLE - 1);
    let rank = (SAMPLE / 2).clamp(expected.saturating_sub(2), expected + 2);
    sorted_sample(engine, v, coding)[rank]
}

#[inline]
fn ninther_key<L: Lane>(v: &[L], coding: Coding) -> L {
    let median = |a: L, b: L, c: L| a.min(b).max(a.max(b).min(c));
    let step = v.len() / 9;
    let key = |ninth: usize| coding.flip(v[ninth * step + step / 2]);
    let spread = |first| median(key(first), key(first + 3), key(first + 6));
    median(spread(0), spread(1), spread(2))
}

/// The keys of a sample.
fn sorted_sample<L: Lane>(engine: &dyn Engine<L>, v: &[L], coding: Coding) -> [L; SAMPLE] {
    let mut sample = [L::ZERO; SAMPLE];
    if v.len() < LARGE {
        // Scattering the places would cost a good part of the partition. An odd step at least avoids
        // the commonest periods.
        let step = (v.len() / SAMPLE - 1) | 1;
        for (nth, lane) in sample.iter_mut().enumerate() {
            *lane = v[nth * step];
        }
    } else {
        for (lane, at) in sample.iter_mut().zip(sample_positions(v.len(), SAMPLE)) {
            *lane = v[at];
        }
    }
    engine.flip_all(&mut sample, coding);
    engine.sort_short(&mut sample);
    sample
}
