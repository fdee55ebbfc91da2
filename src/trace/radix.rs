//! An ordered map from `u32`, as a radix tree that is only as tall as its keys are far apart.

use std::ops::{ControlFlow, RangeInclusive};

use super::count_step;

/// Five bits a level reach a million keys in four steps, and a node takes 272 bytes. Wider nodes
/// would be quicker for dense keys and dearer for sparse ones.
const BITS: u32 = 5;
const FANOUT: usize = 1 << BITS;

pub(super) struct RadixMap<V> {
    /// A root that is a leaf stays when it empties, since a key often comes straight back.
    root: Option<Box<Node<V>>>,
    /// How far a key is shifted to find its slot in the root.
    shift: u32,
    /// The higher bits, which all the keys share.
    prefix: u32,
}

struct Node<V> {
    /// A bit for each slot that is in use.
    occupied: u32,
    slots: Slots<V>,
}

enum Slots<V> {
    Values([Option<V>; FANOUT]),
    Children([Option<Box<Node<V>>>; FANOUT]),
}

#[inline]
fn slot_of(key: u32, shift: u32) -> usize {
    (key >> shift) as usize % FANOUT
}

impl<V> Default for RadixMap<V> {
    fn default() -> Self {
        Self { root: None, shift: 0, prefix: 0 }
    }
}

impl<V> RadixMap<V> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.root.as_ref().is_none_or(|root| root.occupied == 0)
    }

    #[inline]
    fn reaches(&self, key: u32) -> bool {
        key >> self.shift >> BITS == self.prefix
    }

    #[inline]
    pub fn get(&self, key: u32) -> Option<&V> {
        if !self.reaches(key) {
            return None;
        }
        let mut node = self.root.as_deref()?;
        let mut shift = self.shift;
        loop {
            match &node.slots {
                Slots::Values(values) => return values[slot_of(key, 0)].as_ref(),
                Slots::Children(children) => node = children[slot_of(key, shift)].as_deref()?,
            }
            shift -= BITS;
        }
    }

    /// The key's value. If there is none, the caller must put one there.
    #[inline]
    pub fn slot(&mut self, key: u32) -> &mut Option<V> {
        if !self.reaches(key) {
            self.grow_to(key);
        }
        let mut shift = self.shift;
        let mut place = &mut self.root;
        loop {
            let node = place.get_or_insert_with(|| Node::new(shift));
            let at = slot_of(key, shift);
            node.occupied |= 1 << at;
            match &mut node.slots {
                Slots::Values(values) => return &mut values[at],
                Slots::Children(children) => place = &mut children[at],
            }
            shift -= BITS;
        }
    }

    fn grow_to(&mut self, key: u32) {
        if self.is_empty() {
            self.prefix = key >> BITS;
        }
        while !self.reaches(key) {
            let at = slot_of(self.prefix, 0);
            let mut children = [const { None }; FANOUT];
            children[at] = self.root.take();
            let slots = Slots::Children(children);
            self.root = Some(Box::new(Node { occupied: 1 << at, slots }));
            self.shift += BITS;
            self.prefix >>= BITS;
        }
    }

    /// Removes a key that is present, and the nodes that this leaves empty.
    #[inline]
    pub fn remove(&mut self, key: u32) -> Option<V> {
        let root = self.root.as_mut()?;
        let value = root.remove(key, self.shift);
        if root.occupied == 0 && self.shift > 0 {
            *self = Self::default();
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
        match &self.root {
            Some(root) => {
                let base = self.prefix << BITS << self.shift;
                root.visit(base, self.shift, &keys, descending, visit)
            }
            None => ControlFlow::Continue(()),
        }
    }
}

impl<V> Node<V> {
    #[inline(never)]
    fn new(shift: u32) -> Box<Self> {
        if shift == 0 {
            Box::new(Self { occupied: 0, slots: Slots::Values([const { None }; FANOUT]) })
        } else {
            Box::new(Self { occupied: 0, slots: Slots::Children([const { None }; FANOUT]) })
        }
    }

    fn remove(&mut self, key: u32, shift: u32) -> Option<V> {
        let at = slot_of(key, shift);
        let value = match &mut self.slots {
            Slots::Values(values) => values[at].take(),
            Slots::Children(children) => {
                let child = children[at].as_mut()?;
                let value = child.remove(key, shift - BITS);
                if child.occupied != 0 {
                    return value;
                }
                children[at] = None;
                value
            }
        };
        self.occupied &= !(1 << at);
        value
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
        const LAST: u32 = FANOUT as u32 - 1;
        let low = keys.start().saturating_sub(base) >> shift;
        if low > LAST || *keys.end() < base {
            return ControlFlow::Continue(());
        }
        let high = LAST.min((keys.end() - base) >> shift);
        let mut unvisited = self.occupied & (u32::MAX << low) & (u32::MAX >> (LAST - high));
        while unvisited != 0 {
            count_step();
            let at = if descending { unvisited.ilog2() } else { unvisited.trailing_zeros() };
            unvisited &= !(1 << at);
            let key = base + (at << shift);
            match &self.slots {
                Slots::Values(values) => {
                    visit(key, values[at as usize].as_ref().expect("the slot is in use"))?;
                }
                Slots::Children(children) => {
                    let child = children[at as usize].as_ref().expect("the slot is in use");
                    child.visit(key, shift - BITS, keys, descending, visit)?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
