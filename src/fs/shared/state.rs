//! What the lock of a `SharedFs` guards: the files, and their open inboxes.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::inbox::Inbox;
use crate::Resource;
use crate::fs::api::LazyFs;
use crate::fs::disk::{FileRef, WriteMode};

/// The inboxes may have one part in this many of the budget. Past that, writers use the lock.
const BUDGET_PARTS: usize = 4;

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
        if !(1..capacity).contains(&bytes.len()) || (open.is_none() && capacity > self.room) {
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
        let new = || OpenInbox { file: file.clone(), inbox: Arc::default(), capacity: 0 };
        let open = self.inboxes.entry(file.resource()).or_insert_with(new);
        let due_at = if open.capacity == buffer_size { 0 } else { buffer_size };
        // A busy file gets a whole buffer, which can then be written out without a copy.
        let wanted = if open.capacity == 0 { least } else { buffer_size };
        if let Some(room) = (self.room + open.capacity).checked_sub(wanted) {
            (self.room, open.capacity) = (room, wanted);
        }
        // The inbox stays open, so that its other writers need not wait for the disk.
        let full = open.inbox.renew(open.capacity, first);
        if !full.is_empty() {
            self.fs.keep(&file, full, due_at);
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
            self.room += capacity;
            self.fs.keep(&file, inbox.close(), self.fs.buffer_size);
        }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.take_in_all();
    }
}
