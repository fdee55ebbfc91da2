//! Sorting a piece that fits the cache by the leading bits of its keys, in two counting passes.
//!
//! The bits are taken from the range that the keys span, and are enough to tell most apart.

use super::lane::{Coding, Lane};
use crate::array::sort::generic::sample_positions;

/// The piece and its copy should fit a core's own cache.
pub(super) const MAX_LEN: usize = 1 << 15;

const MAX_DIGIT_BITS: u32 = 10;

/// A number that must move further than this belongs to a crowd with one prefix.
const MAX_SHIFT: usize = 8;

/// Memory that serves piece after piece.
#[derive(Default)]
pub(super) struct Radix<L> {
    copy: Vec<L>,
}

/// The leading bits of a key's distance from the least.
#[derive(Clone, Copy)]
pub(super) struct Prefix {
    least: i64,
    shift: u32,
}

impl<L: Lane> Radix<L> {
    /// `None`, with nothing moved, if the keys are so crowded that a partition would do more.
    pub fn sort_by_prefix<C: Coding>(&mut self, v: &mut [L]) -> Option<Prefix> {
        assert!(v.len() <= MAX_LEN, "the counts have 16 bits");
        if has_repeats(v) {
            return None;
        }
        let (least, span) = extent::<L, C>(v);
        let bits = (v.len().ilog2() / 2 + 3).min(MAX_DIGIT_BITS).min(span.div_ceil(2));
        let prefix = Prefix { least, shift: span.saturating_sub(2 * bits) };
        let mask = ((1 << bits) - 1) & ((1 << MAX_DIGIT_BITS) - 1);
        let low = |lane| prefix.of::<L, C>(lane) as usize & mask;
        let high = |lane| (prefix.of::<L, C>(lane) >> bits) as usize & mask;

        let [mut lows, mut highs] = [[0_u16; 1 << MAX_DIGIT_BITS]; 2];
        for &lane in &*v {
            lows[low(lane)] += 1;
            highs[high(lane)] += 1;
        }
        let fullest = highs[..=mask].iter().fold(0, |most, &count| count.max(most));
        if prefix.shift > 0 && usize::from(fullest) > v.len() / 4 {
            return None;
        }
        self.copy.resize(self.copy.len().max(v.len()), L::default());
        let copy = &mut self.copy[..v.len()];
        distribute(v, copy, &mut lows, mask, low);
        distribute(copy, v, &mut highs, mask, high);
        Some(prefix)
    }
}

/// The least key, and how many bits the distance to the greatest has.
#[inline(always)]
fn extent<L: Lane, C: Coding>(v: &[L]) -> (i64, u32) {
    let keys = v.iter().map(|&lane| C::flip(lane));
    let (least, most) = keys.fold((L::MAX, L::MIN), |(a, b), key| (a.min(key), b.max(key)));
    let (least, most): (i64, i64) = (least.into(), most.into());
    (least, u64::BITS - most.abs_diff(least).leading_zeros())
}

/// Whether a few samples are enough to meet equal numbers. Partitions finish those sooner.
fn has_repeats<L: Lane>(v: &[L]) -> bool {
    const SAMPLE: usize = 8;
    let mut sample = [L::default(); SAMPLE];
    sample.iter_mut().zip(sample_positions(v.len(), SAMPLE)).for_each(|(lane, at)| *lane = v[at]);
    (1..SAMPLE).filter(|&at| sample[..at].contains(&sample[at])).count() > 1
}

#[inline(always)]
fn distribute<L: Lane>(
    from: &[L],
    to: &mut [L],
    counts: &mut [u16; 1 << MAX_DIGIT_BITS],
    last: usize,
    digit: impl Fn(L) -> usize,
) {
    counts[..=last].iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for &lane in from {
        let next = &mut counts[digit(lane)];
        to[usize::from(*next)] = lane;
        *next += 1;
    }
}

impl Prefix {
    #[cfg(target_arch = "x86_64")]
    pub const WHOLE: Self = Self { least: i64::MIN, shift: 0 };

    /// One of this many bits, for these numbers.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn spanning<L: Lane, C: Coding>(v: &[L], bits: u32) -> Self {
        let (least, span) = extent::<L, C>(v);
        Self { least, shift: span.saturating_sub(bits) }
    }

    #[inline(always)]
    pub fn of<L: Lane, C: Coding>(self, lane: L) -> u64 {
        C::flip(lane).into().wrapping_sub(self.least) as u64 >> self.shift
    }

    /// Finishes numbers that are sorted by this prefix. `sort` is for crowds that share one.
    pub fn finish<L: Lane, C: Coding>(self, v: &mut [L], mut sort: impl FnMut(&mut [L])) {
        let mut done = if self.shift == 0 { v.len() } else { 1 };
        let is_descent = |pair: &[L]| C::flip(pair[1]) < C::flip(pair[0]);
        while let Some(skipped) = v[done - 1..].windows(2).position(is_descent) {
            let (from, lane) = (done + skipped, v[done + skipped]);
            let mut at = from;
            while at > from.saturating_sub(MAX_SHIFT) && C::flip(lane) < C::flip(v[at - 1]) {
                v[at] = v[at - 1];
                at -= 1;
            }
            (v[at], done) = (lane, from + 1);
            if from - at == MAX_SHIFT {
                let is_kin = |other: &&L| self.of::<L, C>(**other) == self.of::<L, C>(lane);
                let start = at - v[..at].iter().rev().take_while(is_kin).count();
                done += v[done..].iter().take_while(is_kin).count();
                sort(&mut v[start..done]);
            }
        }
    }
}
