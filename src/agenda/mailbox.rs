//! Where a delayed operation leaves its result.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::op::error::Error;

type Answer<T, E> = Option<Result<T, Error<E>>>;

/// A handle has one end and its entry the other, so the entry can tell when the handle is gone.
pub(crate) struct Mailbox<T, E>(Arc<Mutex<Answer<T, E>>>);

impl<T, E> Mailbox<T, E> {
    pub fn new(answer: Answer<T, E>) -> Self {
        Self(Arc::new(Mutex::new(answer)))
    }

    pub fn other_end(&self) -> Self {
        Self(Arc::clone(&self.0))
    }

    pub fn is_other_end_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    #[inline]
    pub fn is_awaited(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub fn open(&self) -> MutexGuard<'_, Answer<T, E>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Empty mailboxes. Freeing those of a whole batch and allocating them again would add a fifth to
/// the cost of each call.
pub(crate) struct SpareMailboxes<T, E>(Vec<Mailbox<T, E>>);

impl<T, E> SpareMailboxes<T, E> {
    const MAX_LEN: usize = (256 << 10) / size_of::<Mutex<Answer<T, E>>>();

    pub fn new() -> Self {
        Self(Vec::new())
    }

    #[inline]
    pub fn take(&mut self) -> Mailbox<T, E> {
        self.0.pop().unwrap_or_else(|| Mailbox::new(None))
    }

    /// Takes a mailbox whose result has been collected.
    #[inline]
    pub fn keep(&mut self, empty: Mailbox<T, E>) {
        // Another thread's runtime may still have the other end.
        if self.0.len() < Self::MAX_LEN && !empty.is_awaited() {
            self.0.push(empty);
        }
    }
}
