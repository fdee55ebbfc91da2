//! Finds the accesses that conflict with a footprint, by resource and range.
//!
//! Any access can be filed in an interval tree. The commonest ones, to a single cell or a whole
//! resource, join a queue instead when they are its oldest or newest, which takes constant time.
//! Rectangles go in grids. Readers and writers are filed apart, so that a read never looks at other reads.

use std::iter;
use std::ops::{ControlFlow, Range};

use super::arena::{Arena, ID_LIMIT, Id, NIL};
use super::grid::Grids;
use super::intervals::Intervals;
use super::queue::{EVERYTHING, Node, Queues, WHOLE};
use super::radix::{Forest, Map};
use super::search::{Age, Flow, GO_ON, Hit, Search};
use crate::footprint::{Access, AccessKind, Area, Footprint, Resource};

/// Cells from here on get no queue. Such numbers tend to be hashes, and a radix tree would
/// spend several nodes on each.
const QUEUED_CELLS: usize = 1 << 25;

/// The top bits of a node's id, which say where it is.
const TAG: Id = !(ID_LIMIT - 1);
const IN_QUEUE: Id = 0;
const IN_TREE: Id = ID_LIMIT;
const IN_GRID: Id = ID_LIMIT << 1;

/// The accesses of one entry, chained through their nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Filed(Id);

impl Filed {
    pub const NOTHING: Self = Self(NIL);

    /// The first access's node if it is in a queue, or else `NIL`.
    #[inline]
    pub fn queue_node(self) -> Id {
        if self.0 & TAG == IN_QUEUE { self.0 } else { NIL }
    }
}

/// The readers, or the writers, of one resource.
#[derive(Clone, Copy)]
struct Shelf {
    cells: Map,
    whole: Id,
    tree: Id,
}

impl Shelf {
    const EMPTY: Self = Self { cells: Map::EMPTY, whole: NIL, tree: NIL };

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.cells.root() & self.whole & self.tree == NIL
    }

    /// The one queue that has all that overlaps `access`, if there is such a queue. There is when
    /// every access to the resource has the same shape, as is usual.
    #[inline(always)]
    fn only_queue(&self, access: &Access, forest: &Forest) -> Option<Id> {
        if self.cells.root() & self.tree == NIL {
            return Some(self.whole);
        }
        let is_queued = access.first == access.last && access.first < QUEUED_CELLS;
        (self.whole & self.tree == NIL && is_queued)
            .then(|| forest.get(self.cells, access.first as u32))
    }
}

const HAS_GRIDS: &str = "there are grids while there is a rectangle";

const READERS: usize = 0;
const WRITERS: usize = 1;

pub(super) struct Index {
    resources: Map,
    shelves: Arena<[Shelf; 2]>,
    /// The resource that was last filed under, which is usually the next one wanted.
    recent: (Resource, Id),
    everything: Id,
    forest: Forest,
    queues: Queues,
    intervals: Intervals,
    /// Made for the first rectangle, and dropped with the last.
    grids: Option<Box<Grids>>,
}

impl Default for Index {
    fn default() -> Self {
        Self {
            resources: Map::EMPTY,
            shelves: Arena::default(),
            recent: (Resource::new(0), NIL),
            everything: NIL,
            forest: Forest::default(),
            queues: Queues::default(),
            intervals: Intervals::default(),
            grids: None,
        }
    }
}

impl Index {
    #[cfg(test)]
    pub fn len(&self) -> usize {
        self.queues.nodes.len()
            + self.intervals.nodes.len()
            + self.grids.as_ref().map_or(0, |grids| grids.nodes.len())
    }

    pub fn clear(&mut self) {
        (self.resources, self.everything, self.recent.1) = (Map::EMPTY, NIL, NIL);
        self.shelves.clear();
        self.forest.nodes.clear();
        self.queues.nodes.clear();
        self.intervals.nodes.clear();
        self.grids = None;
    }

    /// `NIL` if nothing touches the resource.
    #[inline(always)]
    fn shelves_of(&self, resource: Resource) -> Id {
        match self.recent {
            (recent, shelves) if recent == resource => shelves,
            _ => self.forest.get(self.resources, resource.id()),
        }
    }

    #[inline(always)]
    pub fn insert(&mut self, entry: Id, age: Age, footprint: &Footprint) -> Filed {
        match footprint.only_range() {
            Some(&access) => {
                Filed(self.insert_access(Hit { entry, age, area: access.into() }, NIL))
            }
            None => self.insert_chain(entry, age, footprint),
        }
    }

    #[inline(never)]
    fn insert_chain(&mut self, entry: Id, age: Age, footprint: &Footprint) -> Filed {
        if footprint.is_everything() {
            return Filed(self.insert_everything(entry, age));
        }
        let mut chain = NIL;
        for hit in footprint.areas().rev().map(|area| Hit { entry, age, area }) {
            chain = match hit.area.is_whole_rows() {
                true => self.insert_access(hit, chain),
                false => self.grids.get_or_insert_default().insert(hit, chain) | IN_GRID,
            };
        }
        Filed(chain)
    }

    /// Such an entry that is not at either end joins its neighbours by a walk from the oldest.
    /// Only a nested operation can be, and only entries that its parent was excused from are older.
    fn insert_everything(&mut self, entry: Id, age: Age) -> Id {
        let access = Access {
            first: 0,
            last: usize::MAX,
            resource: Resource::new(0),
            kind: AccessKind::Write,
        };
        let node = || Node::new(Hit { entry, age, area: access.into() }, EVERYTHING, NIL);
        if let Some(id) = self.queues.insert(&mut self.everything, node()) {
            return id;
        }
        let mut newer = self.everything;
        while self.queues.nodes[newer].age < age {
            newer = self.queues.nodes[newer].newer;
        }
        // Seen from `newer`, the ring ends with the older entries, so the node goes at its back.
        self.queues.insert(&mut newer, node()).expect("the node is newer than the ring's back")
    }

    #[inline(always)]
    fn insert_access(&mut self, hit: Hit, sibling: Id) -> Id {
        let access = hit.area.rows;
        let mut shelves = self.shelves_of(access.resource);
        if shelves == NIL {
            shelves = self.shelves.insert([Shelf::EMPTY; 2]);
            *self.forest.entry(&mut self.resources, access.resource.id()) = shelves;
        }
        self.recent = (access.resource, shelves);
        let shelf = &mut self.shelves[shelves][usize::from(access.kind.is_write())];
        let queued = if access.first == access.last && access.first < QUEUED_CELLS {
            let cell = access.first as u32;
            let queue = self.forest.entry(&mut shelf.cells, cell);
            self.queues.insert(queue, Node::new(hit, cell, sibling))
        } else if access.is_whole() {
            self.queues.insert(&mut shelf.whole, Node::new(hit, WHOLE, sibling))
        } else {
            None
        };
        queued.unwrap_or_else(|| self.intervals.insert(&mut shelf.tree, hit, sibling) | IN_TREE)
    }

    #[inline]
    pub fn remove(&mut self, filed: Filed) {
        if self.is_everything(filed) {
            return self.queues.remove(&mut self.everything, filed.0);
        }
        let mut id = filed.0;
        while id != NIL {
            let (Area { rows: access, .. }, sibling) = self.node(id);
            if id & TAG == IN_GRID {
                self.remove_rectangle(id & !TAG);
                id = sibling;
                continue;
            }
            let shelves = self.shelves_of(access.resource);
            let shelf = &mut self.shelves[shelves][usize::from(access.kind.is_write())];
            if id & TAG == IN_TREE {
                self.intervals.remove(&mut shelf.tree, id & !TAG);
            } else if access.is_whole() {
                self.queues.remove(&mut shelf.whole, id);
            } else if self.queues.is_alone(id) {
                self.queues.nodes.release(id);
                self.forest.remove(&mut shelf.cells, access.first as u32);
            } else {
                self.queues.remove(self.forest.entry(&mut shelf.cells, access.first as u32), id);
            }
            if self.shelves[shelves].iter().all(Shelf::is_empty) {
                self.shelves.release(shelves);
                self.recent = (access.resource, NIL);
                self.forest.remove(&mut self.resources, access.resource.id());
            }
            id = sibling;
        }
    }

    #[inline(never)]
    fn remove_rectangle(&mut self, id: Id) {
        self.grids.as_mut().expect(HAS_GRIDS).remove(id);
        self.grids.take_if(|grids| grids.is_empty());
    }

    /// Gives an entry a new age. Once all are renumbered, their order must be as it was.
    pub fn renumber(&mut self, filed: Filed, age: Age) {
        let mut id = filed.0;
        while id != NIL {
            *match id & TAG {
                IN_QUEUE => &mut self.queues.nodes[id].age,
                IN_TREE => &mut self.intervals.nodes[id & !TAG].age,
                _ => &mut self.grids.as_mut().expect(HAS_GRIDS).nodes[id & !TAG].age,
            } = age;
            id = self.node(id).1;
        }
    }

    #[inline(always)]
    fn node(&self, id: Id) -> (Area, Id) {
        if id & TAG == IN_QUEUE {
            let node = &self.queues.nodes[id];
            (node.access().into(), node.sibling)
        } else if id & TAG == IN_TREE {
            let node = &self.intervals.nodes[id & !TAG];
            (node.access.into(), node.sibling)
        } else {
            let node = &self.grids.as_ref().expect(HAS_GRIDS).nodes[id & !TAG];
            (node.area, node.sibling)
        }
    }

    /// Whether the shelves alone cannot say what conflicts with an access.
    #[inline(always)]
    fn is_irregular(&self) -> bool {
        self.everything != NIL || self.grids.is_some()
    }

    #[inline]
    pub fn is_everything(&self, filed: Filed) -> bool {
        self.everything != NIL
            && filed.0 & TAG == IN_QUEUE
            && self.queues.nodes[filed.0].place() == EVERYTHING
    }

    #[inline(always)]
    pub fn is_filed_as(&self, filed: Filed, footprint: &Footprint) -> bool {
        match footprint.only_range() {
            _ if self.is_everything(filed) => footprint.is_everything(),
            Some(only) if filed.queue_node() != NIL => self.only_queued(filed) == Some(*only),
            _ => !footprint.is_everything() && self.areas(filed).eq(footprint.areas()),
        }
    }

    /// An entry's access, if it has just one and that is in a queue.
    #[inline(always)]
    pub fn only_queued(&self, filed: Filed) -> Option<Access> {
        let node = (filed.queue_node() != NIL).then(|| &self.queues.nodes[filed.0])?;
        (node.sibling == NIL).then(|| node.access())
    }

    /// Meaningless for an entry that touches everything.
    #[inline]
    pub fn areas(&self, filed: Filed) -> impl Iterator<Item = Area> {
        let mut id = filed.0;
        iter::from_fn(move || {
            let (area, sibling) = (id != NIL).then(|| self.node(id))?;
            id = sibling;
            Some(area)
        })
    }

    /// Visits the wanted accesses that conflict with `area`, among them a stand-in for each
    /// entry that touches everything.
    #[inline]
    pub fn search(
        &self,
        area: &Area,
        search: &mut Search,
        visit: &mut impl FnMut(&mut Search, Hit) -> Flow,
    ) -> Flow {
        self.queues.search(self.everything, search, visit)?;
        if let Some(grids) = &self.grids {
            grids.search(area, search, visit)?;
        }
        let access = &area.rows;
        let shelves = self.shelves_of(access.resource);
        if shelves == NIL {
            return GO_ON;
        }
        let from = if access.kind.is_write() { READERS } else { WRITERS };
        for shelf in self.shelves[shelves][from..].iter().filter(|shelf| !shelf.is_empty()) {
            self.queues.search(shelf.whole, search, visit)?;
            if shelf.tree != NIL {
                self.intervals.search(shelf.tree, access, search, visit)?;
            }
            if access.first >= QUEUED_CELLS {
                continue;
            }
            let cells = (access.first as u32, access.last.min(QUEUED_CELLS) as u32);
            if cells.0 == cells.1 {
                self.queues.search(self.forest.get(shelf.cells, cells.0), search, visit)?;
            } else {
                let descending = search.newest_first;
                let visit_cell = &mut |_, queue| self.queues.search(queue, search, visit);
                self.forest.visit(shelf.cells, cells, descending, visit_cell)?;
            }
        }
        GO_ON
    }

    /// The newest entry that conflicts with `access`, if that takes only a look at the ends of its
    /// own queues. With `own`, the newest before that entry.
    #[inline(always)]
    pub fn newest_in_queue(&self, access: &Access, own: Option<Filed>) -> Option<Option<Id>> {
        let (shelves, nodes) = (self.shelves_of(access.resource), &self.queues.nodes);
        if self.is_irregular() || shelves == NIL {
            return (!self.is_irregular()).then_some(None);
        }
        let [readers, writers] = &self.shelves[shelves];
        let queue = writers.only_queue(access, &self.forest)?;
        let mut newest = self.queues.newest(queue);
        if let Some(Filed(own)) = own {
            if own != newest || own == NIL || nodes[own].sibling != NIL || !readers.is_empty() {
                return None;
            }
            newest = if own == queue { NIL } else { nodes[own].older };
        } else if access.kind.is_write() && !readers.is_empty() {
            let reader = self.queues.newest(readers.only_queue(access, &self.forest)?);
            if newest == NIL || (reader != NIL && nodes[reader].age > nodes[newest].age) {
                newest = reader;
            }
        }
        Some((newest != NIL).then(|| nodes[newest].entry))
    }

    /// Whether a look at the fronts of an entry's queues shows that no older entry conflicts with it.
    #[inline]
    pub fn is_first_in_queues(&self, Filed(mut id): Filed) -> bool {
        while id != NIL && id & TAG == IN_QUEUE && !self.is_irregular() {
            let own = &self.queues.nodes[id];
            let (access, [readers, writers]) =
                (own.access(), &self.shelves[self.shelves_of(own.resource)]);
            let is_clear = |shelf: &Shelf| {
                let queue = shelf.only_queue(&access, &self.forest);
                queue
                    .is_some_and(|oldest| oldest == NIL || self.queues.nodes[oldest].age >= own.age)
            };
            if !is_clear(writers) || (access.kind.is_write() && !is_clear(readers)) {
                return false;
            }
            id = own.sibling;
        }
        id == NIL
    }

    /// The next entry to touch what this one writes, if that takes only a look along its queue,
    /// and shows that the next one does nothing to it but overwrite it.
    #[inline]
    pub fn next_overwrite(&self, filed: Filed) -> Option<Id> {
        if self.is_irregular() || filed.queue_node() == NIL {
            return None;
        }
        let own = &self.queues.nodes[filed.0];
        let ([readers, writers], next) =
            (&self.shelves[self.shelves_of(own.resource)], &self.queues.nodes[own.newer]);
        let is_uniform = writers.tree == NIL && (writers.whole == NIL || writers.cells.is_empty());
        // Two accesses of one entry to one place are neighbours in the queue.
        let is_only_use = next.age > own.age && self.queues.nodes[next.newer].age != next.age;
        (own.sibling == NIL && readers.is_empty() && is_uniform && is_only_use)
            .then_some(next.entry)
            .filter(|_| next.kind() == AccessKind::Overwrite)
    }

    /// The widest range around `cell` that nothing writes; empty if `cell` itself is written.
    pub fn unwritten_around(&self, resource: Resource, cell: usize) -> Range<usize> {
        let shelves = self.shelves_of(resource);
        let writers = if shelves == NIL { Shelf::EMPTY } else { self.shelves[shelves][WRITERS] };
        let nearest = |keys, descending| {
            let first = &mut |cell: u32, _| ControlFlow::Break(cell as usize);
            self.forest.visit(writers.cells, keys, descending, first).break_value()
        };
        let key = cell.min(QUEUED_CELLS) as u32;
        let (before, after) = self.intervals.neighbours(writers.tree, cell);
        let before = before.max(nearest((0, key), true));
        if self.everything != NIL || writers.whole != NIL || before >= Some(cell) {
            return cell..cell;
        }
        let after = after.into_iter().chain(nearest((key, u32::MAX), false)).min();
        let rows = before.map_or(0, |last| last + 1)..after.unwrap_or(usize::MAX);
        match &self.grids {
            Some(grids) => grids.unwritten_around(resource, cell, rows),
            None => rows,
        }
    }
}
