//! Deciding how much of a pending sort to do.
//!
//! A cut aimed at the read makes one read cheap. But it leaves a *lopsided* remainder, nearly as
//! long as before, and reading on in order would peel that thin slice by thin slice in quadratic
//! time. So each piece remembers the cuts behind it, and they change the strategy. Only a few are
//! lopsided and the others shrink a piece by a quarter, so any order of reads, on any input,
//! totals O(n log n).

use std::ops::Range;

use crate::array::sort::{Aim, End, FEW, FIRST_FEW, Step};

/// A second cut at the same end keeps at least one part in this many. More makes paging cheaper
/// in total, and the second page dearer.
const SECOND_CUT: usize = 32;

/// This many lopsided cuts at one end, or this many cuts of any kind, mean that much of the array
/// is being read. Pivots then aim at the middle.
const THOROUGH_PEELS: u8 = 2;
const THOROUGH_DEPTH: u8 = 6;

/// When much is being read in order, a piece up to this many times the threshold is sorted whole.
const THOROUGH_LEAF: usize = 16;

/// This many lopsided cuts mean that the input defeats the samples, so the piece is sorted whole.
const HOSTILE_PEELS: u8 = 6;

/// Whoever reads more ranks than this at once is likely to read on, and is better served by a cut.
pub(in crate::array) const MAX_PICKED: usize = 4;

/// The first few of a fresh sort of this length are found by their keys. A shorter one has hardly more,
/// and for a longer one a sample is a small part of the work.
const FIRST_FEW_OF: Range<usize> = 4 * FIRST_FEW..8192;

/// Threads get about this many pieces each, so that they finish together.
const PIECES_PER_THREAD: usize = 8;

/// A shorter piece is sorted in less time than it takes to hand it to a thread.
const MIN_PARALLEL_LEN: usize = 1 << 14;

/// The cuts that led to a piece.
#[derive(Clone, Copy, Default)]
pub(in crate::array) struct History {
    depth: u8,
    /// The lopsided ones, by the end that they took little from.
    peels: [u8; 2],
    /// Whether a selection has been through it, which keeps none of its cuts.
    was_searched: bool,
}

impl History {
    pub const STARTED: Self = Self { depth: 1, peels: [0; 2], was_searched: false };

    pub fn is_started(self) -> bool {
        self.depth > 0
    }

    /// For the `part` elements that are left of `whole` after a step at one end.
    pub fn after(mut self, step: &Step, end: End, part: usize, whole: usize) -> Self {
        self.was_searched = matches!(step, Step::Select(_));
        self.depth = self.depth.saturating_add(1);
        self.peels[end as usize] += u8::from(part > whole - whole / 4);
        self
    }
}

/// What is known when a piece of a sort is forced.
pub(in crate::array) struct Situation {
    pub len: usize,
    /// The span of the piece that is wanted, counted from its start.
    pub wanted: Range<usize>,
    /// Whether that span may have gaps.
    pub is_scattered: bool,
    /// Whether it is only to be read, and its two sides may stay mixed.
    pub may_pick: bool,
    pub history: History,
    pub threshold: usize,
    /// Whether it is of bare numbers, for which more cuts cost more than sorting a leaf does.
    pub is_cheap: bool,
    pub threads: usize,
    pub array_len: usize,
}

impl Situation {
    pub fn step(self) -> Step {
        let Self {
            len,
            wanted,
            is_scattered,
            may_pick,
            history: History { depth, peels, was_searched },
            threshold,
            is_cheap,
            threads,
            array_len,
        } = self;
        let nearer_end = End::nearer_to(&wanted, len);
        let peels_here = peels[nearer_end as usize];
        let is_thorough = peels_here >= THOROUGH_PEELS || depth >= THOROUGH_DEPTH;
        let is_mostly_wanted = wanted.len() >= len - len / 8;
        let is_worth_sharing =
            threads > 1 && len > (array_len / (threads * PIECES_PER_THREAD)).max(MIN_PARALLEL_LEN);
        let is_short = len < threshold;
        let is_leaf = len / THOROUGH_LEAF < threshold;
        // Reading on in order meets each piece at its edge.
        let is_sparse = wanted.start > 0 && wanted.end < len && wanted.len() <= len / 8;
        if is_sparse && !was_searched && (is_short || (is_leaf && depth == 0)) {
            return Step::Select(wanted);
        }
        if peels[0] + peels[1] >= HOSTILE_PEELS
            || len < threshold.max(3)
            || (is_thorough && is_leaf && (is_cheap || !is_sparse))
            || (is_mostly_wanted && !is_scattered && !is_worth_sharing)
        {
            return Step::Sort;
        }
        let least = if peels_here == 0 { 0 } else { len / SECOND_CUT };
        let aim = match nearer_end {
            _ if is_mostly_wanted || is_thorough => Aim::middle(len),
            End::Front => Aim::past(wanted.end.max(least), len),
            End::Back => Aim::past((len - wanted.start).max(least), len).mirrored(),
        };
        // Near an end, a cut moves as little as a pick does.
        let is_inward = wanted.start.min(len - wanted.end) > len / FEW;
        if is_cheap && may_pick && depth == 0 && is_inward && wanted.len() <= MAX_PICKED {
            return Step::Pick(wanted, aim);
        }
        if !is_cheap && depth == 0 && wanted.end <= FIRST_FEW && FIRST_FEW_OF.contains(&len) {
            return Step::First(aim);
        }
        Step::Cut(aim)
    }
}
