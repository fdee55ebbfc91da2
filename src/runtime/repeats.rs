//! Comparing a new operation with the pending one that it may repeat.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::FixedState;

use super::agenda::Agenda;
use super::result_slot::ResultSlot;
use crate::footprint::Footprint;
use crate::op::dedupe::Dedupe;
use crate::op::reified::Reified;
use crate::trace::EntryId;

/// Whether an operation whose result is wanted shares that with others.
pub(super) enum Sharing<T> {
    No,
    /// It repeats this entry.
    With(EntryId),
    /// Later ones may repeat it.
    First {
        hash: u64,
        copy: fn(&T) -> T,
    },
}

impl<Op: Reified, T, E> Agenda<Op, T, E> {
    /// `dedupe` is the instruction set's method of that name.
    #[inline]
    pub(super) fn sharing<'a, K: Hash + Eq>(
        &'a self,
        op: &'a Op,
        effect: &Footprint,
        dedupe: impl Fn(&'a Op) -> Option<Dedupe<K, T>>,
    ) -> Sharing<T> {
        let Some(Dedupe { key, copy }) = dedupe(op) else { return Sharing::No };
        if !self.schedule.rules().dedupe || !op.is_pure() {
            return Sharing::No;
        }
        // Two keys with one hash only make a repeat go unnoticed.
        let hash = FixedState::default().hash_one(&key);
        // One whose handles are gone may have merged with another operation since.
        let is_repeated = |&id: &EntryId| {
            self.store.slots.get(id).is_some_and(ResultSlot::is_awaited)
                && dedupe(&self.store.ops[id]).is_some_and(|older| older.key == key)
        };
        match self.schedule.repeatable(hash, effect).filter(is_repeated) {
            Some(id) => Sharing::With(id),
            None => Sharing::First { hash, copy },
        }
    }

    /// Gives an incoming entry the slot for its result.
    #[inline]
    pub(super) fn attach_slot(
        &mut self,
        id: EntryId,
        slot: &ResultSlot<T, E>,
        sharing: Sharing<T>,
    ) {
        self.store.attach_slot(id, slot.other_end());
        if let Sharing::First { hash, copy } = sharing {
            slot.lock().copy = Some(copy);
            self.schedule.note_repeatable(hash, id);
        }
    }
}
