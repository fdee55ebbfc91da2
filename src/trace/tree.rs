//! Accesses to ranges or rectangles, as a B-tree ordered by pivot and then by age. Each node knows
//! the cells and the ages that it spans, so that a search skips what cannot matter.
//!
//! A pile of shapes with one pivot is thus a run in order of age, and what is too new or too old
//! for a search is never mixed with what it wants.

use std::mem;

use super::clear_areas::ClearAreas;
use super::count_step;
use super::entry::{Age, EntryId};
use super::search::Hit;
use super::shape::{Rect, Shape};
use crate::footprint::AccessKind;

/// The most items or children of a node. More would save memory and levels, and make each node
/// dearer to look through. The differential test has short traces.
const FANOUT: usize = if cfg!(test) { 4 } else { 16 };

type Key<S> = (<S as Shape>::Pivot, Age);

#[derive(Clone, Copy)]
pub(super) struct Item<S> {
    pub shape: S,
    pub age: Age,
    pub entry: EntryId,
    pub kind: AccessKind,
}

impl<S: Shape> Item<S> {
    pub fn new(shape: S, hit: &Hit) -> Self {
        Self { shape, age: hit.age, entry: hit.entry, kind: hit.area.rows.kind }
    }

    fn key(&self) -> Key<S> {
        (self.shape.pivot(), self.age)
    }

    fn bounds(&self) -> Bounds {
        Bounds { hull: self.shape.rect(), oldest: self.age, newest: self.age }
    }
}

/// The cells and the ages that some items span, exactly.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub hull: Rect,
    pub oldest: Age,
    pub newest: Age,
}

impl Bounds {
    fn join(self, other: Self) -> Self {
        Self {
            hull: self.hull.hull(&other.hull),
            oldest: self.oldest.min(other.oldest),
            newest: self.newest.max(other.newest),
        }
    }
}

pub(super) struct Tree<S: Shape>(pub Node<S>);

/// Only the root may be empty.
pub(super) enum Node<S: Shape> {
    Leaf(Vec<Item<S>>),
    Branch(Vec<Child<S>>),
}

pub(super) struct Child<S: Shape> {
    least: Key<S>,
    pub bounds: Bounds,
    pub clear_areas: ClearAreas,
    pub node: Node<S>,
}

impl<S: Shape> Default for Tree<S> {
    fn default() -> Self {
        Self(Node::Leaf(Vec::new()))
    }
}

impl<S: Shape> Tree<S> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(&self.0, Node::Leaf(items) if items.is_empty())
    }

    pub fn insert(&mut self, item: &Item<S>) {
        if let Some(right) = self.0.insert(item, item.key(), true) {
            let Self(left) = mem::take(self);
            self.0 = Node::Branch(vec![Child::new(left), Child::new(right)]);
        }
    }

    /// Of several accesses with one pivot and age, this removes any one. They are all of one entry,
    /// and so leave together.
    pub fn remove(&mut self, shape: &S, age: Age) {
        self.0.remove((shape.pivot(), age));
        while let Node::Branch(children) = &mut self.0
            && children.len() == 1
        {
            self.0 = children.remove(0).node;
        }
    }

    pub fn for_each(&self, visit: &mut dyn FnMut(&Item<S>)) {
        self.0.for_each(visit);
    }
}

impl<S: Shape> Child<S> {
    fn new(node: Node<S>) -> Self {
        Self {
            least: node.least(),
            bounds: node.bounds(),
            clear_areas: ClearAreas::default(),
            node,
        }
    }

    fn refresh(&mut self) {
        self.least = self.node.least();
        self.bounds = self.node.bounds();
    }
}

/// Quicker than comparing the pairs, which goes by way of an `Ordering`.
fn is_at_most<P: Ord>(left: (P, Age), right: (P, Age)) -> bool {
    if left.0 == right.0 { left.1 <= right.1 } else { left.0 < right.0 }
}

/// The child that has `key`, or would have it.
fn child_for<S: Shape>(children: &[Child<S>], key: Key<S>) -> usize {
    children[1..].partition_point(|child| is_at_most(child.least, key))
}

/// Inserts into a node's list. If that was full, this returns the part that it has split off.
fn insert_or_split<E>(list: &mut Vec<E>, at: usize, new: E, is_rightmost: bool) -> Option<Vec<E>> {
    if list.len() < FANOUT {
        list.insert(at, new);
        return None;
    }
    // Items often come in order, and would then leave every node half empty.
    let kept = if is_rightmost && at == FANOUT { FANOUT } else { FANOUT / 2 };
    let mut right = Vec::with_capacity(FANOUT);
    right.extend(list.drain(kept..));
    match at.checked_sub(kept) {
        Some(at) => right.insert(at, new),
        None => list.insert(at, new),
    }
    Some(right)
}

/// Joins a child that has shrunk to a neighbour, if both are small.
fn join_if_small<S: Shape>(children: &mut Vec<Child<S>>, at: usize) {
    let left = at.saturating_sub(1);
    let [first, second, ..] = &mut children[left..] else { return };
    if first.node.width() + second.node.width() > FANOUT / 2 {
        return;
    }
    match (&mut first.node, &mut second.node) {
        (Node::Leaf(items), Node::Leaf(more)) => items.append(more),
        (Node::Branch(children), Node::Branch(more)) => children.append(more),
        _ => unreachable!("all leaves are equally deep"),
    }
    first.refresh();
    first.clear_areas = ClearAreas::default();
    children.remove(left + 1);
}

impl<S: Shape> Node<S> {
    pub fn width(&self) -> usize {
        match self {
            Self::Leaf(items) => items.len(),
            Self::Branch(children) => children.len(),
        }
    }

    fn least(&self) -> Key<S> {
        match self {
            Self::Leaf(items) => items[0].key(),
            Self::Branch(children) => children[0].least,
        }
    }

    fn bounds(&self) -> Bounds {
        let bounds = match self {
            Self::Leaf(items) => items.iter().map(Item::bounds).reduce(Bounds::join),
            Self::Branch(children) => {
                children.iter().map(|child| child.bounds).reduce(Bounds::join)
            }
        };
        bounds.expect("only the root may be empty")
    }

    /// Returns a new right neighbour, if this node had to split.
    fn insert(&mut self, item: &Item<S>, key: Key<S>, is_rightmost: bool) -> Option<Self> {
        count_step();
        match self {
            Self::Leaf(items) => {
                let at = items.partition_point(|item| is_at_most(item.key(), key));
                insert_or_split(items, at, *item, is_rightmost).map(Self::Leaf)
            }
            Self::Branch(children) => {
                let at = child_for(children, key);
                let is_last = at + 1 == children.len();
                let child = &mut children[at];
                child.clear_areas.note_insertion(&item.shape.rect(), item.age);
                let Some(right) = child.node.insert(item, key, is_rightmost && is_last) else {
                    child.least = child.least.min(key);
                    child.bounds = child.bounds.join(item.bounds());
                    return None;
                };
                child.refresh();
                insert_or_split(children, at + 1, Child::new(right), is_rightmost).map(Self::Branch)
            }
        }
    }

    fn remove(&mut self, key: Key<S>) {
        count_step();
        match self {
            Self::Leaf(items) => {
                let at = items.binary_search_by_key(&key, Item::key);
                items.remove(at.expect("the access is in the tree"));
            }
            Self::Branch(children) => {
                let at = child_for(children, key);
                let child = &mut children[at];
                child.node.remove(key);
                if child.node.width() == 0 {
                    children.remove(at);
                } else {
                    child.refresh();
                    join_if_small(children, at);
                }
            }
        }
    }

    fn for_each(&self, visit: &mut dyn FnMut(&Item<S>)) {
        match self {
            Self::Leaf(items) => items.iter().for_each(visit),
            Self::Branch(children) => children.iter().for_each(|child| child.node.for_each(visit)),
        }
    }
}
