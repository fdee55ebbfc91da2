//! The readers, or the writers, of one resource.
//!
//! Any access can be filed in a tree. The commonest ones, to a single cell or a whole resource,
//! join a queue instead when they are its oldest or newest, which takes constant time.

use std::ops::{ControlFlow, Range};

use super::entry::{Age, Entries, EntryId, Extent, QUEUED_CELLS, Queued, Target};
use super::queue;
use super::radix::RadixMap;
use super::rectangles::Rectangles;
use super::search::{Flow, GO_ON, Hit, Search, Visitor};
use super::shape::{Rect, Span};
use super::tree::{Item, Tree};
use crate::footprint::{Access, AccessKind, Area};

#[derive(Default)]
pub(super) struct Shelf {
    /// The queue of each cell that has one.
    cells: RadixMap<EntryId>,
    whole: Option<EntryId>,
    ranges: Tree<Span>,
    rectangles: Option<Box<Rectangles>>,
}

impl Shelf {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.whole.is_none() && self.cells.is_empty() && !self.has_trees()
    }

    #[inline]
    fn has_trees(&self) -> bool {
        !self.ranges.is_empty() || self.rectangles.is_some()
    }

    /// The one queue that has all that overlaps `access`, if there is such a queue. There is when
    /// every access to the resource has the same shape, as is usual.
    #[inline]
    pub fn only_queue(&self, access: &Access) -> Option<(Option<EntryId>, Extent)> {
        if self.has_trees() {
            return None;
        }
        if self.cells.is_empty() {
            return Some((self.whole, Extent::Whole));
        }
        match Target::of(access)?.extent {
            extent @ Extent::Cell(cell) if self.whole.is_none() => {
                Some((self.cells.get(cell).copied(), extent))
            }
            _ => None,
        }
    }

    /// Adds an access to its queue, if it belongs at either end.
    #[inline]
    pub fn join_queue(
        &mut self,
        entries: &mut Entries,
        id: EntryId,
        age: Age,
        target: Target,
    ) -> Option<Queued> {
        let queue = match target.extent {
            Extent::Cell(cell) => self.cells.slot(cell),
            _ => &mut self.whole,
        };
        queue::join(entries, queue, id, age, target)
    }

    #[inline]
    pub fn leave_queue(&mut self, entries: &mut Entries, id: EntryId, own: &Queued) {
        let queue = match own.target.extent {
            Extent::Cell(cell) if own.newer == id => {
                self.cells.remove(cell);
                return;
            }
            Extent::Cell(cell) => self.cells.slot(cell),
            _ => &mut self.whole,
        };
        queue::leave(entries, queue, id, own);
    }

    pub fn insert_in_tree(&mut self, hit: &Hit) {
        if hit.area.is_whole_rows() {
            self.ranges.insert(&Item::new(Rect::of(&hit.area).rows, hit));
        } else {
            self.rectangles.get_or_insert_default().insert(hit);
        }
    }

    pub fn remove_from_tree(&mut self, area: &Area, age: Age) {
        if area.is_whole_rows() {
            return self.ranges.remove(&Rect::of(area).rows, age);
        }
        let rectangles = self.rectangles.as_mut().expect("the rectangle is on this shelf");
        rectangles.remove(area, age);
        if rectangles.is_empty() {
            self.rectangles = None;
        }
    }

    /// Visits the wanted accesses that share a cell with `area`. They are all like `kind`, in
    /// whether they write.
    pub fn search(
        &self,
        entries: &Entries,
        kind: AccessKind,
        area: &Area,
        search: &mut Search,
        visit: &mut Visitor<'_>,
    ) -> Flow {
        let Access { first, last, resource, .. } = area.rows;
        let target = |extent| Target { extent, resource, kind };
        if let Some(oldest) = self.whole {
            queue::search(entries, oldest, target(Extent::Whole), search, visit)?;
        }
        if !self.ranges.is_empty() {
            self.ranges.search(area, search, visit)?;
        }
        if let Some(rectangles) = &self.rectangles {
            rectangles.search(area, search, visit)?;
        }
        if first >= QUEUED_CELLS {
            return GO_ON;
        }
        let descending = search.newest_first;
        let mut search_cell = |cell, oldest: &EntryId| {
            queue::search(entries, *oldest, target(Extent::Cell(cell)), search, visit)
        };
        let cells = first as u32..=last.min(QUEUED_CELLS) as u32;
        if first < last {
            return self.cells.visit(cells, descending, &mut search_cell);
        }
        self.cells.get(first as u32).map_or(GO_ON, |oldest| search_cell(first as u32, oldest))
    }

    /// The widest range around `cell` that nothing here touches; empty if `cell` is touched.
    pub fn untouched_around(&self, cell: usize) -> Range<usize> {
        let nearest = |cells, descending| {
            let stop = &mut |cell: u32, _: &EntryId| ControlFlow::Break(cell as usize);
            self.cells.visit(cells, descending, stop).break_value()
        };
        let key = cell.min(QUEUED_CELLS) as u32;
        let before = nearest(0..=key, true);
        if self.whole.is_some() || before == Some(cell) {
            return cell..cell;
        }
        let after = nearest(key..=u32::MAX, false);
        let mut rows = before.map_or(0, |last| last + 1)..after.unwrap_or(usize::MAX);
        self.ranges.narrow(&mut rows, cell);
        if let Some(rectangles) = &self.rectangles {
            rectangles.narrow(&mut rows, cell);
        }
        rows
    }
}
