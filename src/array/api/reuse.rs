//! Deciding what a new sort can take from those before it.

use std::ops::Range;

use super::array_core::Core;
use super::sorted_ranges::Span;
use crate::Mode;
use crate::array::op::{ArrayOp, Backlog, ELEMENTS, MOST_NEW, QSort, Settings};
use crate::array::order::{Likeness, Order};

/// How many elements that were read are looked at, to tell two closures of one family apart.
const WITNESSES: usize = 32;

/// After so many sorts in a row that seem to repeat the last, the unfinished one is finished and not
/// merged. That costs a whole sort, but then each further one is a pass that checks the order.
const MAX_LOOKALIKES: u8 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SortKind {
    Stable,
    Unstable,
    Bubble,
}

/// What a new sort can take from those before it.
struct Reuse<'a, T> {
    /// Its own order, an earlier one that is known to be the same, or its own and then an earlier one.
    order: Order<'a, T>,
    /// The start of its range, which is in that order or due to be.
    sorted: Span,
    keeps_ties: bool,
}

impl<'a, T> Core<'a, T> {
    /// The operation for a sort, and the order to remember it by; `None` if there is nothing to do.
    pub fn plan_sort(
        &mut self,
        range: Range<usize>,
        order: Order<'a, T>,
        kind: SortKind,
    ) -> Option<(ArrayOp<'a, T>, Order<'a, T>)> {
        let Reuse { order, sorted, keeps_ties } = self.reuse(&range, order, kind);
        self.lookalikes = if keeps_ties { self.lookalikes.saturating_add(1) } else { 0 };
        let is_lazy = self.runtime.mode() == Mode::Lazy;
        let new = range.len() - sorted.range.len() + sorted.strays.len();
        if is_lazy && new == 0 && !range.is_empty() {
            return None;
        }
        if new > 0 {
            self.sorted.disturb(&range);
        }
        if kind == SortKind::Bubble {
            return Some((ArrayOp::bubble_sort(range, order.clone()), order));
        }
        let settings = Settings {
            is_stable: kind == SortKind::Stable,
            keeps_ties,
            may_pick: self.is_private,
            ..self.settings
        };
        let mut sort = QSort::new(settings, None);
        if is_lazy && range.len() >= settings.threshold && new <= range.len() / MOST_NEW {
            if sorted.strays.iter().any(|&at| !self.is_settled(at..at + 1)) {
                self.unseen_edits = Some(range.clone());
            }
            let premise = self.sorted.premise();
            sort.backlog = Some(Backlog::after_sorted(sorted.range.end, sorted.strays, premise));
        }
        Some((ArrayOp::qsort(range, order.clone(), sort), order))
    }

    fn reuse(&self, range: &Range<usize>, order: Order<'a, T>, kind: SortKind) -> Reuse<'a, T> {
        let nothing = Span { range: range.start..range.start, strays: Vec::new() };
        let mut reuse = Reuse { order, sorted: nothing, keeps_ties: false };
        let Some(known) = self.sorted.around(range.start) else {
            reuse.keeps_ties = self.sorted.has_forgotten;
            return reuse;
        };
        let span = known.span.part(range.clone());
        let likeness = known.order.likeness_to(&reuse.order);
        if likeness == Likeness::Same {
            reuse.sorted = span;
            return reuse;
        }
        reuse.keeps_ties = likeness != Likeness::None && self.last_read_agrees(&reuse.order, &span);
        // Once a sort has finished, its closure may go by a static that has changed.
        if !self.is_under_way(&span) {
            return reuse;
        }
        if reuse.keeps_ties && likeness == Likeness::SameFunctions {
            reuse.order = known.order.leading(reuse.order.column_count());
            reuse.sorted = span;
        } else if kind == SortKind::Stable
            && self.runtime.mode() == Mode::Lazy
            && span.range == *range
            && span.strays.is_empty()
            && (!reuse.keeps_ties || self.lookalikes < MAX_LOOKALIKES)
            && let Some(merged) = reuse.order.merged_with(&known.order)
        {
            reuse.order = merged;
        }
        reuse
    }

    fn is_under_way(&self, span: &Span) -> bool {
        !self.runtime.has_failures() && span.stretches().any(|stretch| !self.is_settled(stretch))
    }

    /// If it does not, the order is certainly a new one.
    fn last_read_agrees(&self, order: &Order<'a, T>, span: &Span) -> bool {
        let settled = self.runtime.settled_around(ELEMENTS, self.last_read);
        let mut witnesses = span.part(settled);
        witnesses.range.end =
            witnesses.range.end.min(witnesses.range.start.saturating_add(WITNESSES));
        let mut previous = None;
        for at in witnesses.range.filter(|at| !witnesses.strays.contains(at)) {
            let element = self.cells().get(at).expect("a sorted range is in bounds");
            if previous.is_some_and(|previous| order.is_less(element, previous)) {
                return false;
            }
            previous = Some(element);
        }
        true
    }
}
