//! Accesses to one and the same place, in order of age: circular lists that take an access at
//! either end in constant time.

use super::arena::{Arena, Id, NIL};
use super::search::{Age, Flow, GO_ON, Hit, Search};
use crate::footprint::{Access, AccessKind, Area, Resource};

/// The place of an access to a whole resource.
pub(super) const WHOLE: u32 = (1 << 30) - 1;
/// The place of an operation that touches everything.
pub(super) const EVERYTHING: u32 = WHOLE - 1;

pub(super) struct Node {
    pub age: Age,
    pub entry: Id,
    /// The place, which is a cell, `WHOLE` or `EVERYTHING`, above two bits for the kind of access.
    place_and_kind: u32,
    pub resource: Resource,
    /// The entry's next access.
    pub sibling: Id,
    pub older: Id,
    pub newer: Id,
}

impl Node {
    #[inline(always)]
    pub fn new(
        Hit { entry, age, area: Area { rows: access, .. } }: Hit,
        place: u32,
        sibling: Id,
    ) -> Self {
        let (place_and_kind, resource) = (place << 2 | access.kind as u32, access.resource);
        Self { age, entry, place_and_kind, resource, sibling, older: NIL, newer: NIL }
    }

    #[inline(always)]
    pub fn place(&self) -> u32 {
        self.place_and_kind >> 2
    }

    #[inline(always)]
    pub fn kind(&self) -> AccessKind {
        match self.place_and_kind & 3 {
            kind if kind == AccessKind::Read as u32 => AccessKind::Read,
            kind if kind == AccessKind::Write as u32 => AccessKind::Write,
            _ => AccessKind::Overwrite,
        }
    }

    #[inline]
    fn queues_with(&self, other: &Self) -> bool {
        (self.place(), self.resource, self.kind().is_write())
            == (other.place(), other.resource, other.kind().is_write())
    }

    #[inline(always)]
    pub fn access(&self) -> Access {
        let cell = self.place() as usize;
        let (first, last) = if self.place() >= EVERYTHING { (0, usize::MAX) } else { (cell, cell) };
        Access { first, last, resource: self.resource, kind: self.kind() }
    }
}

/// A queue is named by its oldest node, or `NIL`.
#[derive(Default)]
pub(super) struct Queues {
    pub nodes: Arena<Node>,
}

impl Queues {
    /// Adds `node` if it belongs at either end.
    #[inline(always)]
    pub fn insert(&mut self, oldest: &mut Id, node: Node) -> Option<Id> {
        if *oldest == NIL {
            let id = self.nodes.insert(node);
            (self.nodes[id].older, self.nodes[id].newer) = (id, id);
            *oldest = id;
            return Some(id);
        }
        let (front, back) = (*oldest, self.nodes[*oldest].older);
        let at_front = node.age < self.nodes[back].age;
        if at_front && node.age > self.nodes[front].age {
            return None;
        }
        let id = self.nodes.insert(Node { older: back, newer: front, ..node });
        self.nodes[back].newer = id;
        self.nodes[front].older = id;
        if at_front {
            *oldest = id;
        }
        Some(id)
    }

    /// `NIL` if the queue is empty.
    #[inline(always)]
    pub fn newest(&self, oldest: Id) -> Id {
        if oldest == NIL { NIL } else { self.nodes[oldest].older }
    }

    #[inline]
    pub fn is_alone(&self, id: Id) -> bool {
        self.nodes[id].newer == id
    }

    #[inline]
    pub fn remove(&mut self, oldest: &mut Id, id: Id) {
        let Node { older, newer, .. } = self.nodes[id];
        self.nodes[older].newer = newer;
        self.nodes[newer].older = older;
        if *oldest == id {
            *oldest = if newer == id { NIL } else { newer };
        }
        self.nodes.release(id);
    }

    #[inline]
    pub fn search(
        &self,
        oldest: Id,
        search: &mut Search,
        visit: &mut impl FnMut(&mut Search, Hit) -> Flow,
    ) -> Flow {
        if oldest == NIL {
            return GO_ON;
        }
        let start = if search.newest_first { self.nodes[oldest].older } else { oldest };
        let resumes = search.resume_at != NIL
            && self.nodes[search.resume_at].queues_with(&self.nodes[oldest]);
        let mut id = if resumes { search.resume_at } else { start };
        loop {
            let node = &self.nodes[id];
            if search.wants(node.age) {
                visit(
                    search,
                    Hit { entry: node.entry, age: node.age, area: node.access().into() },
                )?;
            } else {
                search.miss()?;
                let past_the_window = search.newest_first == (node.age <= search.newer_than);
                if past_the_window {
                    return GO_ON;
                }
            }
            id = if search.newest_first { node.older } else { node.newer };
            if id == start {
                return GO_ON;
            }
        }
    }
}
