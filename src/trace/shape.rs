//! Ranges and rectangles as a tree keeps them, and the orders that it can keep them in.
//!
//! Each order goes by *pivot*: the roundest cell of a shape, in binary. Shapes with one pivot all
//! overlap, and those that overlap a given cell have only a few pivots between them.

use std::cmp::Ordering;

use crate::footprint::Area;

/// The numbers from `first` to `last` inclusive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub first: usize,
    pub last: usize,
}

impl Span {
    const ALL: Self = Self { first: 0, last: usize::MAX };

    fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }

    fn hull(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    /// `last`, without the bits below the highest in which the ends differ.
    pub fn pivot(self) -> usize {
        let low_bits = ((self.first ^ self.last) | 1).ilog2();
        self.last >> low_bits << low_bits
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Rect {
    pub rows: Span,
    pub columns: Span,
}

impl Rect {
    pub fn of(area: &Area) -> Self {
        Self {
            rows: Span { first: area.rows.first, last: area.rows.last },
            columns: Span { first: area.columns.left, last: area.columns.right },
        }
    }

    /// This rectangle, in the resource and of the kind of `area`.
    pub fn to_area(self, mut area: Area) -> Area {
        area.rows.first = self.rows.first;
        area.rows.last = self.rows.last;
        area.columns.left = self.columns.first;
        area.columns.right = self.columns.last;
        area
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.rows.overlaps(other.rows) && self.columns.overlaps(other.columns)
    }

    /// The smallest rectangle with both in it.
    pub fn hull(&self, other: &Self) -> Self {
        Self { rows: self.rows.hull(other.rows), columns: self.columns.hull(other.columns) }
    }
}

pub(super) trait Shape: Copy {
    /// Its pivot, ordered as the tree is to be.
    type Pivot: Copy + Ord;

    fn new(rect: Rect) -> Self;
    fn rect(&self) -> Rect;
    fn pivot(&self) -> Self::Pivot;
}

/// Whole rows, which is to say a plain range.
impl Shape for Span {
    type Pivot = usize;

    fn new(rect: Rect) -> Self {
        rect.rows
    }

    fn rect(&self) -> Rect {
        Rect { rows: *self, columns: Self::ALL }
    }

    fn pivot(&self) -> usize {
        Self::pivot(*self)
    }
}

impl Shape for Rect {
    type Pivot = ZOrder;

    fn new(rect: Rect) -> Self {
        rect
    }

    fn rect(&self) -> Rect {
        *self
    }

    fn pivot(&self) -> ZOrder {
        ZOrder { row: self.rows.pivot(), column: self.columns.pivot() }
    }
}

/// A cell, ordered as if the bits of its row and column were interleaved. That keeps near cells
/// together in both directions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ZOrder {
    row: usize,
    column: usize,
}

impl Ord for ZOrder {
    fn cmp(&self, other: &Self) -> Ordering {
        let row_bits = self.row ^ other.row;
        let column_bits = self.column ^ other.column;
        let columns_differ_more = row_bits < column_bits && row_bits < (row_bits ^ column_bits);
        if columns_differ_more { self.column.cmp(&other.column) } else { self.row.cmp(&other.row) }
    }
}

impl PartialOrd for ZOrder {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
