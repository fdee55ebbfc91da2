//! What the lock of a `SharedFs` guards: the files, and their open inboxes.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Arc;
use std::{io, thread};

use super::inbox::Inbox;
use crate::Resource;
use crate::fs::api::LazyFs;
use crate::fs::disk::{FileRef, WriteMode};

/// The inboxes may have one part in this many of the budget. Past that, writers use the lock.
const BUDGET_PARTS: usize = 4;

/// What an inbox takes besides its capacity.
const OVERHEAD: usize = size_of::<Inbox>();

/// An inbox is allocated whole, however large a buffer may grow.
const MAX_CAPACITY: usize = 1 << 20;

struct OpenInbox {
    /// Holding it makes the `LazyFs` treat the file as one with pending work.
    file: FileRef,
    inbox: Arc<Inbox>,
    capacity: usize,
}

pub(super) struct State {
    pub fs: LazyFs,
    inboxes: BTreeMap<Resource, OpenInbox>,
    /// The bytes that further inboxes may have.
    room: usize,
}

impl State {
    pub fn new(mut fs: LazyFs) -> Self {
        let room = fs.set_aside(BUDGET_PARTS);
        Self { fs, inboxes: BTreeMap::new(), room }
    }

    /// Takes all of the bytes or none. Returns the inbox in which later ones may follow them.
    #[track_caller]
    pub fn append(&mut self, path: &Path, bytes: &[u8]) -> io::Result<Option<Arc<Inbox>>> {
        let file = self.target(path)?;
        let open = self.inboxes.get(&file.resource());
        if let Some(open) = open.filter(|open| open.inbox.append(bytes)) {
            return Ok(Some(Arc::clone(&open.inbox)));
        }
        let capacity = self.fs.gathering_capacity(&file);
        if !(1..capacity).contains(&bytes.len())
            || (open.is_none() && OVERHEAD + capacity > self.room)
        {
            self.take_in(file.resource());
            return self.fs.put_in(&file, WriteMode::Append, bytes).map(|()| None);
        }
        self.fs.check_writable(&file)?;
        Ok(Some(self.renew(file, capacity, bytes)))
    }

    /// Opens an inbox of `least` capacity, or empties a full one, and puts `first` in it.
    #[track_caller]
    fn renew(&mut self, file: FileRef, least: usize, first: &[u8]) -> Arc<Inbox> {
        let buffer_size = self.fs.buffer_size;
        let open = self.inboxes.entry(file.resource()).or_insert_with(|| {
            self.room -= OVERHEAD;
            OpenInbox { file: file.clone(), inbox: Arc::default(), capacity: 0 }
        });
        let is_due = open.capacity == buffer_size;
        // A busy file gets a whole buffer, which can then be written out without a copy.
        let wanted = if open.capacity == 0 { least } else { buffer_size.min(MAX_CAPACITY) };
        if let Some(room) = (self.room + open.capacity).checked_sub(wanted) {
            (self.room, open.capacity) = (room, wanted);
        }
        // The inbox stays open, so that its other writers need not wait for the disk.
        let full = open.inbox.renew(open.capacity, first);
        if !full.is_empty() {
            self.fs.keep(&file, full, is_due);
        }
        Arc::clone(&open.inbox)
    }

    /// The file that `path` means, after what was given to its other names.
    #[track_caller]
    fn target(&mut self, path: &Path) -> io::Result<FileRef> {
        if !self.inboxes.is_empty() {
            for alias in self.fs.aliases_of(path) {
                self.take_in(alias.resource());
            }
        }
        self.fs.target(path)
    }

    #[track_caller]
    pub fn take_in_all(&mut self) {
        while let Some((&file, _)) = self.inboxes.first_key_value() {
            self.take_in(file);
        }
    }

    #[track_caller]
    fn take_in(&mut self, file: Resource) {
        if let Some(OpenInbox { file, inbox, capacity }) = self.inboxes.remove(&file) {
            self.room += OVERHEAD + capacity;
            self.fs.keep(&file, inbox.close(), false);
        }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        // A backend that panics for one file must not cost the others their bytes.
        let mut first_panic = None;
        while let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| self.take_in_all())) {
            first_panic.get_or_insert(payload);
        }
        if let Some(payload) = first_panic.filter(|_| !thread::panicking()) {
            panic::resume_unwind(payload);
        }
    }
}
