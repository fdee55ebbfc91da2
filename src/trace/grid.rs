//! Accesses to rectangles, in grids whose squares fit them.
//!
//! Rectangles of about one size share a grid, whose squares are at least as large as they are. Each
//! is filed under the square that has its top left corner. So filing one takes a single lookup,
//! and a search looks only at the squares that it touches, and those just above and to the left.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use foldhash::HashMap;

use super::arena::{Arena, Id, NIL};
use super::search::{Age, Flow, GO_ON, Hit, Search};
use crate::footprint::{Area, Resource};

/// The smallest squares have 2^this cells a side. Smaller ones mean more grids to search, and
/// larger ones more rectangles to look through.
const MIN_SHIFT: u32 = 3;

/// Looking at this many rectangles that do not overlap counts as one fruitless step of a search.
const RECTANGLES_PER_STEP: u32 = 8;

/// A search of up to this many squares asks for each. A larger one walks through those that exist.
const MAX_PROBES: usize = 32;

pub(super) struct Node {
    pub area: Area,
    pub age: Age,
    pub entry: Id,
    /// The entry's next access.
    pub sibling: Id,
    square: Id,
    older: Id,
    newer: Id,
}

/// The rectangles of one square, in order of age.
struct Square {
    oldest: Id,
    newest: Id,
    /// Near the latest change. The next is usually close by, as entries are split in order.
    finger: Id,
    /// Around every rectangle that it has had. It lets a search pass a pile that is only near.
    hull: Area,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Scale {
    resource: Resource,
    is_write: bool,
    /// How far a row and a column are shifted to find their square.
    shifts: (u32, u32),
}

/// The squares that have a rectangle, by row and column.
#[derive(Default)]
struct Grid {
    squares: HashMap<(usize, usize), Id>,
    /// The same places, for a search so large that most of its squares are empty.
    in_order: BTreeSet<(usize, usize)>,
}

#[derive(Default)]
pub(super) struct Grids {
    pub nodes: Arena<Node>,
    squares: Arena<Square>,
    grids: BTreeMap<Scale, Grid>,
}

fn shifted(place: usize, shift: u32) -> usize {
    place.checked_shr(shift).unwrap_or(0)
}

fn locate(Area { rows, columns }: &Area) -> (Scale, (usize, usize)) {
    let shift = |extent: usize| (usize::BITS - extent.leading_zeros()).max(MIN_SHIFT);
    let shifts = match (rows.last - rows.first, columns.right - columns.left) {
        // Single cells pile up the most, and in a square of their own are in no other's way.
        (0, 0) => (0, 0),
        (height, width) => (shift(height), shift(width)),
    };
    let scale = Scale { resource: rows.resource, is_write: rows.kind.is_write(), shifts };
    (scale, (shifted(rows.first, shifts.0), shifted(columns.left, shifts.1)))
}

impl Grid {
    /// Visits the squares from one row and column to another, inclusive.
    #[inline]
    fn visit(
        &self,
        (top, bottom): (usize, usize),
        (left, right): (usize, usize),
        mut visit: impl FnMut(Id) -> Flow,
    ) -> Flow {
        if (bottom - top).saturating_add(1).saturating_mul((right - left).saturating_add(1))
            <= MAX_PROBES
        {
            for row in top..=bottom {
                (left..=right)
                    .filter_map(|column| self.squares.get(&(row, column)))
                    .try_for_each(|&square| visit(square))?;
            }
            return GO_ON;
        }
        let mut places = self.in_order.range((top, left)..);
        while let Some(place @ &(row, column)) = places.next().filter(|place| place.0 <= bottom) {
            if (left..=right).contains(&column) {
                visit(self.squares[place])?;
            } else if column > right && row == bottom {
                break;
            } else {
                places = self.in_order.range((row + usize::from(column > right), left)..);
            }
        }
        GO_ON
    }
}

impl Grids {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.grids.is_empty()
    }

    pub fn insert(&mut self, Hit { entry, age, area }: Hit, sibling: Id) -> Id {
        let (scale, place) = locate(&area);
        let Grid { squares, in_order } = self.grids.entry(scale).or_default();
        let square = *squares.entry(place).or_insert_with(|| {
            in_order.insert(place);
            self.squares.insert(Square { oldest: NIL, newest: NIL, finger: NIL, hull: area })
        });
        let (older, newer) = self.neighbours(&self.squares[square], age);
        let id = self.nodes.insert(Node { area, age, entry, sibling, square, older, newer });
        self.join(square, (older, id), (newer, id));
        let square = &mut self.squares[square];
        (square.finger, square.hull) = (id, square.hull.hull(&area));
        id
    }

    /// The nodes that one of this age goes between.
    fn neighbours(&self, square: &Square, age: Age) -> (Id, Id) {
        if square.newest == NIL || self.nodes[square.newest].age <= age {
            return (square.newest, NIL);
        }
        if age < self.nodes[square.oldest].age {
            return (NIL, square.oldest);
        }
        let mut older = square.finger;
        while self.nodes[older].age > age {
            older = self.nodes[older].older;
        }
        while self.nodes[self.nodes[older].newer].age <= age {
            older = self.nodes[older].newer;
        }
        (older, self.nodes[older].newer)
    }

    fn join(&mut self, square: Id, (older, forward): (Id, Id), (newer, back): (Id, Id)) {
        *if older == NIL {
            &mut self.squares[square].oldest
        } else {
            &mut self.nodes[older].newer
        } = forward;
        *if newer == NIL {
            &mut self.squares[square].newest
        } else {
            &mut self.nodes[newer].older
        } = back;
    }

    pub fn remove(&mut self, id: Id) {
        let Node { area, square, older, newer, .. } = self.nodes[id];
        self.join(square, (older, newer), (newer, older));
        self.squares[square].finger = older.min(newer);
        self.nodes.release(id);
        if older & newer == NIL {
            let (scale, place) = locate(&area);
            let grid = self.grids.get_mut(&scale).expect("a rectangle is in its grid");
            self.squares
                .release(grid.squares.remove(&place).expect("a rectangle is in its square"));
            grid.in_order.remove(&place);
            if grid.squares.is_empty() {
                self.grids.remove(&scale);
            }
        }
    }

    /// Visits the wanted nodes that conflict with `area`.
    #[inline(never)]
    pub fn search(
        &self,
        area: &Area,
        search: &mut Search,
        visit: &mut impl FnMut(&mut Search, Hit) -> Flow,
    ) -> Flow {
        let (Area { rows, columns }, mut passed) = (area, 0);
        let least = Scale { resource: rows.resource, is_write: !area.is_write(), shifts: (0, 0) };
        for (scale, grid) in
            self.grids.range(least..).take_while(|(scale, _)| scale.resource == rows.resource)
        {
            let span = |first, last, shift| {
                (shifted(first, shift).saturating_sub(1), shifted(last, shift))
            };
            let (top, bottom) = span(rows.first, rows.last, scale.shifts.0);
            let (left, right) = span(columns.left, columns.right, scale.shifts.1);
            grid.visit((top, bottom), (left, right), |square| {
                self.search_square(&self.squares[square], area, search, &mut passed, visit)
            })?;
        }
        GO_ON
    }

    #[inline]
    fn search_square(
        &self,
        square: &Square,
        area: &Area,
        search: &mut Search,
        passed: &mut u32,
        visit: &mut impl FnMut(&mut Search, Hit) -> Flow,
    ) -> Flow {
        if !square.hull.overlaps(area) {
            return GO_ON;
        }
        let mut id = if search.newest_first { square.newest } else { square.oldest };
        while id != NIL {
            let node = &self.nodes[id];
            let is_wanted = search.wants(node.age);
            if is_wanted && node.area.overlaps(area) {
                visit(search, Hit { entry: node.entry, age: node.age, area: node.area })?;
            } else {
                *passed = (*passed + 1) % RECTANGLES_PER_STEP;
                if *passed == 0 {
                    search.miss()?;
                }
                if !is_wanted && search.newest_first == (node.age <= search.newer_than) {
                    break;
                }
            }
            id = if search.newest_first { node.older } else { node.newer };
        }
        GO_ON
    }

    /// The widest part of `rows` around `row` in which no rectangle is written.
    pub fn unwritten_around(
        &self,
        resource: Resource,
        row: usize,
        mut rows: Range<usize>,
    ) -> Range<usize> {
        let least = Scale { resource, is_write: true, shifts: (0, 0) };
        for (scale, grid) in
            self.grids.range(least..).take_while(|(scale, _)| scale.resource == resource)
        {
            let (shift, middle) = (scale.shifts.0, (shifted(row, scale.shifts.0), 0));
            for place @ &(at, _) in grid.in_order.range(middle..) {
                if at > shifted(rows.end, shift) || rows.is_empty() {
                    break;
                }
                self.narrow(&mut rows, row, grid.squares[place]);
            }
            for place @ &(at, _) in grid.in_order.range(..middle).rev() {
                if at.saturating_add(1) < shifted(rows.start, shift) || rows.is_empty() {
                    break;
                }
                self.narrow(&mut rows, row, grid.squares[place]);
            }
        }
        rows
    }

    fn narrow(&self, rows: &mut Range<usize>, row: usize, square: Id) {
        let mut id = self.squares[square].oldest;
        while id != NIL && rows.start < rows.end {
            let Node { area, newer, .. } = &self.nodes[id];
            match (area.rows.first, area.rows.last) {
                (first, _) if first > row => rows.end = rows.end.min(first),
                (_, last) if last < row => rows.start = rows.start.max(last + 1),
                _ => *rows = row..row,
            }
            id = *newer;
        }
    }
}
