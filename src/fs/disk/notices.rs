//! How operations tell what has become of their files, wherever and whyever they end.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Resource;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notice {
    /// It was opened for writing, which may have created it or changed its id.
    Opened,
    /// The same, and a write is complete.
    Written,
    /// No operation refers to it any more.
    Idle,
}

#[derive(Debug, Default)]
pub(crate) struct Notices {
    unread: Mutex<Vec<(Resource, Notice)>>,
    /// Every append asks, so it must not take the lock. Threads that post are joined by then.
    has_unread: AtomicBool,
}

impl Notices {
    pub fn post(&self, file: Resource, notice: Notice) {
        self.unread().push((file, notice));
        self.has_unread.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.has_unread.load(Ordering::Relaxed)
    }

    pub fn take(&self) -> Vec<(Resource, Notice)> {
        self.has_unread.store(false, Ordering::Relaxed);
        mem::take(&mut self.unread())
    }

    fn unread(&self) -> MutexGuard<'_, Vec<(Resource, Notice)>> {
        self.unread.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
