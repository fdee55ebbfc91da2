//! Several pieces of one sort, kept in one operation, with the elements that have been added since.
//!
//! This is how an array keeps its cuts as it grows, after the "ripple" of database cracking (Idreos,
//! Kersten and Manegold, 2007).

use std::mem;
use std::ops::Range;
use std::sync::Weak;

use super::plan::History;

#[derive(Clone)]
pub(in crate::array) struct Piece {
    pub range: Range<usize>,
    pub history: History,
}

/// If more than one element in this many is new, the whole is sorted afresh.
pub(in crate::array) const MOST_NEW: usize = 8;

/// Adding to a backlog takes time in proportion to its pieces. Past this many, the others are sorted.
const MAX_PIECES: usize = 256;

/// The operation's elements up to `old_end` are sorted, but for the pieces.
#[derive(Clone)]
pub(in crate::array) struct Backlog {
    pub old_end: usize,
    /// They ascend and do not touch.
    pub pieces: Vec<Piece>,
    /// If it counts on sorts that have yet to run, this dies when the array's failures are cleared.
    pub premise: Option<Weak<()>>,
}

impl Backlog {
    /// For elements that will be sorted up to `old_end`, once all earlier operations have run.
    pub fn after_sorted(old_end: usize, premise: Weak<()>) -> Self {
        Self { old_end, pieces: Vec::new(), premise: Some(premise) }
    }

    /// Whether it still holds, and saves a sort of `range` work.
    pub fn is_worth_keeping(&self, range: &Range<usize>) -> bool {
        self.premise.as_ref().is_none_or(|premise| premise.strong_count() > 0)
            && range.end - self.old_end <= range.len() / MOST_NEW
    }

    pub fn is_full(&self) -> bool {
        self.pieces.len() >= MAX_PIECES
    }

    pub fn take_pieces(&mut self, other: &mut Self) {
        if other.pieces.len() > self.pieces.len() {
            mem::swap(&mut self.pieces, &mut other.pieces);
        }
        for piece in other.pieces.drain(..) {
            self.add(piece);
        }
    }

    /// Pieces that come to touch become one.
    pub fn add(&mut self, mut piece: Piece) {
        let Range { start, end } = piece.range;
        let first = self.pieces.partition_point(|own| own.range.end < start);
        let touching = first..self.pieces.partition_point(|own| own.range.start <= end);
        for own in self.pieces.drain(touching) {
            piece.range =
                piece.range.start.min(own.range.start)..piece.range.end.max(own.range.end);
        }
        self.pieces.insert(first, piece);
    }
}

pub(in crate::array) fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
