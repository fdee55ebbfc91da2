//! The values of objects, each for as long as a handle or a pending call refers to it.

use smallvec::SmallVec;

use super::threads::Keeping;
use crate::{Footprint, Resource};

/// Its cells are the objects.
pub(super) const OBJECTS: Resource = Resource::new(0);

/// An object's place in the store, which is also its cell.
pub type Id = u32;

/// One object of a call: its id, above a bit that says whether the call may change it.
#[derive(Clone, Copy)]
pub struct Use(u32);

const MAX_OBJECTS: usize = 1 << 31;

impl Use {
    #[inline(always)]
    pub fn new(id: Id, is_write: bool) -> Self {
        Self(id << 1 | u32::from(is_write))
    }

    #[inline(always)]
    pub fn id(self) -> Id {
        self.0 >> 1
    }

    #[inline(always)]
    pub fn is_write(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Enough for three inputs and a result.
pub type Uses = SmallVec<[Use; 4]>;

#[inline(always)]
pub(super) fn footprint(uses: &[Use]) -> Footprint {
    #[inline(always)]
    fn add(footprint: Footprint, used: &Use) -> Footprint {
        let cell = used.id() as usize..=used.id() as usize;
        if used.is_write() {
            footprint.writes(OBJECTS, cell)
        } else {
            footprint.reads(OBJECTS, cell)
        }
    }
    // Written out, the usual ones are built in place. A loop moves the footprint at each turn.
    match uses {
        [only] => add(Footprint::none(), only),
        [first, second] => add(add(Footprint::none(), first), second),
        _ => uses.iter().fold(Footprint::none(), add),
    }
}

#[inline]
pub(super) fn reading(id: Id) -> Footprint {
    footprint(&[Use::new(id, false)])
}

#[inline]
pub(super) fn writing(id: Id) -> Footprint {
    footprint(&[Use::new(id, true)])
}

struct Slot<K: Keeping> {
    /// `None` until it is made, and while a call is changing it.
    value: Option<K::Value>,
    /// Its handle, and each use by a call that has neither run nor been dropped.
    references: u32,
    has_handle: bool,
    /// Whether its newest use is known only to read it.
    was_last_read: bool,
}

/// The values that one call is given, in the order of its uses.
pub(super) type Loan<K> = SmallVec<[Option<<K as Keeping>::Value>; 3]>;

pub(super) struct Store<K: Keeping> {
    slots: Vec<Slot<K>>,
    /// Ids to use again.
    pub free: Vec<Id>,
    /// On another thread the store has no slots, but only the loan for one call.
    pub loan: Option<(Uses, Loan<K>)>,
}

impl<K: Keeping> Store<K> {
    pub fn new() -> Self {
        Self { slots: Vec::new(), free: Vec::new(), loan: None }
    }

    /// Gives an object with a handle the place `id`, which was free, or else a new one.
    #[inline]
    pub fn add(&mut self, id: Option<Id>, value: Option<K::Value>) -> Id {
        let slot = Slot { value, references: 1, has_handle: true, was_last_read: false };
        let Some(id) = id else {
            assert!(self.slots.len() < MAX_OBJECTS, "at most 2^31 objects can be alive");
            self.slots.push(slot);
            return (self.slots.len() - 1) as Id;
        };
        self.slots[id as usize] = slot;
        id
    }

    #[inline]
    pub fn value(&mut self, id: Id) -> &mut Option<K::Value> {
        &mut self.slots[id as usize].value
    }

    #[inline]
    pub fn has_handle(&self, id: Id) -> bool {
        self.slots[id as usize].has_handle
    }

    /// The handle's reference is still to be released.
    #[inline]
    pub fn lose_handle(&mut self, id: Id) {
        self.slots[id as usize].has_handle = false;
    }

    #[inline]
    pub fn refer_to(&mut self, uses: &[Use]) {
        for used in uses {
            let slot = &mut self.slots[used.id() as usize];
            (slot.references, slot.was_last_read) = (slot.references + 1, !used.is_write());
        }
    }

    /// A use of it has been dropped, and which is now the newest is not known.
    #[inline]
    pub fn lose_use(&mut self, id: Id) {
        self.slots[id as usize].was_last_read = false;
    }

    /// Whether its newest use may be a write that nobody can see.
    #[inline]
    pub fn may_have_dead_use(&self, id: Id) -> bool {
        let slot = &self.slots[id as usize];
        !slot.has_handle && !slot.was_last_read
    }

    /// Ends one reference. If it was the last, this returns the value, if there is one, to be dropped.
    #[inline]
    pub fn release(&mut self, id: Id) -> Option<Option<K::Value>> {
        let slot = &mut self.slots[id as usize];
        slot.references -= 1;
        (slot.references == 0).then(|| {
            self.free.push(id);
            slot.value.take()
        })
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
    fn can_lend(&self, _: &Footprint) -> bool {
        true
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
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
