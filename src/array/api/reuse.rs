//! Deciding what a new sort can take from those before it.

use std::ops::Range;

use super::lazy_slice::Core;
use crate::Mode;
use crate::array::op::array_op::{ArrayOp, ELEMENTS};
use crate::array::op::eval::MOST_NEW;
use crate::array::order::any_order::Order;

pub(super) type MakeSort<'a, T> = fn(Range<usize>, Order<'a, T>) -> ArrayOp<'a, T>;

/// How many elements that were read are looked at, to tell two closures of one family apart.
const WITNESSES: usize = 32;

impl<'a, T> Core<'a, T> {
    /// The operation for a sort, and the order to remember it by; `None` if there is nothing to do.
    pub fn plan_sort(
        &mut self,
        range: Range<usize>,
        mut order: Order<'a, T>,
        make: MakeSort<'a, T>,
    ) -> Option<(ArrayOp<'a, T>, Order<'a, T>)> {
        let (mut sorted_end, mut keeps_ties) = (range.start, false);
        match self.sorted.prefix_of(&range) {
            Some((end, known)) if order.is_same_as(known) => sorted_end = end,
            Some((end, known)) => {
                let family = order.shared_family(known);
                let family = family.filter(|_| self.last_read_agrees_with(&order, &range));
                keeps_ties = family.is_some();
                // Once a sort has finished, its closure may go by a static that has changed.
                if family.is_some_and(|it| !it.captures) && self.is_under_way(range.start..end) {
                    (order, sorted_end) = (known.clone(), end);
                }
            }
            None => keeps_ties = self.sorted.has_forgotten,
        }
        let (is_lazy, new) = (self.runtime.mode() == Mode::Lazy, range.end - sorted_end);
        if is_lazy && new == 0 && !range.is_empty() {
            return None;
        }
        if new > 0 {
            self.sorted.disturb(&range);
        }
        let mut sort = make(range.clone(), order.clone()).tune(|sort| {
            (sort.threshold, sort.kernel) = (self.threshold, self.kernel);
            (sort.keeps_ties, sort.may_pick) = (keeps_ties, self.is_private);
        });
        if is_lazy && range.len() >= self.threshold && new <= range.len() / MOST_NEW {
            sort = sort.after_sorted(sorted_end, self.sorted.premise());
        }
        Some((sort, order))
    }

    fn is_under_way(&self, range: Range<usize>) -> bool {
        !self.runtime.has_failures()
            && self.runtime.settled_around(ELEMENTS, range.start).end < range.end
    }

    /// If it does not, the order is certainly a new one.
    fn last_read_agrees_with(&self, order: &Order<'a, T>, range: &Range<usize>) -> bool {
        let settled = self.runtime.settled_around(ELEMENTS, self.last_read);
        let witnesses =
            (settled.start.max(range.start)..settled.end.min(range.end)).take(WITNESSES);
        let is_less = order.is_less();
        witnesses.filter_map(|at| self.cells().get(at)).is_sorted_by(|a, b| !is_less(b, a))
    }
}
