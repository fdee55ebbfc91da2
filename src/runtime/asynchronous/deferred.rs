//! What must wait until the lock has been released, because it may call the runtime again.

use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::task::Waker;

use slotmap::SecondaryMap;

use crate::footprint::Footprint;
use crate::monitor::Payload;
use crate::op::async_eval::AsyncEval;
use crate::runtime::store::Store;
use crate::schedule::{Description, Operations};
use crate::trace::EntryId;

#[derive(Default)]
pub(super) struct Deferred {
    wakers: Vec<Waker>,
    garbage: Vec<Box<dyn Send>>,
}

impl Deferred {
    pub fn wake(&mut self, mut wakers: Vec<Waker>) {
        self.wakers.append(&mut wakers);
    }

    pub fn dispose<T: Send + 'static>(&mut self, value: Option<T>) {
        if let Some(value) = value.filter(|_| mem::needs_drop::<T>()) {
            self.garbage.push(Box::new(value));
        }
    }

    /// Does it all, and returns the first panic.
    pub fn run(self) -> Option<Payload> {
        self.wakers.into_iter().for_each(Waker::wake);
        let mut first_panic = None;
        for value in self.garbage {
            first_panic =
                first_panic.or(panic::catch_unwind(AssertUnwindSafe(|| drop(value))).err());
        }
        first_panic
    }
}

/// A store that defers dropping what the scheduler removes from it.
pub(super) struct DeferringStore<'a, Op: AsyncEval> {
    pub store: &'a mut Store<Op, Op::Output, Op::Error>,
    pub deferred: &'a mut Deferred,
}

impl<Op: AsyncEval> Operations for DeferringStore<'_, Op> {
    fn remove(&mut self, id: EntryId) {
        let Store { ops, slots, failures, .. } = self.store;
        self.deferred.dispose(Some((ops.remove(id), slots.remove(id), failures.remove(id))));
    }

    fn name(&self, id: EntryId) -> &'static str {
        self.store.name(id)
    }

    fn effect(&self, id: EntryId) -> Footprint {
        self.store.effect(id)
    }

    fn describe(&self, id: EntryId) -> Description {
        self.store.describe(id)
    }

    fn is_pure(&self, id: EntryId) -> bool {
        self.store.is_pure(id)
    }

    fn heap_bytes(&self, id: EntryId) -> usize {
        self.store.heap_bytes(id)
    }

    fn commute(&self, older: EntryId, newer: EntryId) -> bool {
        self.store.commute(older, newer)
    }

    fn merge(&mut self, older: EntryId, newer: EntryId) -> bool {
        self.store.merge(older, newer)
    }

    fn can_split(&self, id: EntryId, demand: &Footprint) -> bool {
        self.store.can_split(id, demand)
    }

    fn split(&mut self, id: EntryId, demand: &Footprint) -> bool {
        self.store.split(id, demand)
    }

    fn is_awaited(&self, id: EntryId) -> bool {
        self.store.is_awaited(id)
    }

    fn place_successors(&mut self, add_entry: &mut dyn FnMut(Description, usize) -> EntryId) {
        self.store.place_successors(add_entry);
    }

    fn rename(&mut self, ids: &SecondaryMap<EntryId, EntryId>) {
        self.store.rename(ids);
    }
}
