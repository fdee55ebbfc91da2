//! The files that stay open between operations, and coping when no more can be opened.

use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock};

use super::backend::{Backend, Stamp};
use super::closing::{CloseErrors, Handle};
use super::file_ref::{FileRef, Role};

/// Well under the 256 descriptors that macOS gives a process. On Windows an open file would be in the way
/// of other programs.
pub(crate) const DEFAULT_OPEN_FILES: usize = if cfg!(windows) { 0 } else { 64 };

/// A descriptor, fit for use only while its path still has its stamp.
pub(crate) struct Open {
    pub stamp: Stamp,
    pub handle: Handle,
}

pub(crate) struct Descriptors {
    kept: Mutex<Kept>,
    /// Shared by the calls that are using a descriptor, so that one can wait for all the others.
    turn: RwLock<()>,
    most: usize,
    pub close_errors: Arc<CloseErrors>,
}

/// One that is in use is taken out, so the lock is never held during a write.
struct Kept {
    /// Least recently used first.
    files: VecDeque<Open>,
    /// The other end would notice if one of these were closed, so they are outside the limit.
    streams: VecDeque<Open>,
    limit: usize,
}

/// While this lives, only streams stay open.
pub(crate) struct Closed<'a>(&'a Descriptors);

impl Descriptors {
    pub fn new(most: usize) -> Self {
        let kept = Kept { files: VecDeque::new(), streams: VecDeque::new(), limit: most };
        Self { kept: Mutex::new(kept), turn: RwLock::new(()), most, close_errors: Arc::default() }
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn count(&self) -> usize {
        let kept = self.kept();
        kept.files.len() + kept.streams.len()
    }

    pub fn keeps_files(&self) -> bool {
        self.kept().limit > 0
    }

    /// Makes a call that needs a descriptor. For as long as there is none, it gives some of ours
    /// back, and at last waits for the other threads to finish with theirs.
    pub fn with_one<T>(&self, mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        let mut persist = || loop {
            match call() {
                Err(error) if is_out_of_descriptors(&error) && self.give_some_back() => {}
                result => return result,
            }
        };
        let together = self.turn.read().unwrap_or_else(PoisonError::into_inner);
        let result = persist();
        drop(together);
        if !result.as_ref().is_err_and(is_out_of_descriptors) {
            return result;
        }
        let _alone = self.turn.write().unwrap_or_else(PoisonError::into_inner);
        persist()
    }

    /// Closes half of the files and halves the limit, so that the rest of the program has room
    /// too. A shortage while we hold none is not of our making.
    fn give_some_back(&self) -> bool {
        let mut kept = self.kept();
        let held = kept.files.len();
        if held > 0 {
            kept.limit = kept.limit.div_ceil(2);
            kept.files.drain(..held.div_ceil(2));
        }
        held > 0
    }

    pub fn keep(&self, role: Role, open: Open) {
        let mut kept = self.kept();
        if role == Role::Stream {
            kept.streams.push_back(open);
            return;
        }
        kept.files.push_back(open);
        if kept.files.len() > kept.limit {
            kept.files.pop_front();
        }
    }

    pub fn take(&self, path: &Path) -> Option<Open> {
        let Kept { files, streams, .. } = &mut *self.kept();
        let is_its = |open: &Open| open.handle.path.as_os_str() == path.as_os_str();
        [files, streams].into_iter().find_map(|list| list.remove(list.iter().rposition(is_its)?))
    }

    /// Closes a file or a stream, or all those in a folder.
    pub fn close(&self, file: &FileRef) {
        if file.role() != Role::Folder {
            drop(self.take(file.path()));
            return;
        }
        let Kept { files, streams, .. } = &mut *self.kept();
        for list in [files, streams] {
            list.retain(|open| !open.handle.path.starts_with(file.path()));
        }
    }

    /// Closes the streams that have lost their names, which no limit would. It looks only when
    /// their number has doubled, so it is cheap enough to call for each new one.
    pub fn close_lost_streams(&self, backend: &dyn Backend) {
        let streams = &mut self.kept().streams;
        if streams.len().is_power_of_two() {
            streams.retain(|open| {
                Stamp::of(backend, &open.handle.path).is_some_and(|it| it.is_same_file(&open.stamp))
            });
        }
    }

    pub fn close_streams(&self) {
        self.kept().streams.clear();
    }

    /// Closes every file. Afterwards the limit is back at its setting.
    pub fn close_files(&self) -> Closed<'_> {
        let mut kept = self.kept();
        kept.limit = 0;
        kept.files.clear();
        Closed(self)
    }
}

impl Drop for Closed<'_> {
    fn drop(&mut self) {
        self.0.kept().limit = self.0.most;
    }
}

pub(crate) fn is_out_of_descriptors(error: &io::Error) -> bool {
    // ERROR_TOO_MANY_OPEN_FILES; ENFILE and EMFILE. `io::ErrorKind` has no name for them.
    let codes: &[i32] = if cfg!(windows) { &[4] } else { &[23, 24] };
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}
