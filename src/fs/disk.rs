//! The state of the file instruction set: a back end, and a bounded number of open files.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, mem};

use super::backend::{Backend, Os, WriteMode};
use super::file::FileRef;
use crate::share::Share;
use crate::{Footprint, Resource};

/// Well under the 256 descriptors that macOS gives a process.
pub(super) const DEFAULT_OPEN_FILES: usize = 64;

type Handle = Box<dyn Write + Send>;

/// What an [`FsOp`](super::FsOp) acts on. Clones share their open files.
#[derive(Clone)]
pub struct Disk {
    pub(super) backend: Arc<dyn Backend>,
    shared: Arc<Mutex<Shared>>,
}

struct Shared {
    /// Files open for appending, least recently used first. One that is in use is taken out, so
    /// the lock is never held during a write.
    open: VecDeque<(Resource, Handle)>,
    max_open: usize,
    created: Vec<FileRef>,
}

impl Disk {
    /// Uses `backend`, keeping at most `open_files` files open between operations.
    pub fn new(backend: impl Backend, open_files: usize) -> Self {
        Self::over(Arc::new(backend), open_files)
    }

    pub(super) fn over(backend: Arc<dyn Backend>, max_open: usize) -> Self {
        let shared = Shared { open: VecDeque::new(), max_open, created: Vec::new() };
        Self { backend, shared: Arc::new(Mutex::new(shared)) }
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a call that needs a descriptor, giving some of ours back for as long as there is none.
    pub(super) fn with_descriptor<T>(
        &self,
        mut call: impl FnMut(&dyn Backend) -> io::Result<T>,
    ) -> io::Result<T> {
        loop {
            match call(&*self.backend) {
                Err(error) if is_out_of_descriptors(&error) && self.give_some_back() => {}
                result => return result,
            }
        }
    }

    /// Closes half of the open files for good, so that the rest of the program has room too.
    fn give_some_back(&self) -> bool {
        let mut shared = self.shared();
        let (held, kept) = (shared.open.len(), shared.open.len() / 2);
        shared.max_open = kept;
        shared.open.drain(..held - kept);
        held > 0
    }

    pub(super) fn open(&self, file: &FileRef, mode: WriteMode) -> io::Result<Handle> {
        if let Some(handle) = self.take(file).filter(|_| mode == WriteMode::Append) {
            return Ok(handle);
        }
        let handle = self.with_descriptor(|backend| backend.open_write(file.path(), mode))?;
        if file.mark_created() {
            self.shared().created.push(file.clone());
        }
        Ok(handle)
    }

    pub(super) fn keep_open(&self, file: &FileRef, handle: Handle) {
        let mut shared = self.shared();
        shared.open.push_back((file.resource(), handle));
        if shared.open.len() > shared.max_open {
            shared.open.pop_front();
        }
    }

    fn take(&self, file: &FileRef) -> Option<Handle> {
        let mut shared = self.shared();
        let at = shared.open.iter().rposition(|(resource, _)| *resource == file.resource())?;
        shared.open.remove(at).map(|(_, handle)| handle)
    }

    pub(super) fn close(&self, file: &FileRef) {
        drop(self.take(file));
    }

    pub(super) fn close_all(&self) {
        self.shared().open.clear();
    }

    /// The files that were only planned, and have been created since the last call.
    pub(super) fn take_created(&self) -> Vec<FileRef> {
        mem::take(&mut self.shared().created)
    }
}

fn is_out_of_descriptors(error: &io::Error) -> bool {
    // ERROR_TOO_MANY_OPEN_FILES; ENFILE and EMFILE. `io::ErrorKind` has no name for them.
    let codes: &[i32] = if cfg!(windows) { &[4] } else { &[23, 24] };
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// The real file system.
impl Default for Disk {
    fn default() -> Self {
        Self::new(Os, DEFAULT_OPEN_FILES)
    }
}

impl Share for Disk {
    fn can_lend(&self, _: &Footprint) -> bool {
        true
    }

    fn lend(&mut self, _: &Footprint) -> Self {
        self.clone()
    }

    fn reclaim(&mut self, _: Self) {}
}

impl fmt::Debug for Disk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Disk")
            .field("open_files", &self.shared().open.len())
            .finish_non_exhaustive()
    }
}
