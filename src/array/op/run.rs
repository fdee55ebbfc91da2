//! Running a QSort for one step, and deciding what it leaves pending.

use std::mem;
use std::ops::Range;

use super::ELEMENTS;
use super::backlog::{Backlog, Piece};
use super::late_partition::LatePartition;
use super::plan::{History, Situation};
use super::qsort::{QSort, Settings};
use crate::Footprint;
use crate::array::sort::{
    Displaced, End, Options, Progress, Sortable, Step, insert, perform, perform_displaced,
};

/// What a sort is being run for.
pub(super) struct Demand {
    /// The span of its range that is wanted.
    wanted: Range<usize>,
    /// Whether that span may have gaps.
    is_scattered: bool,
    is_one_read: bool,
}

impl Demand {
    pub fn new(footprint: Option<&Footprint>, range: Range<usize>) -> Self {
        let Some(footprint) = footprint else {
            return Self { wanted: range, is_scattered: false, is_one_read: false };
        };
        Self {
            wanted: footprint.span_within(ELEMENTS, range.clone()).unwrap_or(range),
            is_scattered: footprint.accesses().len() > 1,
            is_one_read: matches!(footprint.accesses(), [only] if !only.kind().is_write()),
        }
    }
}

/// Work that a step leaves for later.
pub(super) enum Leftover {
    Sort(QSort),
    Partition(LatePartition),
}

/// A QSort that is running.
pub(super) struct Run {
    pub range: Range<usize>,
    pub sort: QSort,
    pub demand: Demand,
    pub has_visible_ties: bool,
    pub threads: usize,
    pub array_len: usize,
    /// In the order in which they must be submitted.
    pub leftovers: Vec<(Range<usize>, Leftover)>,
}

impl Run {
    /// `elements` are those of its range.
    pub fn advance(&mut self, elements: &mut dyn Sortable) {
        if self.sort.is_strict(self.range.len()) {
            self.step(elements, Step::Sort);
        } else if let Some(backlog) = self.sort.backlog.take()
            && backlog.is_worth_keeping(&self.range)
        {
            self.restore(elements);
            self.resume(elements, backlog);
        } else {
            self.step(elements, self.situation().step());
        }
    }

    fn options(&self) -> Options {
        let Settings { is_stable, kernel, .. } = self.sort.settings;
        Options { is_stable: is_stable && self.has_visible_ties, kernel }
    }

    fn situation(&self) -> Situation {
        let Demand { ref wanted, is_scattered, is_one_read } = self.demand;
        Situation {
            len: self.range.len(),
            wanted: self.own(wanted),
            is_scattered,
            may_pick: self.sort.settings.may_pick && is_one_read,
            history: self.sort.history,
            threshold: self.sort.settings.threshold,
            is_cheap: !self.has_visible_ties,
            threads: self.threads,
            array_len: self.array_len,
        }
    }

    /// Takes a step, and leaves both sides pending.
    fn step(&mut self, elements: &mut dyn Sortable, step: Step) {
        let Range { start, end } = self.range;
        let Progress { placed, mut displaced, is_mixed } = match self.take_displaced(elements) {
            Some(displaced) => perform_displaced(elements, &step, self.options(), displaced),
            None => perform(elements, &step, self.options()),
        };
        let in_array = start + placed.start..start + placed.end;
        if is_mixed {
            let kernel = self.sort.settings.kernel;
            let pivot =
                elements.numbers(kernel).expect("only numbers are picked").bits(placed.start);
            let is_reversed = elements.is_reversed();
            let partition = LatePartition { picked: in_array.clone(), pivot, is_reversed, kernel };
            self.leftovers.push((start..end, Leftover::Partition(partition)));
        }
        for (side, cut_at) in [(start..in_array.start, End::Back), (in_array.end..end, End::Front)]
        {
            if side.len() < 2 {
                continue;
            }
            let mut sort = QSort::new(self.sort.settings, None);
            sort.history = self.sort.history.after(&step, cut_at, side.len(), end - start);
            if let Some((_, displaced)) = displaced.take_if(|(page_end, _)| *page_end == cut_at) {
                sort.displaced.push((side.clone(), displaced));
            }
            self.leftovers.push((side, Leftover::Sort(sort)));
        }
    }

    /// What is displaced in the longest range, as lists for all the elements. The others are restored,
    /// and so is that if the lists would be long.
    fn take_displaced(&mut self, elements: &mut dyn Sortable) -> Option<Displaced> {
        let all = self.sort.displaced.iter().enumerate();
        let (longest, (range, displaced)) = all.max_by_key(|(_, (range, _))| range.len())?;
        let widened = displaced.widened(self.own(range), self.range.len());
        if widened.is_some() {
            self.sort.displaced.swap_remove(longest);
        }
        self.restore(elements);
        widened
    }

    /// Leaves nothing displaced.
    fn restore(&mut self, elements: &mut dyn Sortable) {
        for (range, displaced) in mem::take(&mut self.sort.displaced) {
            displaced.restore(elements.moves(), self.own(&range));
        }
    }

    /// A range of the array, counted from the start of this sort.
    fn own(&self, range: &Range<usize>) -> Range<usize> {
        range.start - self.range.start..range.end - self.range.start
    }

    /// Takes the new elements in. The pieces that are not wanted stay together, in one operation on
    /// each side, so that taking them over again costs the same however many they are.
    fn resume(&mut self, elements: &mut dyn Sortable, backlog: Backlog) {
        let Backlog { old_end, mut pieces, .. } = backlog;
        if old_end < self.range.end {
            let options = self.options();
            let new = old_end - self.range.start..self.range.len();
            elements.with_part(new, |new| perform(new, &Step::Sort, options));
            let bags = pieces.iter_mut().map(|piece| &mut piece.range);
            insert(elements, self.range.start, old_end, bags, options.is_stable);
        }
        let wanted = &self.demand.wanted;
        let after = pieces.split_off(pieces.partition_point(|it| it.range.start < wanted.end));
        let before = pieces.partition_point(|it| it.range.end <= wanted.start);
        for piece in pieces.drain(before..) {
            self.leave(piece, None);
        }
        self.leave_together(pieces);
        self.leave_together(after);
    }

    fn leave_together(&mut self, pieces: Vec<Piece>) {
        match &pieces[..] {
            [] => {}
            [only] => self.leave(only.clone(), None),
            [first, .., last] => {
                let range = first.range.start..last.range.end;
                let backlog = Backlog { old_end: range.end, pieces, premise: None };
                self.leave(Piece { range, history: History::STARTED }, Some(backlog));
            }
        }
    }

    fn leave(&mut self, piece: Piece, backlog: Option<Backlog>) {
        let sort = QSort { history: piece.history, ..QSort::new(self.sort.settings, backlog) };
        self.leftovers.push((piece.range, Leftover::Sort(sort)));
    }
}
