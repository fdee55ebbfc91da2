//! The bytes that writers have been given for one file, and the `LazyFs` has not.

use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// It never grows, so its memory is known from the start. It is aligned so that two threads which
/// write to different files share no cache line.
#[repr(align(64))]
pub(super) struct Inbox(Mutex<Vec<u8>>);

impl Inbox {
    pub fn new(capacity: usize, first: &[u8]) -> Self {
        let mut bytes = Vec::with_capacity(capacity);
        bytes.extend_from_slice(first);
        Self(Mutex::new(bytes))
    }

    #[inline]
    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes all of the bytes or none, and says which.
    #[inline]
    pub fn append(&self, more: &[u8]) -> bool {
        let mut bytes = self.bytes();
        let fits = more.len() < bytes.capacity() - bytes.len();
        if fits {
            bytes.extend_from_slice(more);
        }
        fits
    }

    /// Gives up the bytes. Nothing fits afterwards.
    pub fn close(&self) -> Vec<u8> {
        mem::take(&mut self.bytes())
    }
}
