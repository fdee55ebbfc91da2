//! Finds the accesses that conflict with a footprint, by resource and range.
//!
//! Any access can be filed in an interval tree. The commonest ones, to a single cell or a whole
//! resource, join a queue instead when they are its oldest or newest, which takes constant time.
//! Readers and writers are filed apart, so that a read never looks at other reads.

use std::iter;
use std::ops::{ControlFlow, Range};

use super::arena::{Arena, ID_LIMIT, Id, NIL};
use super::intervals::Intervals;
use super::queue::{EVERYTHING, Node, Queues, WHOLE};
use super::radix::{Forest, Map};
use super::search::{Age, Flow, GO_ON, Hit, Search};
use crate::footprint::{Access, AccessKind, Footprint, Resource};

/// Cells from here on get no queue. Such numbers tend to be hashes, and a radix tree would
/// spend several nodes on each.
const QUEUED_CELLS: usize = 1 << 25;

/// Marks the id of a node in an interval tree, as opposed to one in a queue.
const IN_TREE: Id = ID_LIMIT;

/// The accesses of one entry, chained through their nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Filed(Id);

impl Filed {
    pub const NOTHING: Self = Self(NIL);

    /// The first access's node if it is in a queue, or else `NIL`.
    #[inline]
    pub fn queue_node(self) -> Id {
        if self.0 & IN_TREE == 0 { self.0 } else { NIL }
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
        }
    }
}

impl Index {
    #[cfg(test)]
    pub fn len(&self) -> usize {
        self.queues.nodes.len() + self.intervals.nodes.len()
    }

    pub fn clear(&mut self) {
        (self.resources, self.everything, self.recent.1) = (Map::EMPTY, NIL, NIL);
        self.shelves.clear();
        self.forest.nodes.clear();
        self.queues.nodes.clear();
        self.intervals.nodes.clear();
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
        match *footprint.accesses() {
            [access] => Filed(self.insert_access(Hit { entry, age, access }, NIL)),
            _ => self.insert_chain(entry, age, footprint),
        }
    }

    #[inline(never)]
    fn insert_chain(&mut self, entry: Id, age: Age, footprint: &Footprint) -> Filed {
        if footprint.is_everything() {
            return Filed(self.insert_everything(entry, age));
        }
        let mut chain = NIL;
        for &access in footprint.accesses().iter().rev() {
            chain = self.insert_access(Hit { entry, age, access }, chain);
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
        let node = || Node::new(Hit { entry, age, access }, EVERYTHING, NIL);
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
        let access = hit.access;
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
            let (access, sibling) = self.node(id);
            let shelves = self.shelves_of(access.resource);
            let shelf = &mut self.shelves[shelves][usize::from(access.kind.is_write())];
            if id & IN_TREE != 0 {
                self.intervals.remove(&mut shelf.tree, id & !IN_TREE);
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

    /// Gives an entry a new age. Once all are renumbered, their order must be as it was.
    pub fn renumber(&mut self, filed: Filed, age: Age) {
        let mut id = filed.0;
        while id != NIL {
            if id & IN_TREE == 0 {
                self.queues.nodes[id].age = age;
            } else {
                self.intervals.nodes[id & !IN_TREE].age = age;
            }
            id = self.node(id).1;
        }
    }

    #[inline]
    fn node(&self, id: Id) -> (Access, Id) {
        if id & IN_TREE == 0 {
            let node = &self.queues.nodes[id];
            (node.access(), node.sibling)
        } else {
            let node = &self.intervals.nodes[id & !IN_TREE];
            (node.access, node.sibling)
        }
    }

    #[inline]
    pub fn is_everything(&self, filed: Filed) -> bool {
        self.everything != NIL
            && filed.0 & IN_TREE == 0
            && self.queues.nodes[filed.0].place() == EVERYTHING
    }

    #[inline(always)]
    pub fn is_filed_as(&self, filed: Filed, footprint: &Footprint) -> bool {
        match footprint.accesses() {
            _ if self.is_everything(filed) => footprint.is_everything(),
            [only] if filed.queue_node() != NIL => {
                let node = &self.queues.nodes[filed.0];
                node.sibling == NIL && node.access() == *only
            }
            all => !footprint.is_everything() && self.accesses(filed).eq(all.iter().copied()),
        }
    }

    /// Meaningless for an entry that touches everything.
    #[inline]
    pub fn accesses(&self, filed: Filed) -> impl Iterator<Item = Access> {
        let mut id = filed.0;
        iter::from_fn(move || {
            let (access, sibling) = (id != NIL).then(|| self.node(id))?;
            id = sibling;
            Some(access)
        })
    }

    /// Visits the wanted accesses that conflict with `access`, among them a stand-in for each
    /// entry that touches everything.
    #[inline]
    pub fn search(
        &self,
        access: &Access,
        search: &mut Search,
        visit: &mut impl FnMut(&mut Search, Hit) -> Flow,
    ) -> Flow {
        self.queues.search(self.everything, search, visit)?;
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
        if self.everything != NIL || shelves == NIL {
            return (self.everything == NIL).then_some(None);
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

    /// The next entry to touch what this one writes, if that takes only a look along its queue,
    /// and shows that the next one does nothing to it but overwrite it.
    #[inline]
    pub fn next_overwrite(&self, filed: Filed) -> Option<Id> {
        if self.everything != NIL || filed.queue_node() == NIL {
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
        before.map_or(0, |last| last + 1)..after.unwrap_or(usize::MAX)
    }
}
