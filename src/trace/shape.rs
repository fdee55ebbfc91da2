//! Ranges and rectangles as a tree keeps them, and the orders that it can keep them in.
//!
//! Each order goes by *pivot*: the roundest cell of a shape, in binary. Shapes with one pivot all
//! overlap, and those that overlap a given cell have only a few pivots between them.

use crate::footprint::Area;

/// Rectangles are grouped by width over height, in steps of this many doublings. Smaller steps would
/// give tighter hulls, and a search more groups to look through.
const ASPECT_BITS: i32 = 4;

/// The numbers from `first` to `last` inclusive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub first: usize,
    pub last: usize,
}

impl Span {
    const ALL: Self = Self { first: 0, last: usize::MAX };

    /// One less than the truth, if it has every number.
    pub fn len(self) -> usize {
        (self.last - self.first).saturating_add(1)
    }

    fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }

    fn contains(self, inner: Self) -> bool {
        self.first <= inner.first && inner.last <= self.last
    }

    fn within(self, other: Self) -> Self {
        Self { first: self.first.max(other.first), last: self.last.min(other.last) }
    }

    fn hull(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    /// `last`, without the bits below the highest in which the ends differ.
    fn pivot(self) -> usize {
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

    pub fn contains(&self, inner: &Self) -> bool {
        self.rows.contains(inner.rows) && self.columns.contains(inner.columns)
    }

    /// The part of this that is in `other`, which it overlaps.
    pub fn within(&self, other: &Self) -> Self {
        Self { rows: self.rows.within(other.rows), columns: self.columns.within(other.columns) }
    }

    /// The logarithm of its width over its height, rounded towards 0.
    fn aspect(&self) -> i32 {
        let exact = self.columns.len().ilog2() as i32 - self.rows.len().ilog2() as i32;
        exact - exact % ASPECT_BITS
    }

    /// The smallest rectangle with both in it.
    pub fn hull(&self, other: &Self) -> Self {
        Self { rows: self.rows.hull(other.rows), columns: self.columns.hull(other.columns) }
    }
}

pub(super) trait Shape: Copy {
    /// Its pivot, in a form that gives its place in the tree.
    type Pivot: Copy + Ord;

    fn rect(&self) -> Rect;
    fn pivot(&self) -> Self::Pivot;
}

/// Whole rows, which is to say a plain range.
impl Shape for Span {
    type Pivot = usize;

    fn rect(&self) -> Rect {
        Rect { rows: *self, columns: Self::ALL }
    }

    fn pivot(&self) -> usize {
        Self::pivot(*self)
    }
}

/// A rectangle, with its place in some order.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub rect: Rect,
    pivot: Position,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    /// A wide shape and a tall one have a hull far larger than either, so they are kept apart.
    aspect: i32,
    cell: (u64, u64),
}

impl Shape for Placed {
    type Pivot = Position;

    fn rect(&self) -> Rect {
        self.rect
    }

    fn pivot(&self) -> Position {
        self.pivot
    }
}

#[derive(Clone, Copy)]
pub(super) enum Order {
    /// By aspect, and then in Z-order, which interleaves the bits of the row and the column.
    Nearby,
    ByRows,
    ByColumns,
}

impl Order {
    pub fn place(self, rect: Rect) -> Placed {
        let row = rect.rows.pivot() as u64;
        let column = rect.columns.pivot() as u64;
        let pivot = match self {
            Self::Nearby => {
                let aspect = rect.aspect();
                // On this scale the shapes of one aspect are about square, which suits Z-order.
                let row = row >> (-aspect).max(0);
                let column = column >> aspect.max(0);
                Position { aspect, cell: z_order(row, column) }
            }
            Self::ByRows => Position { aspect: 0, cell: (row, column) },
            Self::ByColumns => Position { aspect: 0, cell: (column, row) },
        };
        Placed { rect, pivot }
    }
}

fn z_order(row: u64, column: u64) -> (u64, u64) {
    let high = match (row >> 32, column >> 32) {
        (0, 0) => 0,
        (row, column) => interleave(row as u32, column as u32),
    };
    (high, interleave(row as u32, column as u32))
}

/// Takes the odd bits from `row` and the even ones from `column`, by a perfect shuffle.
fn interleave(row: u32, column: u32) -> u64 {
    let mut bits = u64::from(row) << 32 | u64::from(column);
    for (distance, mask) in [
        (16, 0x0000_0000_ffff_0000),
        (8, 0x0000_ff00_0000_ff00),
        (4, 0x00f0_00f0_00f0_00f0),
        (2, 0x0c0c_0c0c_0c0c_0c0c),
        (1, 0x2222_2222_2222_2222),
    ] {
        let differing = (bits ^ (bits >> distance)) & mask;
        bits ^= differing | (differing << distance);
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::z_order;

    #[test]
    fn z_order_interleaves_every_bit() {
        let halves = |bits: u128| ((bits >> 64) as u64, bits as u64);
        for bit in 0..64 {
            assert_eq!(z_order(0, 1 << bit), halves(1 << (2 * bit)));
            assert_eq!(z_order(1 << bit, 0), halves(2 << (2 * bit)));
        }
    }
}
