//! Accesses to arbitrary ranges, as treaps ordered by first cell. Each node also knows how far
//! its subtree reaches, in cells and in age, so that a search skips what cannot matter.
//!
//! Recursion here is as deep as a treap: logarithmic, whatever the order of insertion.

use super::arena::{Arena, Id, NIL};
use super::search::{Age, Flow, GO_ON, Hit, Search};
use crate::footprint::Access;

pub(super) struct Node {
    pub access: Access,
    pub age: Age,
    pub entry: Id,
    /// The entry's next access.
    pub sibling: Id,
    priority: u32,
    children: [Id; 2],
    furthest: usize,
    // Ids and not ages, so that renumbering the trace need not visit ancestors.
    oldest: Id,
    newest: Id,
}

#[derive(Default)]
pub(super) struct Intervals {
    pub nodes: Arena<Node>,
    draws: u64,
}

impl Intervals {
    pub fn insert(&mut self, root: &mut Id, hit: Hit, sibling: Id) -> Id {
        let (Hit { entry, age, .. }, access) = (hit, hit.area.rows);
        let priority = self.draw_priority();
        let (children, furthest) = ([NIL; 2], access.last);
        let id = self.nodes.insert(Node {
            access,
            age,
            entry,
            sibling,
            priority,
            children,
            furthest,
            oldest: NIL,
            newest: NIL,
        });
        self.summarize(id);
        *root = self.insert_below(*root, id);
        id
    }

    pub fn remove(&mut self, root: &mut Id, id: Id) {
        *root = self.remove_below(*root, id);
        self.nodes.release(id);
    }

    /// Knuth's 64-bit linear congruential generator, whose high bits are random enough.
    fn draw_priority(&mut self) -> u32 {
        self.draws = self.draws.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.draws >> 32) as u32
    }

    /// Which child of `parent` leads to `id`.
    fn side(&self, parent: Id, id: Id) -> usize {
        let key = |id: Id| (self.nodes[id].access.first, self.nodes[id].age, id);
        usize::from(key(id) > key(parent))
    }

    fn insert_below(&mut self, root: Id, id: Id) -> Id {
        if root == NIL {
            return id;
        }
        let side = self.side(root, id);
        let child = self.insert_below(self.nodes[root].children[side], id);
        if self.nodes[child].priority <= self.nodes[root].priority {
            self.nodes[root].children[side] = child;
            self.absorb(root, id);
            return root;
        }
        self.set_child(root, side, self.nodes[child].children[1 - side]);
        self.set_child(child, 1 - side, root)
    }

    fn remove_below(&mut self, root: Id, id: Id) -> Id {
        if root == id {
            return self.join(self.nodes[id].children);
        }
        let side = self.side(root, id);
        let child = self.remove_below(self.nodes[root].children[side], id);
        self.set_child(root, side, child)
    }

    fn join(&mut self, [left, right]: [Id; 2]) -> Id {
        if left == NIL || right == NIL {
            return left.min(right);
        }
        if self.nodes[left].priority > self.nodes[right].priority {
            let joined = self.join([self.nodes[left].children[1], right]);
            self.set_child(left, 1, joined)
        } else {
            let joined = self.join([left, self.nodes[right].children[0]]);
            self.set_child(right, 0, joined)
        }
    }

    fn set_child(&mut self, parent: Id, side: usize, child: Id) -> Id {
        self.nodes[parent].children[side] = child;
        self.summarize(parent);
        parent
    }

    fn summarize(&mut self, id: Id) {
        let node = &mut self.nodes[id];
        (node.furthest, node.oldest, node.newest) = (node.access.last, id, id);
        for child in node.children {
            if child != NIL {
                self.absorb(id, child);
            }
        }
    }

    /// Widens the summary of `id` to include that of `below`.
    fn absorb(&mut self, id: Id, below: Id) {
        let (own, other) = (&self.nodes[id], &self.nodes[below]);
        let age = |id: &Id| self.nodes[*id].age;
        let furthest = own.furthest.max(other.furthest);
        let oldest = std::cmp::min_by_key(own.oldest, other.oldest, age);
        let newest = std::cmp::max_by_key(own.newest, other.newest, age);
        let node = &mut self.nodes[id];
        (node.furthest, node.oldest, node.newest) = (furthest, oldest, newest);
    }

    /// Visits the wanted nodes that share a cell with `access`.
    pub fn search(
        &self,
        root: Id,
        access: &Access,
        search: &mut Search,
        visit: &mut impl FnMut(&mut Search, Hit) -> Flow,
    ) -> Flow {
        if root == NIL {
            return GO_ON;
        }
        let node = &self.nodes[root];
        if node.furthest < access.first
            || self.nodes[node.oldest].age >= search.older_than
            || self.nodes[node.newest].age <= search.newer_than
        {
            return GO_ON;
        }
        let [mut sooner, mut later] = node.children;
        if node.access.first > access.last {
            later = NIL;
        } else if search.newest_first && self.side(root, node.newest) == 1 {
            // The newest hit narrows the search the most.
            std::mem::swap(&mut sooner, &mut later);
        }
        self.search(sooner, access, search, visit)?;
        if node.access.overlaps(access) && search.wants(node.age) {
            visit(search, Hit { entry: node.entry, age: node.age, area: node.access.into() })?;
        } else {
            search.miss()?;
        }
        self.search(later, access, search, visit)
    }

    /// The furthest cell of any range that starts at or before `cell`, and the first cell of
    /// the nearest range that starts after it.
    pub fn neighbours(&self, root: Id, cell: usize) -> (Option<usize>, Option<usize>) {
        let (mut id, mut before, mut after) = (root, None, None);
        while id != NIL {
            let node = &self.nodes[id];
            let [left, right] = node.children;
            if node.access.first <= cell {
                let furthest_left = (left != NIL).then(|| self.nodes[left].furthest);
                before = before.max(furthest_left).max(Some(node.access.last));
                id = right;
            } else {
                after = Some(node.access.first);
                id = left;
            }
        }
        (before, after)
    }
}
