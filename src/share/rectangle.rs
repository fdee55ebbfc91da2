//! Rectangles of a matrix, and the rights of a loan to them.

use std::fmt;
use std::ops::Range;

use smallvec::SmallVec;

use crate::{Footprint, Resource};

#[derive(Clone, PartialEq)]
pub(super) struct Rectangle {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

fn common(one: &Range<usize>, other: &Range<usize>) -> Range<usize> {
    one.start.max(other.start)..one.end.min(other.end)
}

impl Rectangle {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() || self.columns.is_empty()
    }

    fn common(&self, other: &Self) -> Self {
        Self {
            rows: common(&self.rows, &other.rows),
            columns: common(&self.columns, &other.columns),
        }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        !common(&self.rows, &other.rows).is_empty()
            && !common(&self.columns, &other.columns).is_empty()
    }

    /// Up to four rectangles, which have its elements that are not in `other`.
    fn without(&self, other: &Self) -> impl Iterator<Item = Self> + use<> {
        let hole = self.common(other);
        let pieces = (!hole.is_empty()).then(|| {
            [
                Self { rows: self.rows.start..hole.rows.start, ..self.clone() },
                Self { rows: hole.rows.end..self.rows.end, ..self.clone() },
                Self { columns: self.columns.start..hole.columns.start, ..hole.clone() },
                Self { columns: hole.columns.end..self.columns.end, ..hole.clone() },
            ]
        });
        let untouched = hole.is_empty().then(|| self.clone());
        pieces.into_iter().flatten().chain(untouched).filter(|piece| !piece.is_empty())
    }
}

impl fmt::Display for Rectangle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rows {:?}, columns {:?}", self.rows, self.columns)
    }
}

/// Rectangles, each with whether it may be written.
#[derive(Clone)]
pub(super) struct Rights(SmallVec<[(Rectangle, bool); 3]>);

impl Rights {
    pub fn of(footprint: &Footprint, resource: Resource) -> Self {
        let mut rights = SmallVec::new();
        for area in footprint.areas().filter(|area| area.rows.resource() == resource) {
            let rectangle = Rectangle { rows: area.rows.range(), columns: area.columns.range() };
            rights.push((rectangle, area.is_write()));
        }
        Self(rights)
    }

    pub fn clash_with(&self, other: &Self) -> bool {
        self.0.iter().any(|(own, writes)| {
            other
                .0
                .iter()
                .any(|(other, other_writes)| (writes | other_writes) && own.overlaps(other))
        })
    }

    /// Whether they have every element. A footprint may have cut one rectangle into several.
    pub fn grant(&self, wanted: &Rectangle, write: bool) -> bool {
        let usable = self.0.iter().filter(|&&(_, writes)| writes || !write);
        if wanted.is_empty() || usable.clone().any(|(own, _)| own.common(wanted) == *wanted) {
            return true;
        }
        let mut missing = vec![wanted.clone()];
        for (own, _) in usable {
            if missing.iter().any(|piece| piece.overlaps(own)) {
                missing = missing.iter().flat_map(|piece| piece.without(own)).collect();
            }
        }
        missing.is_empty()
    }
}
