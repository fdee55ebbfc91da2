//! When two sorts are one.
//!
//! Of two in one order, one inside the other, the outer one does the work of both. A later sort in another
//! order makes an earlier one inside it pointless if it is unstable, since it then promises nothing about
//! ties, or if it leaves no tie that the earlier one would settle. And two stable sorts of one range are a
//! sort by the later order and then the earlier. Sorts that merely overlap must both run.

use std::ops::Range;

use super::array_op::{Action, ArrayOp, OrderedSort};
use super::backlog::contains;
use super::plan::History;
use super::qsort::{QSort, Settings};

impl<T> ArrayOp<'_, T> {
    /// Whether this leaves a later operation nothing to do.
    pub(super) fn does_work_of(&self, newer: &Self) -> bool {
        let (Some(own), Some(wanted)) = (self.order(), newer.order()) else { return false };
        let leading = self.as_qsort().and_then(QSort::leading_columns);
        contains(&self.range, &newer.range)
            && own.starts_with(wanted)
            && leading.is_none_or(|count| wanted.column_count() <= count)
    }

    /// Takes on the work of an earlier operation within its range, or finds it pointless.
    pub(super) fn replaces(&mut self, older: &mut Self) -> bool {
        if !contains(&self.range, &older.range) {
            return false;
        }
        match (&mut self.action, &mut older.action) {
            (Action::QSort(sort), Action::QSort(older_sort)) => {
                sort.absorb(&self.range, older_sort, &older.range)
            }
            (Action::QSort(sort), Action::BSort(order)) => {
                let mut same = QSort::new(Settings::new(true), None);
                same.history = History::STARTED;
                let same = &mut OrderedSort { order: order.clone(), sort: same };
                sort.absorb(&self.range, same, &older.range)
            }
            (Action::QSort(ordered), Action::Part(_)) => ordered.sort.supersedes(None),
            (Action::BSort(order), Action::BSort(older_order)) => order.is_same_as(older_order),
            (Action::BSort(order), Action::QSort(older)) => {
                order.is_same_as(&older.order) && older.sort.displaced.is_empty()
            }
            _ => false,
        }
    }
}

impl<T> OrderedSort<'_, T> {
    fn absorb(
        &mut self,
        range: &Range<usize>,
        older: &mut Self,
        older_range: &Range<usize>,
    ) -> bool {
        if self.sort.backlog.is_some() {
            if !self.take_over(range.start, older, older_range) {
                return false;
            }
        } else if !self.order.is_same_as(&older.order) {
            if !self.sort.settings.is_stable {
                return self.sort.supersedes(Some(&older.sort));
            }
            if !self.order.settles_all_of(&older.order) {
                if range != older_range || older.sort.leading_columns().is_some() {
                    return false;
                }
                let Some(merged) = self.order.merged_with(&older.order) else { return false };
                self.order = merged;
            }
        }
        self.sort.inherit(&mut older.sort);
        true
    }

    /// Adds an earlier sort to its backlog. That may be by further columns, which this then takes on.
    fn take_over(&mut self, start: usize, older: &mut Self, older_range: &Range<usize>) -> bool {
        let has_no_piece = self.sort.backlog.as_ref().is_some_and(|it| it.pieces.is_empty());
        let leading_columns = match self.sort.leading_columns() {
            same if self.order.is_same_as(&older.order) => same,
            None if has_no_piece && older.order.starts_with(&self.order) => {
                Some(self.order.column_count())
            }
            _ => return false,
        };
        let is_taken = self.sort.take_over(start, &mut older.sort, older_range, leading_columns);
        if is_taken && leading_columns.is_some() {
            self.order = older.order.clone();
        }
        is_taken
    }
}
