//! All that the scheduler may ask about operations, whose type it does not know.

use slotmap::SecondaryMap;

use crate::footprint::Footprint;
use crate::op::reified::Reified;
use crate::trace::EntryId;

/// The answers about an operation that stay true until it changes.
pub(crate) struct Description {
    pub effect: Footprint,
    pub bytes: usize,
    pub is_strict: bool,
    pub batch: Option<u32>,
}

impl Description {
    /// Of an operation whose footprint has been asked for already.
    pub fn of(op: &impl Reified, effect: Footprint) -> Self {
        Self { bytes: op.heap_bytes(), is_strict: op.is_strict(), batch: op.batch(), effect }
    }

    pub fn needs_extras(&self) -> bool {
        self.bytes >= u32::MAX as usize || self.batch.is_some() || !self.effect.keys().is_empty()
    }

    /// What is safe to assume of an operation whose rules keep panicking.
    pub fn unknown() -> Self {
        Self { effect: Footprint::everything(), bytes: 0, is_strict: false, batch: None }
    }
}

/// The operations of one schedule, by entry. The methods down to `remove` call the user's code, and
/// so may panic.
pub(crate) trait Operations {
    fn name(&self, id: EntryId) -> &'static str;

    fn effect(&self, id: EntryId) -> Footprint;

    fn describe(&self, id: EntryId) -> Description;

    fn is_pure(&self, id: EntryId) -> bool;

    fn heap_bytes(&self, id: EntryId) -> usize;

    /// `false` if `newer` has no operation, as the entry of a closure has none.
    fn commute(&self, older: EntryId, newer: EntryId) -> bool;

    /// Whether `older` has absorbed `newer`. If so, or if this panics, the operation of `newer` is gone.
    fn merge(&mut self, older: EntryId, newer: EntryId) -> bool;

    fn can_split(&self, id: EntryId, demand: &Footprint) -> bool;

    /// Makes the operation's parts the next successors, and says whether it had any.
    fn split(&mut self, id: EntryId, demand: &Footprint) -> bool;

    /// Drops all that is kept for an entry that has left.
    fn remove(&mut self, id: EntryId);

    /// Whether the handle to the entry's result is still held.
    fn is_awaited(&self, id: EntryId) -> bool;

    /// Has `add_entry` make an entry for each operation that waits to take another's place, newest
    /// first. It is also told how many are still to come.
    fn place_successors(&mut self, add_entry: &mut dyn FnMut(Description, usize) -> EntryId);

    /// Moves everything from each old id to its new one, into maps of the size needed.
    fn rename(&mut self, ids: &SecondaryMap<EntryId, EntryId>);
}
