//! An ordered map from `u32`, as a radix tree that has nodes only where keys must be told apart.

use std::mem;
use std::ops::{ControlFlow, RangeInclusive};

use super::count_step;
use super::slots::Slots;

/// Five bits a level reach a million keys in four steps. Wider nodes would be quicker for dense
/// keys and dearer for sparse ones.
const BITS: u32 = 5;
const FANOUT: usize = 1 << BITS;

/// Enough for a thousand keys to come and go without an allocation.
const MAX_SPARE_NODES: usize = 40;

pub(super) struct RadixMap<V> {
    /// A root that is a leaf stays when it empties, since keys often come straight back.
    root: Node<V>,
    /// How far a key is shifted to find its slot in the root.
    shift: u32,
    /// The higher bits, which all the keys share.
    prefix: u32,
    spare: Spare<V>,
}

/// Leaves and branches that have emptied, to be used again.
struct Spare<V>(Vec<Node<V>>);

/// `occupied` has a bit for each slot that is in use.
enum Node<V> {
    /// At most one key, at any level.
    Lone {
        key: u32,
        value: Option<V>,
    },
    Leaf {
        occupied: u32,
        values: Box<[Option<V>; FANOUT]>,
    },
    Branch {
        occupied: u32,
        children: Box<[Node<V>; FANOUT]>,
    },
}

#[inline]
fn slot_of(key: u32, shift: u32) -> usize {
    (key >> shift) as usize % FANOUT
}

impl<V> Default for RadixMap<V> {
    fn default() -> Self {
        Self { root: Node::EMPTY, shift: 0, prefix: 0, spare: Spare(Vec::new()) }
    }
}

impl<V> RadixMap<V> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.root.is_empty()
    }

    #[inline]
    fn reaches(&self, key: u32) -> bool {
        key >> self.shift >> BITS == self.prefix
    }

    #[inline]
    pub fn get(&self, key: u32) -> Option<&V> {
        let mut node = &self.root;
        let mut shift = self.shift;
        while let Node::Branch { children, .. } = node {
            node = &children[slot_of(key, shift)];
            shift -= BITS;
        }
        match node {
            Node::Lone { key: own, value } if *own == key => value.as_ref(),
            Node::Leaf { values, .. } if self.reaches(key) => values[slot_of(key, 0)].as_ref(),
            _ => None,
        }
    }

    /// The key's value. If there is none, the caller must put one there.
    #[inline]
    pub fn slot(&mut self, key: u32) -> &mut Option<V> {
        if !self.reaches(key) {
            self.grow_to(key);
        }
        let mut node = &mut self.root;
        let mut shift = self.shift;
        loop {
            if matches!(node, Node::Lone { key: other, value: Some(_) } if *other != key) {
                node.push_down(shift, &mut self.spare);
            }
            match node {
                Node::Lone { key: own, value } => {
                    *own = key;
                    return value;
                }
                Node::Leaf { occupied, values } => {
                    *occupied |= 1 << slot_of(key, 0);
                    return &mut values[slot_of(key, 0)];
                }
                Node::Branch { occupied, children } => {
                    *occupied |= 1 << slot_of(key, shift);
                    node = &mut children[slot_of(key, shift)];
                }
            }
            shift -= BITS;
        }
    }

    #[inline(never)]
    fn grow_to(&mut self, key: u32) {
        if self.is_empty() {
            self.prefix = key >> BITS;
        }
        while !self.reaches(key) {
            if !matches!(self.root, Node::Lone { .. }) {
                let below = mem::replace(&mut self.root, Node::EMPTY);
                self.root = self.spare.take(BITS);
                self.root.adopt(slot_of(self.prefix, 0), below);
            }
            self.shift += BITS;
            self.prefix >>= BITS;
        }
    }

    /// Removes a key that is present, and the nodes that this leaves empty.
    #[inline]
    pub fn remove(&mut self, key: u32) -> Option<V> {
        let value = self.root.remove(key, self.shift, &mut self.spare);
        if self.shift > 0 && self.is_empty() {
            self.spare.keep(&mut self.root);
            self.shift = 0;
            self.prefix = 0;
        }
        value
    }

    /// Visits some keys with their values, in either direction.
    pub fn visit<B>(
        &self,
        keys: RangeInclusive<u32>,
        descending: bool,
        visit: &mut dyn FnMut(u32, &V) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let base = self.prefix << BITS << self.shift;
        self.root.visit(base, self.shift, &keys, descending, visit)
    }
}

impl<V> Node<V> {
    const EMPTY: Self = Self::Lone { key: 0, value: None };

    /// Puts a node in an empty branch, or a lone key in an empty leaf.
    fn adopt(&mut self, at: usize, child: Self) {
        match (self, child) {
            (Self::Leaf { occupied, values }, Self::Lone { value, .. }) => {
                *occupied = 1 << at;
                values[at] = value;
            }
            (Self::Branch { occupied, children }, child) => {
                *occupied = 1 << at;
                children[at] = child;
            }
            _ => unreachable!("only a branch has nodes below it"),
        }
    }

    #[inline]
    fn is_empty(&self) -> bool {
        match self {
            Self::Lone { value, .. } => value.is_none(),
            Self::Leaf { occupied, .. } | Self::Branch { occupied, .. } => *occupied == 0,
        }
    }

    /// Moves a lone key into a node that has room for others.
    #[inline(never)]
    fn push_down(&mut self, shift: u32, spare: &mut Spare<V>) {
        let Self::Lone { key, .. } = *self else { return };
        let lone = mem::replace(self, spare.take(shift));
        self.adopt(slot_of(key, shift), lone);
    }

    fn remove(&mut self, key: u32, shift: u32, spare: &mut Spare<V>) -> Option<V> {
        let at = slot_of(key, shift);
        match self {
            Self::Lone { value, .. } => value.take(),
            Self::Leaf { occupied, values } => {
                *occupied &= !(1 << at);
                values[at].take()
            }
            Self::Branch { occupied, children } => {
                let value = children[at].remove(key, shift - BITS, spare);
                if children[at].is_empty() {
                    *occupied &= !(1 << at);
                    spare.keep(&mut children[at]);
                }
                value
            }
        }
    }

    /// `base` is the least key that this node could hold.
    fn visit<B>(
        &self,
        base: u32,
        shift: u32,
        keys: &RangeInclusive<u32>,
        descending: bool,
        visit: &mut dyn FnMut(u32, &V) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        count_step();
        let slots =
            |occupied: u32| Slots(occupied & slots_for(keys, base, shift)).in_turn(descending);
        match self {
            Self::Lone { key, value: Some(value) } if keys.contains(key) => visit(*key, value),
            Self::Lone { .. } => ControlFlow::Continue(()),
            Self::Leaf { occupied, values } => slots(*occupied).try_for_each(|at| {
                visit(base + at as u32, values[at].as_ref().expect("the slot is in use"))
            }),
            Self::Branch { occupied, children } => slots(*occupied).try_for_each(|at| {
                let base = base + ((at as u32) << shift);
                children[at].visit(base, shift - BITS, keys, descending, visit)
            }),
        }
    }
}

impl<V> Spare<V> {
    /// An empty node for the level of this shift: a leaf for 0, or else a branch.
    fn take(&mut self, shift: u32) -> Node<V> {
        let fits = |node: &Node<V>| matches!(node, Node::Leaf { .. }) == (shift == 0);
        match self.0.iter().rposition(fits) {
            Some(at) => self.0.swap_remove(at),
            None if shift == 0 => {
                Node::Leaf { occupied: 0, values: Box::new([const { None }; FANOUT]) }
            }
            None => Node::Branch { occupied: 0, children: Box::new([Node::EMPTY; FANOUT]) },
        }
    }

    /// Takes an emptied node out of the tree.
    fn keep(&mut self, emptied: &mut Node<V>) {
        let node = mem::replace(emptied, Node::EMPTY);
        if self.0.len() < MAX_SPARE_NODES && !matches!(node, Node::Lone { .. }) {
            self.0.push(node);
        }
    }
}

/// A bit for each slot that could hold one of `keys`, of a node whose least key is `base`.
fn slots_for(keys: &RangeInclusive<u32>, base: u32, shift: u32) -> u32 {
    const LAST: u32 = FANOUT as u32 - 1;
    let low = keys.start().saturating_sub(base) >> shift;
    if low > LAST || *keys.end() < base {
        return 0;
    }
    let high = LAST.min((keys.end() - base) >> shift);
    (u32::MAX << low) & (u32::MAX >> (LAST - high))
}
