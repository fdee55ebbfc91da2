//! The values of objects, each for as long as a handle or a pending call refers to it.

use slotmap::{DefaultKey, Key, SlotMap};
use smallvec::SmallVec;

use super::threads::Keeping;
use super::uses::{Id, MAX_OBJECTS, Use, Uses};

/// An empty store keeps the room for this many objects, so that round after round does not
/// allocate it again.
const KEPT_OBJECTS: usize = 1 << 15;

struct Slot<K: Keeping> {
    /// `None` until it is made, and while a call is changing it.
    value: Option<K::Value>,
    /// Its key in [`Store::taken`].
    key: DefaultKey,
    /// Its handle, and each use by a call that has neither run nor been dropped.
    references: u32,
    has_handle: bool,
    /// Whether its newest use is known only to read it.
    was_last_read: bool,
}

/// The values that one call is given, in the order of its uses.
pub(super) type Loan<K> = SmallVec<[Option<<K as Keeping>::Value>; 3]>;

pub(super) struct Store<K: Keeping> {
    /// Hands out the ids, and takes them back. The slots are not in it, because a loan must find
    /// them from a footprint, which has a key's index but not its version.
    taken: SlotMap<DefaultKey, ()>,
    /// By id.
    slots: Vec<Slot<K>>,
    /// No object has ever had this id, or a greater one.
    pub unused_from: usize,
    /// On another thread the store has no slots, but only the loan for one call.
    pub loan: Option<(Uses, Loan<K>)>,
}

impl<K: Keeping> Store<K> {
    pub fn new() -> Self {
        Self { taken: SlotMap::new(), slots: Vec::new(), unused_from: 0, loan: None }
    }

    /// Adds an object that has a handle, and no value yet.
    pub fn add(&mut self) -> Id {
        assert!(self.taken.len() < MAX_OBJECTS, "at most 2^31 objects can be alive");
        let key = self.taken.insert(());
        // The low half is the key's index, and slotmap counts those from 1.
        let id = key.data().as_ffi() as Id - 1;
        let slot = Slot { value: None, key, references: 1, has_handle: true, was_last_read: false };
        if id as usize == self.slots.len() {
            self.slots.push(slot);
            self.unused_from = self.unused_from.max(self.slots.len());
        } else {
            self.slots[id as usize] = slot;
        }
        id
    }

    pub fn value(&mut self, id: Id) -> &mut Option<K::Value> {
        &mut self.slots[id as usize].value
    }

    pub fn has_handle(&self, id: Id) -> bool {
        self.slots[id as usize].has_handle
    }

    /// The handle's reference is still to be released.
    pub fn lose_handle(&mut self, id: Id) {
        self.slots[id as usize].has_handle = false;
    }

    pub fn refer_to(&mut self, uses: &[Use]) {
        for used in uses {
            let slot = &mut self.slots[used.id() as usize];
            slot.references += 1;
            slot.was_last_read = !used.is_write();
        }
    }

    /// A use of it has been dropped, and which is now the newest is not known.
    pub fn lose_use(&mut self, id: Id) {
        self.slots[id as usize].was_last_read = false;
    }

    /// Whether its newest use may be a write that nobody can see.
    pub fn may_have_dead_use(&self, id: Id) -> bool {
        let slot = &self.slots[id as usize];
        !slot.has_handle && !slot.was_last_read
    }

    /// Ends one reference. If it was the last, this returns the value, if there is one, to be dropped.
    #[inline]
    pub fn release(&mut self, id: Id) -> Option<Option<K::Value>> {
        let slot = &mut self.slots[id as usize];
        slot.references -= 1;
        if slot.references > 0 {
            return None;
        }
        let value = slot.value.take();
        self.taken.remove(slot.key);
        if self.taken.is_empty() && self.slots.len() > KEPT_OBJECTS {
            self.taken = SlotMap::new();
            self.slots = Vec::new();
        }
        Some(value)
    }

    #[inline]
    pub fn check_out(&mut self, uses: &[Use]) -> Loan<K> {
        let mut loan = Loan::<K>::new();
        for used in uses {
            let value = self.value(used.id());
            loan.push(if used.is_write() { value.take() } else { value.clone() });
        }
        loan
    }

    /// Takes back the loan of a call that is over, and frees what only that call still needed.
    #[inline]
    pub fn check_in(&mut self, uses: &[Use], mut loan: Loan<K>) {
        for (used, value) in uses.iter().zip(&mut loan) {
            if used.is_write() {
                *self.value(used.id()) = value.take();
            }
            // The loan keeps these until the store is in order, since a `Drop` may panic.
            if let Some(freed) = self.release(used.id()) {
                *value = freed;
            }
        }
    }
}

#[cfg(feature = "parallel")]
impl crate::share::Share for Store<super::threads::Parallel> {
    fn can_lend(&self, _: &crate::Footprint) -> bool {
        true
    }

    fn lend(&mut self, footprint: &crate::Footprint) -> Self {
        let uses: Uses = (footprint.accesses().iter())
            .map(|access| Use::new(access.range().start as Id, access.kind().is_write()))
            .collect();
        let loan = self.check_out(&uses);
        Self { loan: Some((uses, loan)), ..Self::new() }
    }

    fn reclaim(&mut self, part: Self) {
        if let Some((uses, loan)) = part.loan {
            self.check_in(&uses, loan);
        }
    }
}
