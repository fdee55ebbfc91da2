//! Rectangles that are tiles of one grid, as numerical code has them.
//!
//! Two tiles are the same or share no cell, so a hash table finds a tile's accesses without a search.
//! Whatever does not fit is refused, and then a tree takes over.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, VecDeque};
use std::iter::StepBy;
use std::ops::RangeInclusive;

use foldhash::fast::FixedState;

use super::count_step;
use super::entry::{Age, EntryId};
use super::search::{Flow, GO_ON, Hit, Search, Visitor};
use super::shape::{Rect, Span};
use crate::footprint::{AccessKind, Area};

/// The most accesses that may have to move when one joins or leaves the middle of a pile.
const MAX_MOVED: usize = if cfg!(test) { 2 } else { 256 };

/// The most tiles that a search looks up one by one.
const MAX_SEARCHED_TILES: usize = if cfg!(test) { 4 } else { 16 };

/// The first row and the first column of a tile.
type Corner = (usize, usize);

fn corner(rect: &Rect) -> Corner {
    (rect.rows.first, rect.columns.first)
}

type Starts = StepBy<RangeInclusive<usize>>;

/// How the grid divides the rows, or the columns, into bands.
#[derive(Clone, Copy)]
struct Bands {
    width: usize,
    /// Where the first band starts. No tile has a cell before that.
    offset: usize,
}

impl Bands {
    fn around(band: Span) -> Self {
        Self { width: band.len(), offset: band.first % band.len() }
    }

    /// Whether `span` is a band, or the first part of one, as at the edge of a matrix.
    fn fits(self, span: Span) -> bool {
        span.first % self.width == self.offset && span.last - span.first < self.width
    }

    /// Where each band that shares a cell with `span` starts.
    fn starts(self, span: Span) -> Starts {
        let first = span.first.max(self.offset);
        let start = first - (first - self.offset) % self.width;
        (start..=span.last).step_by(self.width)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Use {
    pub age: Age,
    pub entry: EntryId,
    pub kind: AccessKind,
}

/// The accesses to one tile, oldest first.
struct Pile {
    rect: Rect,
    uses: VecDeque<Use>,
}

pub(super) struct Tiling {
    rows: Bands,
    columns: Bands,
    piles: HashMap<Corner, Pile, FixedState>,
}

impl Tiling {
    /// An empty grid, whose tiles are like `tile`.
    pub fn around(tile: Rect) -> Self {
        Self {
            rows: Bands::around(tile.rows),
            columns: Bands::around(tile.columns),
            piles: HashMap::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.piles.is_empty()
    }

    /// Says whether the access fits, and so was added.
    pub fn insert(&mut self, hit: &Hit) -> bool {
        count_step();
        let rect = Rect::of(&hit.area);
        let pile = match self.piles.entry(corner(&rect)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) if self.rows.fits(rect.rows) && self.columns.fits(rect.columns) => {
                new.insert(Pile { rect, uses: VecDeque::with_capacity(1) })
            }
            Entry::Vacant(_) => return false,
        };
        let at = pile.count_older(hit.age);
        if pile.rect != rect || !pile.is_near_an_end(at) {
            return false;
        }
        pile.uses.insert(at, Use { age: hit.age, entry: hit.entry, kind: hit.area.rows.kind });
        true
    }

    /// Says whether the access was quick to take out, and so is gone.
    pub fn remove(&mut self, rect: Rect, age: Age) -> bool {
        count_step();
        let pile = self.piles.get_mut(&corner(&rect)).expect("the tile has a pile");
        let at = pile.count_older(age);
        if !pile.is_near_an_end(at) {
            return false;
        }
        let removed = pile.uses.remove(at);
        assert!(removed.is_some_and(|own| own.age == age), "the access is in its pile");
        if pile.uses.is_empty() {
            self.piles.remove(&corner(&rect));
        }
        true
    }

    /// Visits the wanted accesses that share a cell with `area`. `None` if that has too many tiles.
    pub fn search(
        &self,
        area: &Area,
        search: &mut Search,
        visit: &mut Visitor<'_>,
    ) -> Option<Flow> {
        let rect = Rect::of(area);
        if self.rows.fits(rect.rows) && self.columns.fits(rect.columns) {
            let pile = self.piles.get(&corner(&rect));
            return Some(pile.map_or(GO_ON, |pile| pile.search(area, search, visit)));
        }
        let rows = self.rows.starts(rect.rows);
        let columns = self.columns.starts(rect.columns);
        let count = |starts: &Starts| starts.size_hint().0.max(1);
        if count(&rows).saturating_mul(count(&columns)) > MAX_SEARCHED_TILES {
            return None;
        }
        let corners = rows.flat_map(|row| columns.clone().map(move |column| (row, column)));
        let piles = corners.inspect(|_| count_step()).filter_map(|corner| self.piles.get(&corner));
        let mut overlapping = piles.filter(|pile| pile.rect.overlaps(&rect));
        Some(overlapping.try_for_each(|pile| pile.search(area, search, visit)))
    }

    pub fn uses(&self) -> impl Iterator<Item = (Rect, Use)> {
        self.piles.values().flat_map(|pile| pile.uses.iter().map(|&own| (pile.rect, own)))
    }
}

impl Pile {
    /// How many accesses are older than `age`. Calls are issued at one end and run at the other, so
    /// looking there first spares most searches, and their cache misses.
    fn count_older(&self, age: Age) -> usize {
        let is_older = |own: &Use| own.age < age;
        if let Some(at) = self.uses.iter().take(2).position(|own| !is_older(own)) {
            return at;
        }
        if self.uses.back().is_none_or(is_older) {
            return self.uses.len();
        }
        self.uses.partition_point(is_older)
    }

    fn is_near_an_end(&self, at: usize) -> bool {
        at.min(self.uses.len() - at) <= MAX_MOVED
    }

    fn search(&self, area: &Area, search: &mut Search, visit: &mut Visitor<'_>) -> Flow {
        let end = self.count_older(search.older_than);
        let start = self.count_older(search.newer_than + 1).min(end);
        let mut wanted = self.uses.range(start..end);
        // The visitor may narrow the search.
        while let Some(own) = if search.newest_first { wanted.next_back() } else { wanted.next() }
            && search.wants(own.age)
        {
            count_step();
            let area = self.rect.to_area(area.with_kind(own.kind));
            visit(search, Hit { entry: own.entry, age: own.age, area })?;
        }
        GO_ON
    }
}
