//! Which objects point into which.
//!
//! A child keeps its parents alive. For the order of calls only its *roots* matter: its ancestors that
//! have no parent. A call on any descendant uses them, so a long chain of children costs no more than one.
//!
//! The children of an object that is consumed may point into what is made of it. So that becomes a
//! parent of the consumed object, which stays as a link with no value.

use std::collections::HashSet;

use super::ledger::{Ancestry, Ledger};
use super::uses::{Id, Naming};

/// How the objects that a call makes are to be related to others.
#[derive(Default)]
pub(super) struct Kin {
    parents: Vec<Id>,
    /// What the call consumes, if that has children.
    consumed: Vec<Id>,
}

/// A result would point into a child of what its call consumes, and that child into the result.
pub(super) struct Cycle;

impl Cycle {
    #[cold]
    #[track_caller]
    pub fn refuse(self) -> ! {
        panic!(
            "a result cannot borrow a child of an object that its call consumes, since each would \
             keep the other alive: take that object by `&mut`, and borrow nothing"
        )
    }
}

fn sort_distinct(ids: &mut Vec<Id>) {
    ids.sort_unstable();
    ids.dedup();
}

impl Ledger {
    #[inline]
    pub fn kin(&self, naming: &Naming) -> Result<Kin, Cycle> {
        if naming.parents.is_empty() && naming.moved.is_empty() {
            return Ok(Kin::default());
        }
        self.find_kin(naming)
    }

    fn find_kin(&self, Naming { parents: borrowed, moved, .. }: &Naming) -> Result<Kin, Cycle> {
        let consumed = Vec::from_iter(moved.iter().copied().filter(|&id| self.has_children(id)));
        // What is made of a child may point where that did.
        let inherited = moved.iter().flat_map(|&id| self.parents(id));
        let mut parents = Vec::from_iter(borrowed.iter().chain(inherited).copied());
        sort_distinct(&mut parents);
        if !consumed.is_empty() && !parents.is_empty() {
            let ancestors = self.with_ancestors(&parents);
            let below = self.descendants_among(&ancestors, &consumed);
            if borrowed.iter().any(|id| below.contains(id)) {
                return Err(Cycle);
            }
            // A child was consumed with its ancestor. What lies between them is now below the result,
            // so the result takes their other parents in their place.
            let above = below.iter().flat_map(|&id| self.parents(id));
            parents.extend(above);
            parents.retain(|id| !below.contains(id));
            sort_distinct(&mut parents);
        }
        Ok(Kin { parents, consumed })
    }

    /// Relates the objects that a call makes. It may be called for each in turn.
    #[inline]
    pub fn adopt(&mut self, made: &[Id], kin: &Kin) {
        if !kin.parents.is_empty() {
            made.iter().for_each(|&id| self.give_parents(id, &kin.parents));
        }
        if !made.is_empty() {
            kin.consumed.iter().for_each(|&id| self.relink(id, made, kin));
        }
    }

    fn give_parents(&mut self, child: Id, parents: &[Id]) {
        let mut roots = Vec::new();
        for &parent in parents {
            self.hold_for_child(parent);
            roots.extend(self.is_root(parent).then_some(parent));
            roots.extend(self.roots(parent));
        }
        sort_distinct(&mut roots);
        let (parents, roots_as_of) = (parents.to_vec(), self.relinks);
        let ancestry = Ancestry { parents, roots, roots_as_of, stays_root: false };
        *self.ancestry_mut(child) = Some(Box::new(ancestry));
    }

    fn relink(&mut self, consumed: Id, made: &[Id], kin: &Kin) {
        made.iter().for_each(|&id| self.hold_for_child(id));
        let stays_root = !kin.parents.is_empty();
        let of_a_root = || Box::new(Ancestry { stays_root, ..Ancestry::default() });
        self.ancestry_mut(consumed).get_or_insert_with(of_a_root).parents.extend(made);
        self.relinks += 1;
    }

    fn is_root(&self, id: Id) -> bool {
        self.ancestry(id).is_none_or(|ancestry| ancestry.stays_root)
    }

    /// Empty if it has no parent.
    pub fn roots(&mut self, id: Id) -> &[Id] {
        let relinks = self.relinks;
        if self.ancestry(id).is_some_and(|ancestry| ancestry.roots_as_of != relinks) {
            let mut roots = self.with_ancestors(self.parents(id));
            roots.retain(|&ancestor| self.is_root(ancestor));
            if let Some(ancestry) = self.ancestry_mut(id) {
                (ancestry.roots, ancestry.roots_as_of) = (roots, relinks);
            }
        }
        self.ancestry(id).map_or(&[], |ancestry| &ancestry.roots)
    }

    /// These and all their ancestors, with each parent before its children.
    fn with_ancestors(&self, ids: &[Id]) -> Vec<Id> {
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        let mut left = Vec::from_iter(ids.iter().map(|&id| (id, false)));
        while let Some((id, has_parents_listed)) = left.pop() {
            if has_parents_listed {
                order.push(id);
            } else if seen.insert(id) {
                left.push((id, true));
                left.extend(self.parents(id).iter().map(|&parent| (parent, false)));
            }
        }
        order
    }

    /// The `tops`, and those of `parents_first` that descend from one.
    fn descendants_among(&self, parents_first: &[Id], tops: &[Id]) -> HashSet<Id> {
        let mut found = HashSet::from_iter(tops.iter().copied());
        for &id in parents_first {
            if self.parents(id).iter().any(|parent| found.contains(parent)) {
                found.insert(id);
            }
        }
        found
    }

    /// Every id, with each child before its parents.
    pub fn children_first(&self) -> Vec<Id> {
        let mut order = self.with_ancestors(&Vec::from_iter(self.ids()));
        order.reverse();
        order
    }
}
