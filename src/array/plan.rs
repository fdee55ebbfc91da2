//! Deciding how much of a pending sort to do.
//!
//! A cut aimed at the read makes one read cheap. But it leaves a *lopsided* remainder, nearly as
//! long as before, and reading on in order would peel that thin slice by thin slice in quadratic
//! time. So each piece counts the lopsided cuts behind it, and the count changes the strategy.
//! Only a few are lopsided and the others shrink a piece by a quarter, so any order of reads, on
//! any input, totals O(n log n).

use std::ops::Range;

use super::algorithm::{Aim, Step};

/// After one lopsided cut, the next keeps at least one part in this many. More makes paging
/// cheaper in total, and the second page dearer.
const SECOND_CUT: usize = 32;

/// From this many lopsided cuts on, pivots aim at the middle.
const BALANCED_FROM: u8 = 2;

/// This many means that the input is defeating the samples, so the piece is sorted whole.
const HOSTILE_FROM: u8 = 6;

/// Threads get about this many pieces each, so that they finish together.
const PIECES_PER_THREAD: usize = 8;

/// A shorter piece is sorted in less time than it takes to hand it to a thread.
const MIN_PARALLEL_LEN: usize = 1 << 14;

/// What is known when a piece of a sort is forced.
pub(super) struct Situation {
    pub len: usize,
    /// The span of the piece that is wanted, counted from its start.
    pub wanted: Range<usize>,
    /// Whether that span may have gaps.
    pub is_scattered: bool,
    pub lopsided_cuts: u8,
    pub threads: usize,
    pub array_len: usize,
}

impl Situation {
    pub fn step(self) -> Step {
        let Self { len, wanted, is_scattered, lopsided_cuts, threads, array_len } = self;
        let is_mostly_wanted = wanted.len() >= len - len / 8;
        let is_worth_sharing =
            threads > 1 && len > (array_len / (threads * PIECES_PER_THREAD)).max(MIN_PARALLEL_LEN);
        if lopsided_cuts >= HOSTILE_FROM || (is_mostly_wanted && !is_scattered && !is_worth_sharing)
        {
            Step::Sort
        } else if is_mostly_wanted || lopsided_cuts >= BALANCED_FROM {
            Step::Cut(Aim::middle(len))
        } else {
            Step::Cut(Aim::beside(
                wanted,
                len,
                if lopsided_cuts == 0 { 0 } else { len / SECOND_CUT },
            ))
        }
    }
}

pub(super) fn is_lopsided(part: usize, whole: usize) -> bool {
    part > whole - whole / 4
}
