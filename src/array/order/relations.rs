//! What an array can tell of two orders, and what it can make of them.

use super::any_order::Order;
use super::column::Column;

/// Merged sorts may have this many columns. Each is a pass over the ties of the others, so at worst a
/// page then costs what finishing the sort does.
const MAX_MERGED_COLUMNS: usize = 64;

/// How sure it is that an order is the start of another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::array) enum Likeness {
    None,
    /// They were made from the same closures, which capture something.
    SameClosures,
    /// They were made from the same closures, which capture nothing but may go by a static.
    SameFunctions,
    Same,
}

impl<T> Order<'_, T> {
    pub(in crate::array) fn column_count(&self) -> usize {
        self.columns().len()
    }

    pub(in crate::array) fn is_local(&self) -> bool {
        self.columns().iter().any(|column| column.is_local)
    }

    /// Whether it is a single column whose equal elements cannot be told apart. An unstable sort is then
    /// stable too.
    pub(in crate::array) fn is_of_plain_numbers(&self) -> bool {
        matches!(self.columns(), [only] if !only.has_visible_ties())
    }

    /// Whether it serves one sort alone, and knows elements by their places.
    pub(in crate::array) fn is_single_use(&self) -> bool {
        self.columns()[0].comparator().family().is_none()
    }

    pub(in crate::array) fn is_same_as(&self, other: &Self) -> bool {
        self.column_count() == other.column_count() && self.starts_with(other)
    }

    /// If it does, whatever is in this order is in that one too.
    pub(in crate::array) fn starts_with(&self, start: &Self) -> bool {
        self.likeness_to(start) == Likeness::Same
    }

    /// How sure it is that this starts with `start`.
    pub(in crate::array) fn likeness_to(&self, start: &Self) -> Likeness {
        if start.column_count() > self.column_count() {
            return Likeness::None;
        }
        let mut least = Likeness::Same;
        for (own, other) in self.columns().iter().zip(start.columns()) {
            least = least.min(likeness(own, other));
        }
        least
    }

    /// Whether all that ties in this order ties in `other`. Both must be of unfinished sorts.
    pub(in crate::array) fn settles_all_of(&self, other: &Self) -> bool {
        let is_settled = |column| {
            self.columns().iter().any(|own| !own.has_visible_ties() || own.repeats(column))
        };
        other.columns().iter().all(is_settled)
    }

    /// The order of a stable sort by `older` and then one by this, if they can be one. Both must be
    /// unfinished.
    pub(in crate::array) fn merged_with(&self, older: &Self) -> Option<Self> {
        if self.is_single_use() || older.is_single_use() {
            return None;
        }
        let merged = self.followed_by(older, Column::repeats);
        if merged.column_count() <= MAX_MERGED_COLUMNS { Some(merged) } else { None }
    }

    /// Its first columns, of which there must be that many.
    pub(in crate::array) fn leading(&self, count: usize) -> Self {
        Self::of(self.columns()[..count].to_vec())
    }

    /// As much of it as may cross threads.
    pub(in crate::array) fn for_other_threads(&self) -> Self {
        match self.columns().iter().take_while(|column| !column.is_local).count() {
            0 => Self::forgotten(),
            count => self.leading(count),
        }
    }

    /// The same order, for another array.
    pub(in crate::array) fn for_a_copy(&self) -> Self {
        match self.columns()[0].comparator().with_empty_cache() {
            Some(comparator) => Self::of(vec![Column::custom(comparator, true)]),
            None => self.clone(),
        }
    }
}

fn likeness<'a, T>(own: &Column<'a, T>, other: &Column<'a, T>) -> Likeness {
    if own.is_same_as(other) {
        return Likeness::Same;
    }
    match own.shared_family(other) {
        Some(_) if own.is_reversed != other.is_reversed => Likeness::None,
        Some(family) if family.captures => Likeness::SameClosures,
        Some(_) => Likeness::SameFunctions,
        None => Likeness::None,
    }
}
