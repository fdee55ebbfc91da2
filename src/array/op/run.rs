//! Running a QSort for one step, and deciding what it leaves pending.

use std::mem;
use std::ops::Range;

use super::ELEMENTS;
use super::backlog::{Backlog, Piece};
use super::late_partition::LatePartition;
use super::plan::Situation;
use super::qsort::{QSort, Settings};
use crate::Footprint;
use crate::array::sort::{
    Displaced, Options, Progress, Sortable, Step, perform, perform_displaced,
};

/// What a sort is being run for.
pub(super) struct Demand {
    /// The span of its range that is wanted.
    pub wanted: Range<usize>,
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
        let whole = Piece { range: self.range.clone(), history: self.sort.history };
        match self.sort.backlog.take() {
            Some(backlog) if backlog.is_worth_keeping(&self.range) => {
                self.restore(elements);
                self.resume(elements, backlog);
            }
            Some(Backlog { pieces, leading_columns: Some(count), .. }) => {
                self.restore(elements);
                self.finish_merged(elements, &pieces, count);
            }
            _ if self.sort.is_strict(self.range.len()) => self.step(elements, &whole, Step::Sort),
            _ => self.step(elements, &whole, self.situation(&whole).step()),
        }
    }

    pub(super) fn options(&self) -> Options {
        let Settings { is_stable, kernel, .. } = self.sort.settings;
        Options { is_stable: is_stable && self.has_visible_ties, kernel }
    }

    /// If nothing of the piece is wanted, its nearest element counts as wanted.
    pub(super) fn situation(&self, Piece { range, history }: &Piece) -> Situation {
        let Demand { ref wanted, is_scattered, is_one_read } = self.demand;
        let first = wanted.start.saturating_sub(range.start).min(range.len() - 1);
        let end = wanted.end.saturating_sub(range.start).clamp(first + 1, range.len());
        Situation {
            len: range.len(),
            wanted: first..end,
            is_scattered,
            may_pick: self.sort.settings.may_pick && is_one_read,
            history: *history,
            threshold: self.sort.settings.threshold,
            is_cheap: !self.has_visible_ties,
            threads: self.threads,
            array_len: self.array_len,
        }
    }

    /// Takes a step, and leaves both sides pending.
    fn step(&mut self, elements: &mut dyn Sortable, whole: &Piece, step: Step) {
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
        for (Piece { range, history }, cut_at) in whole.sides(&step, in_array) {
            let mut sort = QSort::new(self.sort.settings, None);
            sort.history = history;
            if let Some((_, displaced)) = displaced.take_if(|(page_end, _)| *page_end == cut_at) {
                sort.displaced.push((range.clone(), displaced));
            }
            self.leftovers.push((range, Leftover::Sort(sort)));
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
    pub(super) fn own(&self, range: &Range<usize>) -> Range<usize> {
        range.start - self.range.start..range.end - self.range.start
    }
}
