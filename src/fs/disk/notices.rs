//! How operations tell what has become of their files, wherever and whyever they end.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use slotmap::{Key, new_key_type};

use crate::Resource;

new_key_type! {
    /// A file's entry in the table of those that have pending work.
    pub(crate) struct FileKey;
}

impl FileKey {
    /// No two entries have the same one at a time.
    #[inline]
    pub fn resource(self) -> Resource {
        // The low half is the key's index, and slotmap counts those from 1.
        Resource::new(self.data().as_ffi() as u32 - 1)
    }
}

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
    unread: Mutex<Vec<(FileKey, Notice)>>,
    /// Every append asks, so it must not take the lock. Threads that post are joined by then.
    has_unread: AtomicBool,
}

impl Notices {
    pub fn post(&self, file: FileKey, notice: Notice) {
        self.unread().push((file, notice));
        self.has_unread.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.has_unread.load(Ordering::Relaxed)
    }

    pub fn take(&self) -> Vec<(FileKey, Notice)> {
        self.has_unread.store(false, Ordering::Relaxed);
        mem::take(&mut self.unread())
    }

    fn unread(&self) -> MutexGuard<'_, Vec<(FileKey, Notice)>> {
        self.unread.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
