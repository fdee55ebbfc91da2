//! The bytes that writers have been given for one file, and the `LazyFs` has not.

use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Releasing a lock waits for the stores before it, and the end of a large buffer is seldom in the cache.
/// So this many bytes gather beside the lock, and pay for that wait together.
const RECENT: usize = 960;

/// It never grows by itself, so its memory is known. It is aligned so that two threads which write to
/// different files share no cache line.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct Inbox(Mutex<Bytes>);

/// In this order, the counts lie beside the lock.
#[repr(C)]
struct Bytes {
    /// It has the capacity for the recent ones, which follow it.
    older: Vec<u8>,
    recent_len: usize,
    recent: [u8; RECENT],
}

impl Default for Bytes {
    fn default() -> Self {
        Self { older: Vec::new(), recent_len: 0, recent: [0; RECENT] }
    }
}

impl Bytes {
    fn all(&mut self) -> &mut Vec<u8> {
        self.older.extend_from_slice(&self.recent[..mem::take(&mut self.recent_len)]);
        &mut self.older
    }
}

impl Inbox {
    #[inline]
    fn bytes(&self) -> MutexGuard<'_, Bytes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes all of the bytes or none, and says which.
    #[inline]
    pub fn append(&self, more: &[u8]) -> bool {
        let bytes = &mut *self.bytes();
        let end = bytes.recent_len + more.len();
        if bytes.older.len() + end >= bytes.older.capacity() {
            return false;
        }
        match bytes.recent.get_mut(bytes.recent_len..end) {
            Some(room) => {
                room.copy_from_slice(more);
                bytes.recent_len = end;
            }
            None => bytes.all().extend_from_slice(more),
        }
        true
    }

    /// Gives up the bytes, and starts again with `first`.
    pub fn renew(&self, capacity: usize, first: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(capacity);
        bytes.extend_from_slice(first);
        mem::replace(self.bytes().all(), bytes)
    }

    /// Gives up the bytes. Nothing fits afterwards.
    pub fn close(&self) -> Vec<u8> {
        mem::take(self.bytes().all())
    }
}
