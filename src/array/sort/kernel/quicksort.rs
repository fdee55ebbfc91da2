//! Whole sorts and selections: partitions, down to a piece that fits the cache or the registers.

use std::ops::Range;

use super::engine::Engine;
use super::lane::{Lane, sort_plainly};
use super::radix::{self, Radix};
use crate::array::sort::generic::{Skew, prefetch, sample_positions};

/// From this length on, the pivot is the median of a sample of this size, and below it an estimate
/// from nine. A better pivot gives more even halves, but costs about as much as a short partition.
const LARGE: usize = 8192;
const SAMPLE: usize = 32;

/// After this many levels the standard sort takes over, so that no input makes it quadratic.
fn most_levels(len: usize) -> u32 {
    2 * (len | 1).ilog2()
}

pub(super) fn sort<E: Engine>(engine: E, v: &mut [E::Lane]) {
    let has_few_values = || {
        let sample = sorted_sample(engine, v);
        sample.chunk_by(|a, b| a == b).count() < SAMPLE * 3 / 4
    };
    let is_for_std = !E::HAS_VECTORS && v.len() >= LARGE && has_few_values();
    sort_within(
        engine,
        v,
        if is_for_std { 0 } else { most_levels(v.len()) },
        &mut Radix::default(),
    );
}

pub(super) fn sort_within<E: Engine>(
    engine: E,
    mut v: &mut [E::Lane],
    mut levels: u32,
    radix: &mut Radix<E::Lane>,
) {
    while v.len() > E::SHORT {
        if levels == 0 {
            return sort_plainly::<E::Lane, E::Coding>(v);
        }
        levels -= 1;
        let prefix = match (E::RADIX_FROM..=radix::MAX_LEN).contains(&v.len()) {
            true => radix.sort_by_prefix::<E::Coding>(v),
            false => engine.sort_by_prefix(v),
        };
        if let Some(prefix) = prefix {
            let sort_run = |run: &mut [E::Lane]| sort_within(engine, run, levels, radix);
            return prefix.finish::<E::Lane, E::Coding>(v, sort_run);
        }
        let Range { start, end } = split(engine, v, middle_key(engine, v));
        sort_within(engine, &mut v[..start], levels, radix);
        v = &mut v[end..];
    }
    engine.sort_short(v);
}

/// Puts the `wanted` ranks in their places, and returns a range around them that is.
pub(super) fn select<E: Engine>(
    engine: E,
    v: &mut [E::Lane],
    wanted: Range<usize>,
) -> Range<usize> {
    if v.len() < LARGE {
        // A partition reads from both ends, which the processor cannot foresee.
        (0..v.len()).step_by(64 / size_of::<E::Lane>()).for_each(|at| prefetch(v, at));
    }
    let mut piece = 0..v.len();
    for _ in 0..most_levels(v.len()) {
        if piece.len() <= E::PREFIXED {
            break;
        }
        let part = &mut v[piece.clone()];
        let pivot = aimed_key(engine, part, wanted.start - piece.start);
        let Range { start, end } = split(engine, part, pivot);
        let (start, end) = (piece.start + start, piece.start + end);
        match () {
            () if wanted.end <= start => piece.end = start,
            () if wanted.start >= end => piece.start = end,
            () if start <= wanted.start && wanted.end <= end => return start..end,
            () => break,
        }
    }
    sort(engine, &mut v[piece.clone()]);
    piece
}

/// Partitions, and returns what lies between the two sides: nothing, or all copies of the minimum.
#[inline]
fn split<E: Engine>(engine: E, v: &mut [E::Lane], pivot: E::Lane) -> Range<usize> {
    match engine.below(v, pivot, Skew::Even) {
        0 => 0..pivot.successor().map_or(v.len(), |next| engine.below(v, next, Skew::Even)),
        below => below..below,
    }
}

#[inline]
fn middle_key<E: Engine>(engine: E, v: &[E::Lane]) -> E::Lane {
    if v.len() < LARGE { ninther_key::<E>(v) } else { E::key(sorted_sample(engine, v)[SAMPLE / 2]) }
}

/// A key a little nearer to the middle than that of rank `at` is expected to be.
#[inline]
fn aimed_key<E: Engine>(engine: E, v: &[E::Lane], at: usize) -> E::Lane {
    if v.len() < 12 * SAMPLE {
        return ninther_key::<E>(v);
    }
    let expected = (at / (v.len() / SAMPLE)).min(SAMPLE - 1);
    let rank = (SAMPLE / 2).clamp(expected.saturating_sub(2), expected + 2);
    E::key(sorted_sample(engine, v)[rank])
}

#[inline]
fn ninther_key<E: Engine>(v: &[E::Lane]) -> E::Lane {
    let median = |a: E::Lane, b: E::Lane, c: E::Lane| a.min(b).max(a.max(b).min(c));
    let step = v.len() / 9;
    let key = |ninth: usize| E::key(v[ninth * step + step / 2]);
    let spread = |first| median(key(first), key(first + 3), key(first + 6));
    median(spread(0), spread(1), spread(2))
}

fn sorted_sample<E: Engine>(engine: E, v: &[E::Lane]) -> [E::Lane; SAMPLE] {
    let (mut sample, stretch) = ([E::Lane::MAX; SAMPLE], (v.len() / SAMPLE - 1) | 1);
    if v.len() < LARGE {
        // Scattering the places would cost a good part of the partition. An odd step at least avoids
        // the commonest periods.
        sample.iter_mut().zip(0..).for_each(|(lane, nth)| *lane = v[nth * stretch]);
    } else {
        sample
            .iter_mut()
            .zip(sample_positions(v.len(), SAMPLE))
            .for_each(|(lane, at)| *lane = v[at]);
    }
    engine.sort_short(&mut sample);
    sample
}
