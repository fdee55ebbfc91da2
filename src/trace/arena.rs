//! Storage for the index's nodes. They are linked by bare 32-bit ids, because the index never
//! holds a stale one.

use std::mem;
use std::ops::{Index, IndexMut};

pub(crate) type Id = u32;

pub(crate) const NIL: Id = Id::MAX;

/// Ids stay below this, which leaves their top two bits free to serve as a tag.
pub(super) const ID_LIMIT: Id = 1 << 30;

pub(crate) struct Arena<T> {
    nodes: Vec<T>,
    /// The latest to be freed, or `NIL`. Most often it is taken again before another is freed.
    spare: Id,
    free: Vec<Id>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { nodes: Vec::new(), spare: NIL, free: Vec::new() }
    }
}

impl<T> Arena<T> {
    #[inline(always)]
    pub fn insert(&mut self, node: T) -> Id {
        if self.spare != NIL {
            let id = mem::replace(&mut self.spare, self.free.pop().unwrap_or(NIL));
            self[id] = node;
            return id;
        }
        let id = self.nodes.len();
        assert!(id < ID_LIMIT as usize - 1, "a trace holds fewer than 2^30 accesses");
        self.nodes.push(node);
        id as Id
    }

    #[cfg(test)]
    pub fn len(&self) -> usize {
        self.nodes.len() - self.free.len() - usize::from(self.spare != NIL)
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.spare = NIL;
        self.free.clear();
    }

    /// The node stays readable until the next `insert`.
    #[inline]
    pub fn release(&mut self, id: Id) {
        if self.spare != NIL {
            self.free.push(self.spare);
        }
        self.spare = id;
    }
}

impl<T> Index<Id> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id) -> &T {
        &self.nodes[id as usize]
    }
}

impl<T> IndexMut<Id> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut T {
        &mut self.nodes[id as usize]
    }
}
