//! The state of the file instruction set: a back end, and a bounded number of open files.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::backend::{Backend, Os, Stamp, WriteMode};
use super::closing::Handle;
use super::descriptors::{DEFAULT_OPEN_FILES, Descriptors, Open};
use super::file_ref::{FileRef, Role};
use crate::Footprint;
use crate::share::Share;

/// What an [`FsOp`](crate::fs::FsOp) acts on. Clones share their open files.
#[derive(Clone)]
pub struct Disk {
    pub(crate) backend: Arc<dyn Backend>,
    pub(crate) descriptors: Arc<Descriptors>,
}

impl Disk {
    /// Uses `backend`, keeping at most `open_files` files open between operations.
    pub fn new(backend: impl Backend, open_files: usize) -> Self {
        Self::over(Arc::new(backend), open_files)
    }

    pub(crate) fn over(backend: Arc<dyn Backend>, open_files: usize) -> Self {
        Self { backend, descriptors: Arc::new(Descriptors::new(open_files)) }
    }

    /// Makes a call that needs a descriptor, again if there was none.
    pub(crate) fn with_descriptor<T>(
        &self,
        mut call: impl FnMut(&dyn Backend) -> io::Result<T>,
    ) -> io::Result<T> {
        self.descriptors.with_one(|| call(&*self.backend))
    }

    /// Opens a file for writing, which creates it if need be, and closes it.
    pub(crate) fn touch(&self, path: &Path) -> io::Result<()> {
        self.with_descriptor(|backend| backend.open_write(path, WriteMode::Append).map(drop))
    }

    /// Creates a file, empty, if only pending writes would.
    pub(crate) fn create_planned(&self, file: &FileRef) -> io::Result<()> {
        if file.is_planned() {
            self.touch(file.path())?;
            file.mark_opened();
        }
        Ok(())
    }

    /// An error from closing a file under any of its names, or a file in a folder, with that name. A `LazyFs`
    /// keeps it until the file is discarded. For any other file it is given once, and the runtime keeps the failure.
    pub(crate) fn close_error(&self, file: &FileRef) -> Option<(PathBuf, io::Error)> {
        let id = |path: &Path| self.backend.identify(path, true).ok().map(|(id, _)| id);
        let is_twin = |path: &Path| id(path).is_some_and(|it| Some(it) == id(file.path()));
        let mut errors = self.descriptors.close_errors.get_all().into_iter();
        let (path, error) =
            errors.find(|(path, _)| path.starts_with(file.path()) || is_twin(path))?;
        if file.key().is_none() {
            self.descriptors.close_errors.take(&path);
        }
        Some((path, error))
    }

    /// On an error, `mode` and `bytes` are left as exactly what remains to be done.
    pub(crate) fn write(
        &self,
        file: &FileRef,
        mode: &mut WriteMode,
        bytes: &mut Vec<u8>,
    ) -> io::Result<()> {
        self.with_descriptor(|backend| {
            let path = file.path();
            let appends = *mode == WriteMode::Append;
            let may_stay_open = match file.role() {
                Role::Stream => true,
                Role::Content => appends && !file.is_planned() && self.descriptors.keeps_files(),
                Role::Control | Role::Folder => false,
            };
            let stamp = if may_stay_open { Stamp::of(backend, path) } else { None };
            let kept = self.descriptors.take(path).filter(|it| Some(&it.stamp) == stamp.as_ref());
            let (mut handle, is_new) = match kept {
                Some(open) if appends => (open.handle, false),
                // It is closed after the other is open, so that a pipe's reader sees no end.
                _replaced => {
                    let writer = backend.open_write(path, *mode)?;
                    (Handle::new(writer, path, &self.descriptors.close_errors), true)
                }
            };
            if is_new {
                file.mark_opened();
                if file.role() == Role::Stream {
                    self.descriptors.close_lost_streams(backend);
                }
            }
            *mode = WriteMode::Append;
            write_all(handle.writer(), bytes)?;
            file.mark_written();
            // A descriptor cannot be asked what it is, so the path must mean the same before and
            // after opening it. An empty file's id may be that of any other.
            let is_sure = |stamp: &Stamp| {
                (file.role() == Role::Stream || !bytes.is_empty())
                    && Stamp::of(backend, path).as_ref() == Some(stamp)
            };
            if let Some(stamp) = stamp
                && (!is_new || is_sure(&stamp))
            {
                self.descriptors.keep(file.role(), Open { stamp, handle });
            }
            Ok(())
        })
    }
}

/// On an error, this leaves in `bytes` those that were not written.
fn write_all(handle: &mut dyn Write, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mut written = 0;
    while written < bytes.len() {
        let error = match handle.write(&bytes[written..]) {
            Ok(0) => io::ErrorKind::WriteZero.into(),
            Ok(count) => {
                written += count;
                continue;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => error,
        };
        bytes.drain(..written);
        return Err(error);
    }
    Ok(())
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
            .field("open_files", &self.descriptors.count())
            .finish_non_exhaustive()
    }
}
