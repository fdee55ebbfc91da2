//! Appending through `io::Write`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fmt, mem};

use super::lazy_fs::LazyFs;
use crate::fs::disk::{FileRef, WriteMode};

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
    #[track_caller]
    fn hand_over(&mut self) {
        if let Some(file) = self.file.take() {
            self.fs.keep(&file, mem::take(&mut self.gathered), false);
        }
    }

    /// Keeps its bytes if the file is failing, so that no more pile up behind the failure.
    #[track_caller]
    fn try_hand_over(&mut self) -> io::Result<()> {
        if let Some(file) = &self.file {
            self.fs.check_writable(file)?;
        }
        self.hand_over();
        Ok(())
    }

    #[cold]
    #[track_caller]
    fn write_past_capacity(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.try_hand_over()?;
        let file = self.fs.target(&self.path)?;
        let capacity = self.fs.gathering_capacity(&file);
        if bytes.len() >= capacity {
            return self.fs.put_in(&file, WriteMode::Append, bytes);
        }
        self.gathered.reserve_exact(capacity);
        self.gathered.extend_from_slice(bytes);
        self.file = Some(file);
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
        self.try_hand_over()?;
        self.fs.flush(&self.path)
    }
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        self.hand_over();
    }
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("gathered", &self.gathered.len()).finish_non_exhaustive()
    }
}
