//! Where a delayed operation leaves its result.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::op::error::Error;
use crate::trace::EntryId;

pub(crate) struct Contents<T, E> {
    /// The operation's entry, if it has had one. It is kept here, and not in the handle, so that the
    /// runtime can change it. It means something only to a runtime that has the other end.
    pub entry: Option<EntryId>,
    pub result: Option<Result<T, Error<E>>>,
    /// How to copy the result, if there may be several handles.
    pub copy: Option<fn(&T) -> T>,
}

/// A handle has one end and its entry the other, so the entry can tell when the handle is gone. Calls
/// that repeat one another have an end each.
pub(crate) struct ResultSlot<T, E>(Arc<Mutex<Contents<T, E>>>);

impl<T, E> ResultSlot<T, E> {
    pub fn new(result: Option<Result<T, Error<E>>>) -> Self {
        Self(Arc::new(Mutex::new(Contents { entry: None, result, copy: None })))
    }

    pub fn other_end(&self) -> Self {
        Self(Arc::clone(&self.0))
    }

    pub fn is_other_end_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn is_awaited(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// The result, if there is one. The last handle takes it, and any others a copy.
    pub fn take_result(&self) -> Option<Result<T, Error<E>>> {
        let mut contents = self.lock();
        match contents.copy {
            Some(copy) if self.is_awaited() => {
                Some(contents.result.as_ref()?.as_ref().map(copy).map_err(Error::clone))
            }
            _ => contents.result.take(),
        }
    }

    /// The value, if the operation has succeeded and can have had no other handle.
    pub fn take_own_value(&self) -> Option<T> {
        let mut contents = self.lock();
        let is_own = contents.copy.is_none();
        contents.result.take_if(|result| is_own && result.is_ok())?.ok()
    }

    pub fn lock(&self) -> MutexGuard<'_, Contents<T, E>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Empty slots. Freeing those of a whole batch and allocating them again would add a fifth to
/// the cost of each call.
pub(super) struct SpareSlots<T, E>(Vec<ResultSlot<T, E>>);

impl<T, E> SpareSlots<T, E> {
    const MAX_LEN: usize = (256 << 10) / size_of::<Mutex<Contents<T, E>>>();

    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn take(&mut self) -> ResultSlot<T, E> {
        self.0.pop().unwrap_or_else(|| ResultSlot::new(None))
    }

    /// Takes a slot whose result has been collected.
    pub fn keep(&mut self, empty: ResultSlot<T, E>) {
        // Another thread's runtime may still have the other end.
        if self.0.len() < Self::MAX_LEN && !empty.is_awaited() {
            self.0.push(empty);
        }
    }
}
