//! Who refers to each object, and which objects a call uses. It is not generic.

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

/// An object's parents, and its roots as `ancestry.rs` last found them.
#[derive(Default)]
pub(super) struct Ancestry {
    pub parents: Vec<Id>,
    pub roots: Vec<Id>,
    /// [`Ledger::relinks`] when the roots were found.
    pub roots_as_of: u64,
    /// It was a root until it was consumed, and what was made of it has parents and so is none. Only
    /// as a root does it keep its children's calls behind the call that consumed it.
    pub stays_root: bool,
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
    /// How often an object that has children has been given parents, which may change anybody's roots.
    pub relinks: u64,
}

impl Ledger {
    #[inline]
    fn account(&mut self, id: Id) -> &mut Account {
        &mut self.accounts[id as usize]
    }

    pub fn ancestry(&self, id: Id) -> Option<&Ancestry> {
        self.accounts[id as usize].ancestry.as_deref()
    }

    pub fn ancestry_mut(&mut self, id: Id) -> &mut Option<Box<Ancestry>> {
        &mut self.account(id).ancestry
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> {
        0..self.accounts.len() as Id
    }

    /// Whether any are held. The object must have its handle.
    pub fn has_children(&self, id: Id) -> bool {
        self.accounts[id as usize].holds > 1
    }

    /// Notes a new child, which must be held.
    pub fn hold_for_child(&mut self, parent: Id) {
        let account = self.account(parent);
        account.holds += 1;
        account.references += 2;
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
    pub fn uses(&mut self, naming: &Naming) -> Uses {
        let has_parent = |used: &Use| self.accounts[used.id() as usize].ancestry.is_some();
        if naming.mutated.is_empty() && !naming.named.iter().any(has_parent) {
            Uses::from_slice(&naming.named)
        } else {
            self.with_unnamed_uses(naming)
        }
    }

    fn with_unnamed_uses(&mut self, naming: &Naming) -> Uses {
        let mutated = naming.mutated.iter().map(|&id| Use::new(id, true));
        let mut unnamed = Vec::from_iter(mutated.clone());
        for used in naming.named.iter().copied().chain(mutated) {
            let roots = self.roots(used.id());
            unnamed.extend(roots.iter().map(|&root| Use::new(root, used.is_write())));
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
}
