//! Running a QSort that has a backlog.

use std::mem;

use super::backlog::{Backlog, Piece};
use super::plan::History;
use super::qsort::QSort;
use super::run::{Leftover, Run};
use crate::array::sort::{Sortable, Step, insert, perform, place_strays};

impl Run {
    /// Takes the new and the edited elements in, and leaves the pieces pending.
    pub(super) fn resume(&mut self, elements: &mut dyn Sortable, mut backlog: Backlog) {
        let clusters = match backlog.leading_columns {
            None => self.join_pieces(elements, &mut backlog),
            Some(count) => self.wait_beside_pieces(elements, &mut backlog, count),
        };
        // The pieces that are not wanted stay together, in one operation on each side, so that taking
        // them over again costs the same however many they are.
        let wanted = &self.demand.wanted;
        let first = clusters.partition_point(|it| it.range.end <= wanted.start);
        let end = clusters.partition_point(|it| it.range.start < wanted.end).max(first);
        for cluster in clusters[first..end].chunks(1) {
            self.leave_together(&backlog, cluster);
        }
        self.leave_together(&backlog, &clusters[..first]);
        self.leave_together(&backlog, &clusters[end..]);
    }

    /// For a backlog of merged sorts that is not worth keeping: finishes those, and then the latest.
    pub(super) fn finish_merged(
        &mut self,
        elements: &mut dyn Sortable,
        pieces: &[Piece],
        leading_columns: usize,
    ) {
        let options = self.options();
        for piece in pieces {
            elements.with_part(self.own(&piece.range), |part| perform(part, &Step::Sort, options));
        }
        elements.keep_leading_columns(leading_columns);
        perform(elements, &Step::Sort, options);
    }

    /// Makes each stray and new element part of the piece that it belongs in, if there is one.
    fn join_pieces(&self, elements: &mut dyn Sortable, backlog: &mut Backlog) -> Vec<Piece> {
        if !backlog.strays.is_empty() {
            self.place_strays(elements, backlog);
            backlog.pieces = backlog.clusters();
            backlog.strays.clear();
        }
        if backlog.old_end < self.range.end {
            let options = self.options();
            let new = self.own(&(backlog.old_end..self.range.end));
            elements.with_part(new, |new| perform(new, &Step::Sort, options));
            let bags = backlog.pieces.iter_mut().map(|piece| &mut piece.range);
            insert(elements, self.range.start, backlog.old_end, bags, options.is_stable);
        }
        backlog.pieces.clone()
    }

    /// Puts each stray and new element beside the piece that it belongs in. Returns the clusters.
    fn wait_beside_pieces(
        &self,
        elements: &mut dyn Sortable,
        backlog: &mut Backlog,
        leading_columns: usize,
    ) -> Vec<Piece> {
        backlog.make_new_strays(self.range.end);
        if matches!(&backlog.clusters()[..], [only] if only.range == self.range) {
            for piece in mem::take(&mut backlog.pieces) {
                self.cut_piece(elements, piece, &mut backlog.pieces);
            }
        }
        elements.keep_leading_columns(leading_columns);
        self.place_strays(elements, backlog);
        let clusters = backlog.clusters();
        backlog.strays.retain(|stray| {
            let next = clusters.get(clusters.partition_point(|it| it.range.end <= *stray));
            next.is_some_and(|it| it.range.contains(stray))
        });
        clusters
    }

    /// Takes a step on one piece, and adds what is left of it to `parts`.
    fn cut_piece(&self, elements: &mut dyn Sortable, piece: Piece, parts: &mut Vec<Piece>) {
        let start = piece.range.start;
        let step = self.situation(&piece).step();
        let options = self.options();
        let placed = elements.with_part(self.own(&piece.range), |part| {
            let mut progress = perform(part, &step, options);
            progress.restore(part);
            start + progress.placed.start..start + progress.placed.end
        });
        parts.extend(piece.sides(&step, placed).map(|(side, _)| side));
    }

    fn place_strays(&self, elements: &mut dyn Sortable, backlog: &mut Backlog) {
        let offset = self.range.start;
        let mut bags: Vec<_> = backlog.pieces.iter_mut().map(|piece| &mut piece.range).collect();
        elements.with_part(0..backlog.old_end - offset, |old| {
            place_strays(old, offset, &mut bags, &mut backlog.strays);
        });
    }

    fn leave_together(&mut self, backlog: &Backlog, clusters: &[Piece]) {
        let (Some(first), Some(last)) = (clusters.first(), clusters.last()) else { return };
        let range = first.range.start..last.range.end;
        let mut sort = QSort::new(self.sort.settings, None);
        if clusters.len() == 1 && !backlog.has_stray_in(&range) {
            sort.history = first.history;
        } else {
            sort.history = History::STARTED;
            sort.backlog = Some(backlog.within(&range));
        }
        self.leftovers.push((range, Leftover::Sort(sort)));
    }
}
