//! Whether two footprints conflict, and whether one covers another.

use std::ops::ControlFlow::{Break, Continue};

use super::area::Area;
use super::region::Region;
use super::set::Footprint;

impl Footprint {
    /// Whether the order of two operations with these footprints can matter. It takes
    /// O(n log n) for n accesses.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// let (names, ages) = (Resource::new(0), Resource::new(1));
    /// let read = Footprint::none().reads(names, 0..4);
    ///
    /// assert!(read.conflicts_with(&Footprint::none().writes(names, 3..8)));
    /// assert!(!read.conflicts_with(&Footprint::none().reads(names, 3..8))); // neither writes
    /// assert!(!read.conflicts_with(&Footprint::none().writes(names, 4..8))); // other cells
    /// assert!(!read.conflicts_with(&Footprint::none().writes(ages, 0..4))); // another resource
    /// ```
    #[inline]
    #[must_use]
    pub fn conflicts_with(&self, other: &Self) -> bool {
        if let (Some(&own), Some(&other)) = (self.only_range(), other.only_range()) {
            return Area::from(own).conflicts_with(&other.into());
        }
        self.conflicts_with_many(other)
    }

    fn conflicts_with_many(&self, other: &Self) -> bool {
        if self.is_everything() || other.is_everything() {
            return !self.is_none() && !other.is_none();
        }
        let (few, many) =
            if self.accesses.len() <= other.accesses.len() { (self, other) } else { (other, self) };
        few.areas().any(|area| many.conflicts_with_area(&area))
    }

    pub(crate) fn conflicts_with_area(&self, other: &Area) -> bool {
        if let Some(&only) = self.only_range() {
            return Area::from(only).conflicts_with(other);
        }
        let stop_at_conflict =
            |own: Area| if own.is_write() || other.is_write() { Break(()) } else { Continue(()) };
        self.is_everything() || self.visit_overlapping(other, stop_at_conflict).is_break()
    }

    /// Whether an operation with this footprint may contain one with footprint `inner`.
    #[inline]
    pub(crate) fn covers(&self, inner: &Self) -> bool {
        if let (Some(&own), Some(&inner)) = (self.only_range(), inner.only_range()) {
            let own = Area::from(own);
            let inner = Area::from(inner);
            return own.overlaps(&inner) && own.permits(&inner) && own.contains(&inner);
        }
        self.is_everything()
            || (!inner.is_everything() && inner.areas().all(|area| self.allows(&area)))
    }

    fn allows(&self, wanted: &Area) -> bool {
        let mut left = None;
        let stop_when_covered = |own: Area| {
            if !own.permits(wanted) {
                return Continue(());
            }
            if own.contains(wanted) {
                return Break(());
            }
            let left = left.get_or_insert_with(|| Region::new(wanted));
            left.remove(&own);
            if left.is_empty() { Break(()) } else { Continue(()) }
        };
        self.visit_overlapping(wanted, stop_when_covered).is_break()
    }
}
