//! The operations, results and failures of a schedule's entries.

use std::mem;

use slotmap::SecondaryMap;

use super::result_slot::ResultSlot;
use crate::footprint::Footprint;
use crate::op::failure::Failure;
use crate::op::reified::{Merge, Reified};
use crate::schedule::{Description, Operations};
use crate::trace::EntryId;

/// An operation that has no entry yet.
pub(crate) struct Described<Op> {
    pub op: Op,
    pub description: Description,
}

impl<Op: Reified> Described<Op> {
    pub fn new(op: Op, effect: Footprint) -> Self {
        Self { description: Description::of(&op, effect), op }
    }
}

/// Operations `Op`, which give a `T` or fail with an `E`.
pub(crate) struct Store<Op, T, E> {
    /// Those of the pending entries, and of the incoming one unless that stands for a closure.
    pub ops: SecondaryMap<EntryId, Op>,
    pub slots: SecondaryMap<EntryId, ResultSlot<T, E>>,
    /// For each failed entry: the failures of nested operations that ran inside it, and its own.
    pub failures: SecondaryMap<EntryId, Vec<Failure<E>>>,
    /// Operations that are about to take an entry's place, oldest first.
    pub successors: Vec<Described<Op>>,
}

impl<Op, T, E> Store<Op, T, E> {
    pub fn new() -> Self {
        Self {
            ops: SecondaryMap::new(),
            slots: SecondaryMap::new(),
            failures: SecondaryMap::new(),
            successors: Vec::new(),
        }
    }

    pub fn take(&mut self, id: EntryId) -> Op {
        self.ops.remove(id).expect("the entry has an operation")
    }

    pub fn attach_slot(&mut self, id: EntryId, slot: ResultSlot<T, E>) {
        slot.lock().entry = Some(id);
        self.slots.insert(id, slot);
    }

    /// The entry that will leave its result in this slot, if that is in this store.
    pub fn entry_of(&self, slot: &ResultSlot<T, E>) -> Option<EntryId> {
        let id = slot.lock().entry?;
        self.slots.get(id)?.is_other_end_of(slot).then_some(id)
    }
}

impl<Op: Reified, T, E> Operations for Store<Op, T, E> {
    fn name(&self, id: EntryId) -> &'static str {
        self.ops[id].name()
    }

    fn effect(&self, id: EntryId) -> Footprint {
        self.ops[id].effect()
    }

    fn describe(&self, id: EntryId) -> Description {
        Description::of(&self.ops[id], self.effect(id))
    }

    fn is_pure(&self, id: EntryId) -> bool {
        self.ops[id].is_pure()
    }

    fn heap_bytes(&self, id: EntryId) -> usize {
        self.ops[id].heap_bytes()
    }

    fn commute(&self, older: EntryId, newer: EntryId) -> bool {
        self.ops.get(newer).is_some_and(|newer| self.ops[older].commute(newer))
    }

    fn merge(&mut self, older: EntryId, newer: EntryId) -> bool {
        let op = self.take(newer);
        let Merge::Separate(declined) = self.ops[older].merge(op) else { return true };
        self.ops.insert(newer, declined);
        false
    }

    fn can_split(&self, id: EntryId, demand: &Footprint) -> bool {
        self.ops[id].split(demand).len() > 1
    }

    fn split(&mut self, id: EntryId, demand: &Footprint) -> bool {
        let parts = self.ops[id].split(demand);
        if parts.len() < 2 {
            return false;
        }
        let whole = self.effect(id);
        let mut described = mem::take(&mut self.successors);
        for part in parts {
            let effect = part.effect();
            // Parts that reach outside would break the order of entries; the whole is always right.
            if !whole.covers(&effect) {
                return false;
            }
            described.push(Described::new(part, effect));
        }
        self.successors = described;
        true
    }

    fn remove(&mut self, id: EntryId) {
        // All three leave before any is dropped, which may panic.
        drop((self.ops.remove(id), self.slots.remove(id), self.failures.remove(id)));
    }

    fn is_awaited(&self, id: EntryId) -> bool {
        self.slots[id].is_awaited()
    }

    fn place_successors(&mut self, add_entry: &mut dyn FnMut(Description, usize) -> EntryId) {
        while let Some(Described { op, description }) = self.successors.pop() {
            self.ops.insert(add_entry(description, self.successors.len()), op);
        }
    }

    fn rename(&mut self, ids: &SecondaryMap<EntryId, EntryId>) {
        let mut old = mem::replace(self, Self::new());
        for (old_id, &id) in ids {
            if let Some(op) = old.ops.remove(old_id) {
                self.ops.insert(id, op);
            }
            if let Some(slot) = old.slots.remove(old_id) {
                self.attach_slot(id, slot);
            }
            if let Some(failures) = old.failures.remove(old_id) {
                self.failures.insert(id, failures);
            }
        }
    }
}
