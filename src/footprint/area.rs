//! An access in two dimensions.

use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use super::access::{Access, AccessKind, Resource};

/// Some columns, from `left` to `right` inclusive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Columns {
    pub left: usize,
    pub right: usize,
}

impl Columns {
    pub const ALL: Self = Self { left: 0, right: usize::MAX };

    #[inline]
    pub fn overlap(self, other: Self) -> bool {
        self.left <= other.right && other.left <= self.right
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.left..self.right.saturating_add(1)
    }
}

/// Some columns of the rows that an access names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Area {
    pub rows: Access,
    pub columns: Columns,
}

/// The first and the last number in a range, unless it is empty.
#[inline]
pub(super) fn ends(range: &impl RangeBounds<usize>) -> Option<(usize, usize)> {
    let first = match range.start_bound() {
        Bound::Included(&first) => first,
        Bound::Excluded(before) => before.checked_add(1)?,
        Bound::Unbounded => 0,
    };
    let last = match range.end_bound() {
        Bound::Included(&last) => last,
        Bound::Excluded(end) => end.checked_sub(1)?,
        Bound::Unbounded => usize::MAX,
    };
    (first <= last).then_some((first, last))
}

impl Area {
    /// `None` if it would be empty.
    #[inline]
    pub fn new(
        kind: AccessKind,
        resource: Resource,
        rows: &impl RangeBounds<usize>,
        columns: &impl RangeBounds<usize>,
    ) -> Option<Self> {
        let (first, last) = ends(rows)?;
        let (left, right) = ends(columns)?;
        Some(Self {
            rows: Access { first, last, resource, kind },
            columns: Columns { left, right },
        })
    }

    #[inline]
    pub fn is_whole_rows(&self) -> bool {
        self.columns == Columns::ALL
    }

    #[inline]
    pub fn is_write(&self) -> bool {
        self.rows.kind.is_write()
    }

    pub fn with_kind(self, kind: AccessKind) -> Self {
        Self { rows: Access { kind, ..self.rows }, ..self }
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        self.rows.overlaps(&other.rows) && self.columns.overlap(other.columns)
    }

    #[inline]
    pub fn conflicts_with(&self, other: &Self) -> bool {
        self.overlaps(other) && (self.is_write() || other.is_write())
    }

    /// Whether its kind of access includes that of `inner`.
    #[inline]
    pub fn permits(&self, inner: &Self) -> bool {
        self.is_write() || !inner.is_write()
    }

    /// Whether it has every cell of `inner`, which is in the same resource.
    #[inline]
    pub fn contains(&self, inner: &Self) -> bool {
        self.hull(inner) == *self
    }

    /// The smallest area with both in it, of the kind and the resource of `self`.
    #[inline]
    pub fn hull(&self, other: &Self) -> Self {
        self.combine(other, usize::min, usize::max)
    }

    /// The part of `self` that is in `other`, which it overlaps.
    #[inline]
    pub fn within(&self, other: &Self) -> Self {
        self.combine(other, usize::max, usize::min)
    }

    #[inline]
    fn combine(
        &self,
        other: &Self,
        start: impl Fn(usize, usize) -> usize,
        end: impl Fn(usize, usize) -> usize,
    ) -> Self {
        let first = start(self.rows.first, other.rows.first);
        let last = end(self.rows.last, other.rows.last);
        let left = start(self.columns.left, other.columns.left);
        let right = end(self.columns.right, other.columns.right);
        Self { rows: Access { first, last, ..self.rows }, columns: Columns { left, right } }
    }

    /// Like `Display` for an access, under any name for the resource.
    pub fn describe(&self, resource: impl fmt::Display) -> String {
        let span = |first: usize, last: usize| match (first, last) {
            (0, usize::MAX) => "..".to_owned(),
            (_, usize::MAX) => format!("{first}.."),
            _ if first == last => format!("{first}"),
            _ => format!("{first}..{}", last + 1),
        };
        let Access { kind, first, last, .. } = self.rows;
        let Columns { left, right } = self.columns;
        if !self.is_whole_rows() {
            format!("{kind} {resource}[{}, {}]", span(first, last), span(left, right))
        } else if self.rows.is_whole() {
            format!("{kind} {resource}")
        } else {
            format!("{kind} {resource}[{}]", span(first, last))
        }
    }
}

impl From<Access> for Area {
    #[inline]
    fn from(rows: Access) -> Self {
        Self { rows, columns: Columns::ALL }
    }
}

impl fmt::Display for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Area::from(*self).describe(self.resource))
    }
}
