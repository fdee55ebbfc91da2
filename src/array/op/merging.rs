//! When two sorts are one.
//!
//! Of two in one order, one inside the other, the outer one does the work of both. A later sort in another
//! order makes an earlier one inside it pointless if it is unstable, since it then promises nothing about
//! ties, or if it leaves no tie that the earlier one would settle. And two stable sorts of one range are a
//! sort by the later order and then the earlier. Sorts that merely overlap must both run.

use std::ops::Range;

use super::backlog::contains;
use super::plan::History;
use super::qsort::{QSort, Settings};
use crate::array::order::Signature;

/// An operation that rearranges elements, without its comparators.
pub(super) struct Rearrangement<'r> {
    pub range: &'r Range<usize>,
    /// `None` for a partition.
    pub order: Option<&'r Signature>,
    /// `None` unless it is a QSort.
    pub sort: Option<&'r mut QSort>,
}

/// What does the work of two operations.
pub(super) enum Survivor {
    Older,
    /// With a signature, it must take on that order, whose columns are those of the two.
    Newer(Option<Signature>),
}

pub(super) fn merge(older: Rearrangement<'_>, newer: Rearrangement<'_>) -> Option<Survivor> {
    let order = newer.order?;
    let leading_columns = older.sort.as_deref().and_then(QSort::leading_columns);
    if contains(older.range, newer.range)
        && older.order.is_some_and(|own| own.starts_with(order))
        && leading_columns.is_none_or(|count| order.column_count() <= count)
    {
        return Some(Survivor::Older);
    }
    if !contains(newer.range, older.range) {
        return None;
    }
    let is_replaced = match (newer.sort, older.order) {
        (Some(sort), Some(older_order)) => {
            let mut bubble_sort = QSort::new(Settings::new(true), None);
            bubble_sort.history = History::STARTED;
            let older_sort = older.sort.unwrap_or(&mut bubble_sort);
            let older = Sort { range: older.range, order: older_order, sort: older_sort };
            return Sort { range: newer.range, order, sort }.absorb(older);
        }
        (Some(sort), None) => sort.supersedes(None),
        (None, Some(older_order)) => {
            order.is_same_as(older_order) && older.sort.is_none_or(|it| it.displaced.is_empty())
        }
        (None, None) => false,
    };
    if is_replaced { Some(Survivor::Newer(None)) } else { None }
}

struct Sort<'s> {
    range: &'s Range<usize>,
    order: &'s Signature,
    sort: &'s mut QSort,
}

impl Sort<'_> {
    /// Takes on the work of an earlier sort within its range, or finds it pointless.
    fn absorb(mut self, mut older: Sort<'_>) -> Option<Survivor> {
        let mut new_order = None;
        if self.sort.backlog.is_some() {
            if !self.take_over(&mut older) {
                return None;
            }
            new_order = Some(older.order.clone());
        } else if !self.order.is_same_as(older.order) {
            if !self.sort.settings.is_stable {
                let is_pointless = self.sort.supersedes(Some(older.sort));
                return if is_pointless { Some(Survivor::Newer(None)) } else { None };
            }
            if !self.order.settles_all_of(older.order) {
                let follows_it =
                    self.sort.follows.as_ref().is_some_and(|it| it.starts_with(older.order));
                if (self.range != older.range && !follows_it)
                    || older.sort.leading_columns().is_some()
                {
                    return None;
                }
                new_order = Some(self.order.merged_with(older.order)?);
            }
        }
        self.sort.inherit(older.sort);
        Some(Survivor::Newer(new_order.filter(|it| !it.is_same_as(self.order))))
    }

    /// Adds an earlier sort to its backlog. That may be by further columns.
    fn take_over(&mut self, older: &mut Sort<'_>) -> bool {
        let has_no_piece = self.sort.backlog.as_ref().is_some_and(|it| it.pieces.is_empty());
        let leading_columns = match self.sort.leading_columns() {
            same if self.order.is_same_as(older.order) => same,
            None if has_no_piece && older.order.starts_with(self.order) => {
                Some(self.order.column_count())
            }
            _ => return false,
        };
        self.sort.take_over(self.range.start, older.sort, older.range, leading_columns)
    }
}
