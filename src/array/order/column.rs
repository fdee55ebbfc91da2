//! One comparator of an order, with its direction.

use std::cmp::Ordering;
use std::sync::Arc;

use super::erased::{ErasedComparator, Family, Work};
use crate::array::sort::is_plain_number;

pub(super) struct Column<'a, T: 'a> {
    source: Source<'a, T>,
    /// Whether it must stay on this thread.
    pub is_local: bool,
    pub is_reversed: bool,
}

enum Source<'a, T: 'a> {
    /// It takes no memory, which shows on a short array.
    Natural(fn() -> &'a (dyn ErasedComparator<T> + 'a)),
    Custom(Arc<dyn ErasedComparator<T> + 'a>),
}

impl<'a, T> Column<'a, T> {
    pub fn natural(comparator: fn() -> &'a (dyn ErasedComparator<T> + 'a)) -> Self {
        Self { source: Source::Natural(comparator), is_local: false, is_reversed: false }
    }

    pub fn custom(comparator: Arc<dyn ErasedComparator<T> + 'a>, is_local: bool) -> Self {
        Self { source: Source::Custom(comparator), is_local, is_reversed: false }
    }

    #[inline]
    pub fn comparator(&self) -> &(dyn ErasedComparator<T> + 'a) {
        match &self.source {
            Source::Natural(comparator) => comparator(),
            Source::Custom(comparator) => &**comparator,
        }
    }

    pub fn is_natural(&self) -> bool {
        matches!(self.source, Source::Natural(_))
    }

    /// Whether equal elements can be told apart.
    pub fn has_visible_ties(&self) -> bool {
        !self.is_natural() || !is_plain_number::<T>()
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.is_reversed == other.is_reversed && self.has_comparator_of(other)
    }

    /// Whether the two have the same ties. A closure that captures nothing may go by a static, so this
    /// holds only among sorts that are unfinished.
    pub fn repeats(&self, other: &Self) -> bool {
        self.has_comparator_of(other)
            || self.shared_family(other).is_some_and(|family| !family.captures)
    }

    /// Their family, if both were made from one closure.
    pub fn shared_family(&self, other: &Self) -> Option<Family> {
        let family = self.comparator().family();
        if family == other.comparator().family() { family } else { None }
    }

    pub fn compare(&self, a: &T, b: &T) -> Ordering {
        self.comparator().compare(a, b, self.is_reversed)
    }

    /// Does the work on `v`, which begins at `start` in its array.
    pub fn lend(&self, v: &mut [T], start: usize, work: Work<'_>) {
        self.comparator().lend(v, start, self.is_reversed, work);
    }

    fn has_comparator_of(&self, other: &Self) -> bool {
        match (&self.source, &other.source) {
            (Source::Custom(own), Source::Custom(other)) => Arc::ptr_eq(own, other),
            _ => self.is_natural() && other.is_natural(),
        }
    }
}

impl<T> Clone for Column<'_, T> {
    fn clone(&self) -> Self {
        let source = match &self.source {
            Source::Natural(comparator) => Source::Natural(*comparator),
            Source::Custom(comparator) => Source::Custom(Arc::clone(comparator)),
        };
        Self { source, ..*self }
    }
}
