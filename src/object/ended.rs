//! References to objects that have ended, and that the store still counts.
//!
//! They go through a list, and not by recursion, since one may end a million others. One may also end
//! inside a call, or on another thread, while the store is locked.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::uses::Id;

/// The list keeps the room for this many, once it is empty.
const KEPT_REFERENCES: usize = 1 << 10;

pub(super) enum Reference {
    /// That of its handle, or of a child that was held.
    Hold(Id),
    Use(Id),
}

#[derive(Default)]
pub(super) struct Ended {
    list: Mutex<Vec<Reference>>,
    /// Spares most calls the lock.
    has_any: AtomicBool,
    is_being_settled: AtomicBool,
}

impl Ended {
    #[inline]
    fn list(&self) -> MutexGuard<'_, Vec<Reference>> {
        self.list.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub fn has_any(&self) -> bool {
        self.has_any.load(Relaxed)
    }

    #[inline]
    pub fn extend(&self, references: impl IntoIterator<Item = Reference>) {
        let mut list = self.list();
        list.extend(references);
        self.has_any.store(!list.is_empty(), Relaxed);
    }

    #[inline]
    pub fn pop(&self) -> Option<Reference> {
        let mut list = self.list();
        let reference = list.pop();
        if list.is_empty() {
            list.shrink_to(KEPT_REFERENCES);
            self.has_any.store(false, Relaxed);
        }
        reference
    }

    /// Takes on the job of settling them, unless somebody has it.
    #[inline]
    pub fn begin_settling(&self) -> bool {
        !self.is_being_settled.swap(true, Acquire)
    }

    #[inline]
    pub fn end_settling(&self) {
        self.is_being_settled.store(false, Release);
    }
}
