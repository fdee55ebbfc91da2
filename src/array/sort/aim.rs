//! Choosing a pivot's rank, after Floyd and Rivest.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::array) enum End {
    Front,
    Back,
}

impl End {
    /// The end of `len` elements that these are nearer to.
    pub fn nearer_to(wanted: &Range<usize>, len: usize) -> Self {
        if wanted.start <= len - wanted.end { Self::Front } else { Self::Back }
    }
}

/// The pivot is the element of this rank among this many samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::array) struct Aim {
    pub samples: usize,
    pub rank: usize,
}

/// How many standard deviations past the wanted rank to aim. More leaves a larger part to cut
/// again; fewer misses more often, and a miss costs a pass over the longer side. In the middle
/// there is no longer side, so the margin fades.
const MARGIN: f64 = 3.0;

/// Near an end that margin is too thin, and the second of a sample misses a page once in some hundred
/// times. From this size on, the third costs under a hundredth of the pass more.
const LARGE_SAMPLE: usize = 256;

impl Aim {
    /// Halves `len` elements.
    pub fn middle(len: usize) -> Self {
        let samples = ((len.isqrt() / 4) | 1).min(len);
        Self { samples, rank: samples / 2 }
    }

    /// Cuts `len` elements soon after the first `kept`.
    pub fn past(kept: usize, len: usize) -> Self {
        let share = kept as f64 / len as f64;
        // This balances the cost of the sample against that of overshooting, which is greatest
        // in the middle.
        let balanced = (len as f64).cbrt().powi(2) * (share * (1.0 - share)).sqrt() / 2.0;
        let samples = (balanced as usize).max(len.isqrt());
        let expected = share * samples as f64;
        let margin = MARGIN * (1.0 - 2.0 * share).abs().sqrt();
        let rank = (expected + margin * (expected * (1.0 - share)).sqrt()).round() as usize;
        let least_rank = if samples < LARGE_SAMPLE { 1 } else { 2 };
        Self { samples, rank: rank.max(least_rank).min(samples - 1) }
    }

    /// Cuts a short slice on the inner side of `wanted`. A miss costs little, so there is no margin.
    pub fn near(wanted: Range<usize>, len: usize) -> Self {
        let samples = (len.isqrt() / 2).max(3).min(len);
        let past =
            |kept: usize| Self { samples, rank: (kept * samples / len + 1).min(samples / 2) };
        match End::nearer_to(&wanted, len) {
            End::Front => past(wanted.end),
            End::Back => past(len - wanted.start).mirrored(),
        }
    }

    /// The same, counted from the back.
    pub fn mirrored(self) -> Self {
        Self { rank: self.samples - 1 - self.rank, ..self }
    }
}

/// One position in each of `count <= len` equal stretches, in order. They are scattered within
/// their stretches so that no period in the data lines up with them.
#[inline]
pub(super) fn sample_positions(len: usize, count: usize) -> impl Iterator<Item = usize> {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let stretch = len / count;
    (0..count).map(move |at| {
        let scatter = ((len + at) as u64).wrapping_mul(GOLDEN_RATIO);
        let scatter = (scatter ^ (scatter >> 32)).wrapping_mul(GOLDEN_RATIO);
        at * stretch + ((u128::from(scatter) * stretch as u128) >> 64) as usize
    })
}
