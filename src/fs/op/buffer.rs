//! The bytes of a pending write, and a short way to add to them.
//!
//! A merge through the runtime costs many times the copying of a short line. So a write that has
//! taken several gives out a [`Shortcut`]. That takes only an append of which the runtime would
//! learn nothing but its count: it needs no new memory, leaves the buffer short of full, and comes
//! from a line that a failure of this write would name already.

use std::panic::Location;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{mem, ptr};

use smallvec::SmallVec;

/// A write that takes fewer merges than this would not repay the making of a shortcut.
const MERGES_BEFORE_SHORTCUT: u8 = 16;

/// The most lines that may use one shortcut. Each append looks through them.
const MAX_LINES: usize = 16;

/// Releasing a lock waits for the stores before it, and among many files the end of a buffer is
/// seldom in the cache. So short appends gather beside the lock, and pay for that wait together.
const GATHERED: usize = 256;

type Line = &'static Location<'static>;

#[derive(Clone, Default)]
pub(crate) struct Contents {
    pub bytes: Vec<u8>,
    /// How many calls came through a shortcut, uncounted by the runtime.
    pub uncounted_calls: u64,
}

pub(crate) enum Buffer {
    Own { contents: Contents, merges: u8 },
    Shared(Shortcut),
}

/// Adds to a [`Buffer`] for as long as that exists.
pub(crate) struct Shortcut(Arc<Mutex<Shared>>);

struct Shared {
    contents: Contents,
    /// Its first `gathered` bytes follow the contents, which have the capacity for them.
    tail: [u8; GATHERED],
    gathered: usize,
    full_at: usize,
    lines: SmallVec<[Line; 2]>,
}

impl Buffer {
    pub fn new(contents: Contents) -> Self {
        Self::Own { contents, merges: 0 }
    }

    #[inline]
    pub fn look<T>(&self, look: impl FnOnce(&Contents) -> T) -> T {
        match self {
            Self::Own { contents, .. } => look(contents),
            Self::Shared(shortcut) => look(shortcut.shared().contents()),
        }
    }

    #[inline]
    pub fn change(&mut self, change: impl FnOnce(&mut Contents)) {
        match self {
            Self::Own { contents, .. } => change(contents),
            Self::Shared(shortcut) => change(shortcut.shared().contents()),
        }
    }

    /// Empties it, and shuts its shortcuts.
    pub fn take(&mut self) -> Contents {
        match self {
            Self::Own { contents, .. } => mem::take(contents),
            Self::Shared(shortcut) => {
                let shared = &mut *shortcut.shared();
                shared.lines.clear();
                mem::take(shared.contents())
            }
        }
    }

    /// Notes that the runtime has merged a call from `line`, and gives a shortcut if one is due.
    pub fn note_merge(&mut self, line: Line, full_at: usize) -> Option<Shortcut> {
        match self {
            Self::Own { merges, .. } if *merges < MERGES_BEFORE_SHORTCUT => {
                *merges += 1;
                None
            }
            Self::Own { contents, .. } => {
                let contents = mem::take(contents);
                let lines = SmallVec::new();
                let shared = Shared { contents, tail: [0; GATHERED], gathered: 0, full_at, lines };
                *self = Self::Shared(Shortcut(Arc::new(Mutex::new(shared))));
                self.note_merge(line, full_at)
            }
            Self::Shared(shortcut) => {
                let shared = &mut *shortcut.shared();
                if !shared.has_line(line) && shared.lines.len() < MAX_LINES {
                    shared.lines.push(line);
                }
                Some(Shortcut(Arc::clone(&shortcut.0)))
            }
        }
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        Self::new(self.look(Contents::clone))
    }
}

/// A write that is merged, dead or discarded must take no more bytes.
impl Drop for Buffer {
    fn drop(&mut self) {
        self.take();
    }
}

impl Shortcut {
    /// Whether it has taken the bytes.
    #[inline]
    pub fn append(&self, bytes: &[u8], line: Line) -> bool {
        let shared = &mut *self.shared();
        let len = shared.contents.bytes.len() + shared.gathered + bytes.len();
        let fits = len <= shared.contents.bytes.capacity() && len < shared.full_at;
        if !fits || !shared.has_line(line) {
            return false;
        }
        match shared.tail.get_mut(shared.gathered..shared.gathered + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                shared.gathered += bytes.len();
            }
            None => shared.contents().bytes.extend_from_slice(bytes),
        }
        shared.contents.uncounted_calls += 1;
        true
    }

    #[inline]
    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Shared {
    fn contents(&mut self) -> &mut Contents {
        self.contents.bytes.extend_from_slice(&self.tail[..mem::take(&mut self.gathered)]);
        &mut self.contents
    }

    #[inline]
    fn has_line(&self, line: Line) -> bool {
        self.lines.iter().any(|&known| ptr::eq(known, line))
    }
}
