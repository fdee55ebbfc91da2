//! Who refers to each object, and which objects point into which. It is not generic.
//!
//! A child keeps its parents alive. For the order of calls only its *roots* matter: its ancestors that
//! have no parent. A call on any descendant uses them, so a long chain of children costs no more than one.

use std::collections::HashSet;

use slotmap::{DefaultKey, Key, SlotMap};

use super::uses::{Id, MAX_OBJECTS, Naming, Use, Uses};

/// An empty ledger keeps the room for this many objects, so that round after round does not
/// allocate it again.
const KEPT_OBJECTS: usize = 1 << 15;

struct Account {
    /// Its key in [`Ledger::taken`].
    key: DefaultKey,
    /// Each hold, each child, and each use by a call that has neither run nor been dropped.
    references: u32,
    /// Its handle, and each child that is held in turn. Without any, nobody can see it change.
    holds: u32,
    /// Whether its newest use is known only to read it.
    was_last_read: bool,
    ancestry: Option<Box<Ancestry>>,
}

#[derive(Default)]
struct Ancestry {
    parents: Vec<Id>,
    roots: Vec<Id>,
}

#[derive(Default)]
pub(super) struct Ledger {
    /// Hands out the ids, and takes them back. The accounts are not in it, because a loan must find
    /// them from a footprint, which has a key's index but not its version.
    taken: SlotMap<DefaultKey, ()>,
    /// By id.
    accounts: Vec<Account>,
    /// No object has ever had this id, or a greater one.
    pub unused_from: usize,
    /// Ids that no object has, but on which a failure stands. It would hold up a new object there,
    /// so they stay taken until it is cleared.
    pub failed_ids: Vec<Id>,
}

fn sort_distinct(ids: &mut Vec<Id>) {
    ids.sort_unstable();
    ids.dedup();
}

impl Ledger {
    #[inline]
    fn account(&mut self, id: Id) -> &mut Account {
        &mut self.accounts[id as usize]
    }

    fn ancestry(&self, id: Id) -> Option<&Ancestry> {
        self.accounts[id as usize].ancestry.as_deref()
    }

    pub fn parents(&self, id: Id) -> &[Id] {
        self.ancestry(id).map_or(&[], |ancestry| &ancestry.parents)
    }

    /// Whether no object is left, and the room for them has been given back.
    #[inline]
    pub fn is_unused(&self) -> bool {
        self.accounts.is_empty()
    }

    /// Adds an object that has a handle.
    #[inline]
    pub fn add(&mut self) -> Id {
        assert!(self.taken.len() < MAX_OBJECTS, "at most 2^31 objects can be alive");
        let key = self.taken.insert(());
        // The low half is the key's index, and slotmap counts those from 1.
        let id = key.data().as_ffi() as Id - 1;
        let account =
            Account { key, references: 1, holds: 1, was_last_read: false, ancestry: None };
        if id as usize == self.accounts.len() {
            self.accounts.push(account);
            self.unused_from = self.unused_from.max(self.accounts.len());
        } else {
            *self.account(id) = account;
        }
        id
    }

    #[inline]
    pub fn is_held(&self, id: Id) -> bool {
        self.accounts[id as usize].holds > 0
    }

    /// Ends a hold, whose reference is still to be released. Returns the parents whose holds end with it.
    #[inline]
    pub fn lose_hold(&mut self, id: Id) -> &[Id] {
        self.account(id).holds -= 1;
        if self.is_held(id) { &[] } else { self.parents(id) }
    }

    #[inline]
    pub fn refer_to(&mut self, uses: &[Use]) {
        // Of several uses of one object, only the first may be a write.
        for used in uses.iter().rev() {
            let account = self.account(used.id());
            account.references += 1;
            account.was_last_read = !used.is_write();
        }
    }

    /// A use of it has been dropped, and which is now the newest is not known.
    #[inline]
    pub fn lose_use(&mut self, id: Id) {
        self.account(id).was_last_read = false;
    }

    /// Whether its newest use may be a write that nobody can see.
    #[inline]
    pub fn may_have_dead_use(&self, id: Id) -> bool {
        !self.is_held(id) && !self.accounts[id as usize].was_last_read
    }

    /// Ends one reference, and says whether it was the last.
    #[inline]
    pub fn release(&mut self, id: Id) -> bool {
        let account = self.account(id);
        account.references -= 1;
        account.references == 0
    }

    /// Forgets an object that has no reference left. Adds to `unneeded` the parents that then have none.
    #[inline]
    pub fn remove(&mut self, id: Id, unneeded: &mut Vec<Id>) {
        let Account { key, ancestry, .. } = &mut self.accounts[id as usize];
        self.taken.remove(*key);
        if let Some(ancestry) = ancestry.take() {
            unneeded.extend(ancestry.parents.into_iter().filter(|&parent| self.release(parent)));
        }
        if self.taken.is_empty() && self.accounts.len() > KEPT_OBJECTS {
            self.taken = SlotMap::new();
            self.accounts = Vec::new();
        }
    }

    /// The uses of a call: what it names, in order, and then the roots of those. An object is written
    /// at most once, so that its value can be taken out of the store for that use.
    #[inline]
    pub fn uses(&self, naming: &Naming) -> Uses {
        let has_parent = |used: &Use| self.accounts[used.id() as usize].ancestry.is_some();
        if naming.mutated.is_empty() && !naming.named.iter().any(has_parent) {
            Uses::from_slice(&naming.named)
        } else {
            self.with_unnamed_uses(naming)
        }
    }

    fn with_unnamed_uses(&self, naming: &Naming) -> Uses {
        let mutated = naming.mutated.iter().map(|&id| Use::new(id, true));
        let mut unnamed = Vec::from_iter(mutated.clone());
        for used in naming.named.iter().copied().chain(mutated) {
            let roots = self.roots(used.id());
            unnamed.extend(roots.into_iter().map(|root| Use::new(root, used.is_write())));
        }
        unnamed.sort_unstable_by_key(|used| (used.id(), !used.is_write()));
        unnamed.dedup_by_key(|used| used.id());

        let mut uses = Uses::from_slice(&naming.named);
        let mut is_named = vec![false; unnamed.len()];
        for used in &mut uses {
            if let Ok(at) = unnamed.binary_search_by_key(&used.id(), |other| other.id())
                && !std::mem::replace(&mut is_named[at], true)
            {
                *used = Use::new(used.id(), used.is_write() || unnamed[at].is_write());
            }
        }
        let others = unnamed.into_iter().zip(is_named).filter(|&(_, is_named)| !is_named);
        uses.extend(others.map(|(used, _)| used));
        uses
    }

    /// Empty if it has no parent. A root that has been consumed leads on to what was made of it.
    fn roots(&self, id: Id) -> Vec<Id> {
        let mut roots = self.ancestry(id).map_or(Vec::new(), |ancestry| ancestry.roots.clone());
        let mut at = 0;
        while let Some(&root) = roots.get(at) {
            for further in self.ancestry(root).iter().flat_map(|ancestry| &ancestry.roots) {
                if !roots.contains(further) {
                    roots.push(*further);
                }
            }
            at += 1;
        }
        roots
    }

    /// Gives the objects that a call makes their parents.
    #[inline]
    pub fn adopt(&mut self, made: &[Id], naming: &Naming) {
        if !naming.parents.is_empty() || !naming.moved.is_empty() {
            self.adopt_all(made, naming);
        }
    }

    fn adopt_all(&mut self, made: &[Id], Naming { parents, moved, .. }: &Naming) {
        // What is made of a child may point where that did.
        let inherited = moved.iter().flat_map(|&id| self.parents(id));
        let mut parents = Vec::from_iter(parents.iter().chain(inherited).copied());
        sort_distinct(&mut parents);
        // And the children of what is consumed may now point into what is made of it.
        let mut consumed_parents = moved.clone();
        consumed_parents.retain(|&id| self.accounts[id as usize].holds > 1);
        if !consumed_parents.is_empty() {
            let ancestors = self.with_ancestors(&parents);
            consumed_parents.retain(|id| !ancestors.contains(id));
        }
        for &id in made {
            self.add_parents(id, &parents);
        }
        for id in consumed_parents {
            self.add_parents(id, made);
        }
    }

    fn with_ancestors(&self, ids: &[Id]) -> HashSet<Id> {
        let mut found = HashSet::new();
        let mut left = ids.to_vec();
        while let Some(id) = left.pop() {
            if found.insert(id) {
                left.extend(self.parents(id));
            }
        }
        found
    }

    /// The child must be held.
    fn add_parents(&mut self, child: Id, parents: &[Id]) {
        if parents.is_empty() {
            return;
        }
        let mut ancestry = self.account(child).ancestry.take().unwrap_or_default();
        for &parent in parents {
            let account = self.account(parent);
            account.holds += 1;
            account.references += 2;
            match &account.ancestry {
                Some(own) => ancestry.roots.extend(&own.roots),
                None => ancestry.roots.push(parent),
            }
        }
        ancestry.parents.extend(parents);
        sort_distinct(&mut ancestry.roots);
        self.account(child).ancestry = Some(ancestry);
    }

    /// Every id, with each child before its parents.
    pub fn children_first(&self) -> Vec<Id> {
        let mut children = vec![0_u32; self.accounts.len()];
        let all = 0..self.accounts.len() as Id;
        all.clone()
            .flat_map(|id| self.parents(id))
            .for_each(|&parent| children[parent as usize] += 1);
        let mut order = Vec::from_iter(all.filter(|&id| children[id as usize] == 0));
        let mut at = 0;
        while let Some(&id) = order.get(at) {
            for &parent in self.parents(id) {
                children[parent as usize] -= 1;
                if children[parent as usize] == 0 {
                    order.push(parent);
                }
            }
            at += 1;
        }
        order
    }
}
