//! Deciding what a new sort can take from those before it.

use std::ops::Range;

use super::array_core::Core;
use crate::Mode;
use crate::array::op::{ArrayOp, Backlog, ELEMENTS, MOST_NEW, QSort, Settings};
use crate::array::order::Order;

/// How many elements that were read are looked at, to tell two closures of one family apart.
const WITNESSES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SortKind {
    Stable,
    Unstable,
    Bubble,
}

/// What a new sort can take from those before it.
struct Reuse<'a, T> {
    /// Its own order, or an earlier one that is known to be the same.
    order: Order<'a, T>,
    /// Its range is in that order up to here, or is due to be.
    sorted_end: usize,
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
        let Reuse { order, sorted_end, keeps_ties } = self.reuse(&range, order);
        let is_lazy = self.runtime.mode() == Mode::Lazy;
        let new = range.end - sorted_end;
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
            threshold: self.threshold,
            kernel: self.kernel,
        };
        let mut sort = QSort::new(settings, None);
        if is_lazy && range.len() >= self.threshold && new <= range.len() / MOST_NEW {
            sort.backlog = Some(Backlog::after_sorted(sorted_end, self.sorted.premise()));
        }
        Some((ArrayOp::qsort(range, order.clone(), sort), order))
    }

    fn reuse(&self, range: &Range<usize>, order: Order<'a, T>) -> Reuse<'a, T> {
        let mut reuse = Reuse { order, sorted_end: range.start, keeps_ties: false };
        let Some((end, known)) = self.sorted.prefix_of(range) else {
            reuse.keeps_ties = self.sorted.has_forgotten;
            return reuse;
        };
        if reuse.order.is_same_as(known) {
            reuse.sorted_end = end;
        } else if let Some(family) = reuse.order.shared_family(known)
            && self.last_read_agrees_with(&reuse.order, range)
        {
            reuse.keeps_ties = true;
            // Once a sort has finished, its closure may go by a static that has changed.
            if !family.captures && self.is_under_way(range.start..end) {
                reuse.order = known.clone();
                reuse.sorted_end = end;
            }
        }
        reuse
    }

    fn is_under_way(&self, range: Range<usize>) -> bool {
        !self.runtime.has_failures()
            && self.runtime.settled_around(ELEMENTS, range.start).end < range.end
    }

    /// If it does not, the order is certainly a new one.
    fn last_read_agrees_with(&self, order: &Order<'a, T>, range: &Range<usize>) -> bool {
        let settled = self.runtime.settled_around(ELEMENTS, self.last_read);
        let start = settled.start.max(range.start);
        let end = settled.end.min(range.end).min(start.saturating_add(WITNESSES));
        start >= end || self.cells().range(start..end).is_sorted_by(|a, b| !order.is_less(b, a))
    }
}
