//! Appending through `io::Write`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fmt, mem};

use super::lazy_fs::LazyFs;
use crate::Mode;
use crate::fs::disk::{FileRef, Role, WriteMode};
use crate::fs::op::FsOp;

/// Small writes are gathered to this size, so that each costs a copy and no more.
const GATHERED: usize = 8 << 10;

/// Appends to one file of a [`LazyFs`].
///
/// Dropping it leaves its bytes pending in the `LazyFs`; `flush` hands them to the kernel. Like
/// [`append`](LazyFs::append), it follows its path when the file is rotated.
#[must_use]
pub struct Writer<'fs> {
    fs: &'fs mut LazyFs,
    path: PathBuf,
    /// What the path meant when the gathering began. Without it, `gathered` has no capacity.
    file: Option<FileRef>,
    gathered: Vec<u8>,
}

impl LazyFs {
    /// An [`io::Write`] that appends to a file, creating the file if need be.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// writeln!(fs.writer("log")?, "{} rows", 3)?;
    /// assert_eq!(fs.read("log")?, b"3 rows\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn writer(&mut self, path: impl AsRef<Path>) -> io::Result<Writer<'_>> {
        let path = path.as_ref().to_owned();
        self.put(&path, WriteMode::Append, &[])?;
        Ok(Writer { fs: self, path, file: None, gathered: Vec::new() })
    }
}

impl Writer<'_> {
    /// Returns the emptied buffer.
    #[track_caller]
    fn hand_over(&mut self) -> io::Result<Vec<u8>> {
        if let Some(file) = &self.file
            && !self.gathered.is_empty()
        {
            self.fs.put_in(file, WriteMode::Append, &self.gathered)?;
            self.gathered.clear();
        }
        self.file = None;
        Ok(mem::take(&mut self.gathered))
    }

    #[cold]
    #[track_caller]
    fn write_past_capacity(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut buffer = self.hand_over()?;
        let file = self.fs.target(&self.path)?;
        // A buffer that is full is due, so this one stays short of that.
        let capacity = GATHERED.min(self.fs.buffer_size.saturating_sub(1)).min(self.fs.budget);
        let may_wait = file.role() == Role::Content && self.fs.runtime.mode() != Mode::Strict;
        if !may_wait || bytes.len() >= capacity {
            return self.fs.put_in(&file, WriteMode::Append, bytes);
        }
        buffer.reserve_exact(capacity);
        buffer.extend_from_slice(bytes);
        self.file = Some(file);
        self.gathered = buffer;
        Ok(())
    }
}

impl Write for Writer<'_> {
    #[inline]
    #[track_caller]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    #[track_caller]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.len() > self.gathered.capacity() - self.gathered.len() {
            return self.write_past_capacity(bytes);
        }
        self.gathered.extend_from_slice(bytes);
        Ok(())
    }

    #[track_caller]
    fn flush(&mut self) -> io::Result<()> {
        self.hand_over()?;
        self.fs.flush(&self.path)
    }
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        // These bytes were accepted, so they are kept even behind a failure.
        if self.hand_over().is_err()
            && let Some(file) = &self.file
            && let Err(error) =
                self.fs.submit(FsOp::append(file, &*self.gathered).with_buffer_size(usize::MAX))
        {
            let lost = self.gathered.len();
            let _ =
                writeln!(io::stderr(), "lazy-effects: a dropped writer lost {lost} bytes: {error}");
        }
    }
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("gathered", &self.gathered.len()).finish_non_exhaustive()
    }
}
