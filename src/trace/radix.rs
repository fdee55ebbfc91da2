//! Ordered maps from `u32` to an id, as radix trees that grow only as tall as their keys need.

use std::ops::ControlFlow;

use super::arena::{Arena, Id, NIL};

/// Five bits a level reach a million keys in four steps, and an isolated key costs one
/// 132-byte node. Wider nodes would be quicker for dense keys and dearer for sparse ones.
const BITS: u32 = 5;
const FANOUT: usize = 1 << BITS;

pub(super) struct Node {
    occupied: u32,
    slots: [Id; FANOUT],
}

const EMPTY: Node = Node { occupied: 0, slots: [NIL; FANOUT] };

/// One map. Its nodes live in a [`Forest`].
#[derive(Clone, Copy)]
pub(super) struct Map {
    root: Id,
    /// How far a key is shifted to find its slot in the root.
    shift: u32,
}

impl Map {
    pub const EMPTY: Self = Self { root: NIL, shift: 0 };

    #[inline]
    pub fn is_empty(self) -> bool {
        self.root == NIL
    }

    /// `NIL` if it is empty.
    #[inline(always)]
    pub fn root(self) -> Id {
        self.root
    }

    #[inline]
    fn reaches(self, key: u32) -> bool {
        key >> self.shift < FANOUT as u32
    }
}

#[inline]
fn slot(key: u32, shift: u32) -> usize {
    (key >> shift) as usize % FANOUT
}

#[derive(Default)]
pub(super) struct Forest {
    pub nodes: Arena<Node>,
}

impl Forest {
    /// `NIL` if the key is absent.
    #[inline(always)]
    pub fn get(&self, map: Map, key: u32) -> Id {
        if !map.reaches(key) {
            return NIL;
        }
        let (mut id, mut shift) = (map.root, map.shift);
        while id != NIL {
            id = self.nodes[id].slots[slot(key, shift)];
            if shift == 0 {
                break;
            }
            shift -= BITS;
        }
        id
    }

    /// The key's value, to be set by the caller if it is `NIL`.
    #[inline(always)]
    pub fn entry(&mut self, map: &mut Map, key: u32) -> &mut Id {
        if map.is_empty() || !map.reaches(key) {
            self.grow(map, key);
        }
        let (mut id, mut shift) = (map.root, map.shift);
        while shift > 0 {
            let at = slot(key, shift);
            let child = self.nodes[id].slots[at];
            id = if child == NIL { self.add_child(id, at) } else { child };
            shift -= BITS;
        }
        let leaf = &mut self.nodes[id];
        leaf.occupied |= 1 << slot(key, 0);
        &mut leaf.slots[slot(key, 0)]
    }

    fn add_child(&mut self, parent: Id, at: usize) -> Id {
        let child = self.nodes.insert(EMPTY);
        self.nodes[parent].slots[at] = child;
        self.nodes[parent].occupied |= 1 << at;
        child
    }

    fn grow(&mut self, map: &mut Map, key: u32) {
        if map.is_empty() {
            *map = Map { root: self.nodes.insert(EMPTY), shift: (key | 1).ilog2() / BITS * BITS };
        }
        while !map.reaches(key) {
            let mut above = Node { occupied: 1, ..EMPTY };
            above.slots[0] = map.root;
            *map = Map { root: self.nodes.insert(above), shift: map.shift + BITS };
        }
    }

    /// Removes a key that is present, and the nodes that this leaves empty.
    #[inline]
    pub fn remove(&mut self, map: &mut Map, key: u32) {
        for level in (0..=map.shift / BITS).map(|level| level * BITS) {
            let (mut id, mut shift) = (map.root, map.shift);
            while shift > level {
                id = self.nodes[id].slots[slot(key, shift)];
                shift -= BITS;
            }
            let node = &mut self.nodes[id];
            node.slots[slot(key, level)] = NIL;
            node.occupied &= !(1 << slot(key, level));
            if node.occupied != 0 {
                return;
            }
            self.nodes.release(id);
        }
        *map = Map::EMPTY;
    }

    /// Visits the keys in `first..=last` with their values, in either direction.
    pub fn visit<B>(
        &self,
        map: Map,
        keys: (u32, u32),
        descending: bool,
        visit: &mut impl FnMut(u32, Id) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if map.is_empty() || !map.reaches(keys.0) {
            return ControlFlow::Continue(());
        }
        self.visit_below(map, 0, keys, descending, visit)
    }

    fn visit_below<B>(
        &self,
        Map { root, shift }: Map,
        base: u32,
        (first, last): (u32, u32),
        descending: bool,
        visit: &mut impl FnMut(u32, Id) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let node = &self.nodes[root];
        let low = first.saturating_sub(base) >> shift;
        let high = ((last - base) >> shift).min(FANOUT as u32 - 1);
        let mut left = node.occupied & (u32::MAX << low) & (u32::MAX >> (31 - high));
        while left != 0 {
            let at = if descending { left.ilog2() } else { left.trailing_zeros() };
            left &= !(1 << at);
            let (key, child) = (base + (at << shift), node.slots[at as usize]);
            if shift == 0 {
                visit(key, child)?;
            } else {
                let below = Map { root: child, shift: shift - BITS };
                self.visit_below(below, key, (first, last), descending, visit)?;
            }
        }
        ControlFlow::Continue(())
    }
}
