//! Which objects a call names, and the footprint that follows from that.

use smallvec::SmallVec;

use crate::{Footprint, Resource};

/// Its cells are the objects.
pub(super) const OBJECTS: Resource = Resource::new(0);

/// An object's place in the store, which is also its cell.
pub type Id = u32;

/// So that a [`Use`] fits in 32 bits.
pub(super) const MAX_OBJECTS: usize = 1 << 31;

/// One object of a call: its id, above a bit that says whether the call may change it.
#[derive(Clone, Copy)]
pub struct Use(u32);

/// Enough for three inputs and a result.
pub type Uses = SmallVec<[Use; 4]>;

/// What the arguments of a call say about its objects.
#[derive(Default)]
pub struct Naming {
    /// In the order in which the closure is given them. Those that it gets alone are writes.
    pub(super) named: Uses,
    /// Of those: the ones that it changes through a `&`, consumes, and makes children of.
    pub(super) mutated: Vec<Id>,
    pub(super) moved: Vec<Id>,
    pub(super) parents: Vec<Id>,
    /// Whether it changes one that it does not consume.
    pub(super) has_change: bool,
    /// The heap memory that the call holds, if its wrapper knows.
    pub(super) bytes: usize,
}

impl Naming {
    pub(super) fn of(only: Use) -> Self {
        Self { named: Uses::from_slice(&[only]), ..Self::default() }
    }
}

impl Use {
    #[inline]
    pub fn new(id: Id, is_write: bool) -> Self {
        Self(id << 1 | u32::from(is_write))
    }

    #[inline]
    pub fn id(self) -> Id {
        self.0 >> 1
    }

    #[inline]
    pub fn is_write(self) -> bool {
        self.0 & 1 == 1
    }

    // For the reason that `Footprint::reads` is.
    #[inline(always)]
    fn add_to(self, footprint: Footprint) -> Footprint {
        let cell = self.id() as usize..=self.id() as usize;
        if self.is_write() {
            footprint.writes(OBJECTS, cell)
        } else {
            footprint.reads(OBJECTS, cell)
        }
    }
}

#[inline]
pub(super) fn footprint(uses: &[Use]) -> Footprint {
    // Written out, the usual ones are built in place. A loop moves the footprint at each turn.
    match uses {
        [only] => only.add_to(Footprint::none()),
        [first, second] => second.add_to(first.add_to(Footprint::none())),
        _ => uses.iter().fold(Footprint::none(), |footprint, used| used.add_to(footprint)),
    }
}

pub(super) fn writing(id: Id) -> Footprint {
    Use::new(id, true).add_to(Footprint::none())
}
