//! Sorting a piece that fits the cache by the leading bits of its keys, in two counting passes.
//!
//! The bits are taken from the range that the keys span, and are enough to tell most apart.

use super::lane::Lane;
use crate::array::sort::aim::sample_positions;

/// Below this, clearing the counts costs more than the passes save.
pub(super) const MIN_LEN: usize = 256;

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
    pub fn sort_by_prefix(&mut self, v: &mut [L]) -> Option<Prefix> {
        assert!(v.len() <= MAX_LEN, "the counts have 16 bits");
        if has_repeats(v) {
            return None;
        }
        let (least, span) = extent(v);
        let bits = (v.len().ilog2() / 2 + 3).min(MAX_DIGIT_BITS).min(span.div_ceil(2));
        let prefix = Prefix { least, shift: span.saturating_sub(2 * bits) };
        let mask = ((1 << bits) - 1) & ((1 << MAX_DIGIT_BITS) - 1);
        let low = |lane| prefix.of(lane) as usize & mask;
        let high = |lane| (prefix.of(lane) >> bits) as usize & mask;

        let mut lows = [0_u16; 1 << MAX_DIGIT_BITS];
        let mut highs = [0_u16; 1 << MAX_DIGIT_BITS];
        for &lane in &*v {
            lows[low(lane)] += 1;
            highs[high(lane)] += 1;
        }
        let fullest = highs[..=mask].iter().fold(0, |most, &count| count.max(most));
        if prefix.shift > 0 && usize::from(fullest) > v.len() / 4 {
            return None;
        }
        self.copy.resize(self.copy.len().max(v.len()), L::ZERO);
        let copy = &mut self.copy[..v.len()];
        distribute(v, copy, &mut lows, mask, low);
        distribute(copy, v, &mut highs, mask, high);
        Some(prefix)
    }
}

/// The least key, and how many bits the distance to the greatest has. Inlined into the engines, so
/// that it uses their vectors.
#[inline(always)]
fn extent<L: Lane>(v: &[L]) -> (i64, u32) {
    let mut least = L::MAX;
    let mut most = L::MIN;
    for &key in v {
        least = least.min(key);
        most = most.max(key);
    }
    let span = i64::abs_diff(most.into(), least.into());
    (least.into(), u64::BITS - span.leading_zeros())
}

/// Whether a few samples are enough to meet equal numbers. Partitions finish those sooner.
pub(super) fn has_repeats<L: Lane>(v: &[L]) -> bool {
    const SAMPLE: usize = 8;
    let mut sample = [L::ZERO; SAMPLE];
    for (lane, at) in sample.iter_mut().zip(sample_positions(v.len(), SAMPLE)) {
        *lane = v[at];
    }
    (1..SAMPLE).filter(|&at| sample[..at].contains(&sample[at])).count() > 1
}

#[inline]
fn distribute<L: Lane>(
    from: &[L],
    to: &mut [L],
    counts: &mut [u16; 1 << MAX_DIGIT_BITS],
    last: usize,
    digit: impl Fn(L) -> usize,
) {
    let mut start = 0;
    for count in &mut counts[..=last] {
        start += std::mem::replace(count, start);
    }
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
    pub fn spanning<L: Lane>(v: &[L], bits: u32) -> Self {
        let (least, span) = extent(v);
        Self { least, shift: span.saturating_sub(bits) }
    }

    #[inline]
    pub fn of<L: Lane>(self, lane: L) -> u64 {
        lane.into().wrapping_sub(self.least) as u64 >> self.shift
    }

    /// Finishes numbers that are sorted by this prefix. `sort` is for crowds that share one.
    pub fn finish<L: Lane>(self, v: &mut [L], mut sort: impl FnMut(&mut [L])) {
        let mut done = if self.shift == 0 { v.len() } else { 1 };
        let is_descent = |pair: &[L]| pair[1] < pair[0];
        while let Some(skipped) = v[done - 1..].windows(2).position(is_descent) {
            let from = done + skipped;
            let lane = v[from];
            let mut at = from;
            while at > from.saturating_sub(MAX_SHIFT) && lane < v[at - 1] {
                v[at] = v[at - 1];
                at -= 1;
            }
            v[at] = lane;
            done = from + 1;
            if from - at == MAX_SHIFT {
                let has_same_prefix = |other: &&L| self.of(**other) == self.of(lane);
                let start = at - v[..at].iter().rev().take_while(has_same_prefix).count();
                done += v[done..].iter().take_while(has_same_prefix).count();
                sort(&mut v[start..done]);
            }
        }
    }
}
