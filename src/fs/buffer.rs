//! The bytes of a pending write, and a short way to add to them.
//!
//! A merge through the runtime costs many times the copying of a short line. So a write that has
//! taken several gives out an [`Inlet`]. That takes only an append of which the runtime would
//! learn nothing but its count: it needs no new memory, leaves the buffer short of full, and comes
//! from a line that a failure of this write would name already.

use std::panic::Location;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{mem, ptr};

use smallvec::SmallVec;

/// A write that takes fewer merges than this would not repay the making of an inlet.
const MERGES_BEFORE_INLET: u8 = 16;

/// The most lines that may use one inlet. Each append looks through them.
const MAX_LINES: usize = 16;

/// Releasing a lock waits for the stores before it, and among many files the end of a buffer is
/// seldom in the cache. So short appends gather beside the lock, and pay for that wait together.
const GATHERED: usize = 256;

type Line = &'static Location<'static>;

#[derive(Clone, Default)]
pub(super) struct Contents {
    pub bytes: Vec<u8>,
    /// How many calls came through an inlet, unseen by the runtime.
    pub unseen_calls: u64,
}

pub(super) enum Buffer {
    Own { contents: Contents, merges: u8 },
    Shared(Inlet),
}

/// Adds to a [`Buffer`] for as long as that exists.
pub(super) struct Inlet(Arc<Mutex<Shared>>);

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
            Self::Shared(inlet) => look(inlet.shared().contents()),
        }
    }

    #[inline]
    pub fn change(&mut self, change: impl FnOnce(&mut Contents)) {
        match self {
            Self::Own { contents, .. } => change(contents),
            Self::Shared(inlet) => change(inlet.shared().contents()),
        }
    }

    /// Empties it, and shuts its inlets.
    pub fn take(&mut self) -> Contents {
        match self {
            Self::Own { contents, .. } => mem::take(contents),
            Self::Shared(inlet) => {
                let shared = &mut *inlet.shared();
                shared.lines.clear();
                mem::take(shared.contents())
            }
        }
    }

    /// Notes that the runtime has merged a call from `line`, and gives an inlet if one is due.
    pub fn admit(&mut self, line: Line, full_at: usize) -> Option<Inlet> {
        match self {
            Self::Own { merges, .. } if *merges < MERGES_BEFORE_INLET => {
                *merges += 1;
                None
            }
            Self::Own { contents, .. } => {
                let (contents, lines) = (mem::take(contents), SmallVec::new());
                let shared = Shared { contents, tail: [0; GATHERED], gathered: 0, full_at, lines };
                *self = Self::Shared(Inlet(Arc::new(Mutex::new(shared))));
                self.admit(line, full_at)
            }
            Self::Shared(inlet) => {
                let shared = &mut *inlet.shared();
                if !shared.admits(line) && shared.lines.len() < MAX_LINES {
                    shared.lines.push(line);
                }
                Some(Inlet(Arc::clone(&inlet.0)))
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

impl Inlet {
    /// Whether it has taken the bytes.
    #[inline]
    pub fn append(&self, bytes: &[u8], line: Line) -> bool {
        let shared = &mut *self.shared();
        let len = shared.contents.bytes.len() + shared.gathered + bytes.len();
        let fits = len <= shared.contents.bytes.capacity() && len < shared.full_at;
        if !fits || !shared.admits(line) {
            return false;
        }
        match shared.tail.get_mut(shared.gathered..shared.gathered + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                shared.gathered += bytes.len();
            }
            None => shared.contents().bytes.extend_from_slice(bytes),
        }
        shared.contents.unseen_calls += 1;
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
    fn admits(&self, line: Line) -> bool {
        self.lines.iter().any(|&known| ptr::eq(known, line))
    }
}
