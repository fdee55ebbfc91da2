//! Several pieces of one sort, kept in one operation, with the elements that have been added or edited
//! since.
//!
//! This is how an array keeps its cuts as it changes, after the "ripple" of database cracking (Idreos,
//! Kersten and Manegold, 2007).

use std::mem;
use std::ops::Range;
use std::sync::Weak;

use super::plan::History;
use crate::array::sort::{End, Step};

#[derive(Clone)]
pub(in crate::array) struct Piece {
    pub range: Range<usize>,
    pub history: History,
}

impl Piece {
    /// What a step that has put `placed` in order leaves on each side, and at which end of it that was.
    pub fn sides(&self, step: &Step, placed: Range<usize>) -> impl Iterator<Item = (Self, End)> {
        let Range { start, end } = self.range;
        let sides = [(start..placed.start, End::Back), (placed.end..end, End::Front)];
        sides.into_iter().filter(|(side, _)| side.len() > 1).map(move |(range, cut_at)| {
            let history = self.history.after(step, cut_at, range.len(), end - start);
            (Self { range, history }, cut_at)
        })
    }
}

/// If more than one element in this many is new, the whole is sorted afresh.
pub(in crate::array) const MOST_NEW: usize = 8;

/// Strays are placed one by one, at a cost that grows with their number. Past this many, the whole is
/// sorted afresh.
pub(in crate::array) const MAX_STRAYS: usize = 1024;

/// Adding to a backlog takes time in proportion to its pieces. Past this many, the others are sorted.
const MAX_PIECES: usize = 256;

/// The operation's elements up to `old_end` are sorted, but for the pieces and the strays.
#[derive(Clone)]
pub(in crate::array) struct Backlog {
    pub old_end: usize,
    /// They ascend and do not overlap.
    pub pieces: Vec<Piece>,
    /// The places of elements that may belong anywhere. They ascend, and none is in a piece.
    pub strays: Vec<usize>,
    /// If the pieces are of sorts that were merged: how many columns of their order the latest sort has.
    /// Strays and new elements go by those alone, since they missed the earlier sorts. So they cannot join
    /// a piece, and wait beside it.
    pub leading_columns: Option<usize>,
    /// If it counts on sorts that have yet to run, this dies when the array's failures are cleared.
    pub premise: Option<Weak<()>>,
}

impl Backlog {
    /// For elements that will be sorted up to `old_end`, once all earlier operations have run.
    pub fn after_sorted(old_end: usize, strays: Vec<usize>, premise: Weak<()>) -> Self {
        Self { old_end, pieces: Vec::new(), strays, leading_columns: None, premise: Some(premise) }
    }

    pub fn holds(&self) -> bool {
        self.premise.as_ref().is_none_or(|premise| premise.strong_count() > 0)
    }

    /// Whether it still holds, and saves a sort of `range` work.
    pub fn is_worth_keeping(&self, range: &Range<usize>) -> bool {
        let new = range.end - self.old_end;
        let waiting = if self.leading_columns.is_some() { new } else { 0 };
        self.holds() && new <= range.len() / MOST_NEW && self.strays.len() + waiting <= MAX_STRAYS
    }

    pub fn is_full(&self) -> bool {
        self.pieces.len() >= MAX_PIECES
    }

    pub fn has_stray_in(&self, range: &Range<usize>) -> bool {
        !self.strays_in(range).is_empty()
    }

    pub fn has_piece_in(&self, range: &Range<usize>) -> bool {
        let first = self.pieces.partition_point(|piece| piece.range.end <= range.start);
        self.pieces.get(first).is_some_and(|piece| piece.range.start < range.end)
    }

    /// Counts the new elements, up to `end`, among the strays.
    pub fn make_new_strays(&mut self, end: usize) {
        self.strays.extend(self.old_end..end);
        self.old_end = end;
    }

    /// The other's strays must lie where this has none.
    pub fn take_all_of(&mut self, other: &mut Self) {
        if other.pieces.len() > self.pieces.len() {
            mem::swap(&mut self.pieces, &mut other.pieces);
        }
        for piece in other.pieces.drain(..) {
            self.add(piece);
        }
        if let Some(&first) = other.strays.first() {
            let later = self.strays.split_off(self.strays.partition_point(|&at| at < first));
            self.strays.append(&mut other.strays);
            self.strays.extend_from_slice(&later);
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

    /// The pieces, each with the strays and the pieces that touch it. Once the strays have been placed,
    /// all else is sorted.
    pub fn clusters(&self) -> Vec<Piece> {
        let is_stray = |at: usize| self.strays.binary_search(&at).is_ok();
        let mut clusters: Vec<Piece> = Vec::with_capacity(self.pieces.len());
        for piece in &self.pieces {
            let Piece { mut range, history } = piece.clone();
            while range.start > 0 && is_stray(range.start - 1) {
                range.start -= 1;
            }
            while is_stray(range.end) {
                range.end += 1;
            }
            match clusters.last_mut() {
                Some(last) if last.range.end >= range.start => {
                    if range.len() > last.range.len() {
                        last.history = history;
                    }
                    last.range.end = range.end;
                }
                _ => clusters.push(Piece { range, history }),
            }
        }
        clusters
    }

    /// What it says of a range that no piece reaches out of.
    pub fn within(&self, range: &Range<usize>) -> Self {
        let first = self.pieces.partition_point(|piece| piece.range.start < range.start);
        let end = self.pieces.partition_point(|piece| piece.range.start < range.end);
        Self {
            old_end: range.end,
            pieces: self.pieces[first..end].to_vec(),
            strays: self.strays_in(range).to_vec(),
            leading_columns: self.leading_columns,
            premise: None,
        }
    }

    pub fn shift(&mut self, by: isize) {
        self.old_end = self.old_end.wrapping_add_signed(by);
        for piece in &mut self.pieces {
            shift(&mut piece.range, by);
        }
        for stray in &mut self.strays {
            *stray = stray.wrapping_add_signed(by);
        }
    }

    fn strays_in(&self, range: &Range<usize>) -> &[usize] {
        within(&self.strays, range)
    }
}

pub(in crate::array) fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

pub(in crate::array) fn shift(range: &mut Range<usize>, by: isize) {
    *range = range.start.wrapping_add_signed(by)..range.end.wrapping_add_signed(by);
}

/// Those of some ascending places that are in `range`.
pub(in crate::array) fn within<'p>(places: &'p [usize], range: &Range<usize>) -> &'p [usize] {
    let from_start = &places[places.partition_point(|&at| at < range.start)..];
    &from_start[..from_start.partition_point(|&at| at < range.end)]
}
