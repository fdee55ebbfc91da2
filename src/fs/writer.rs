//! Appending through `io::Write`.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use super::backend::WriteMode;
use super::file::FileRef;
use super::lazy_fs::LazyFs;
use super::op::FsOp;

/// Small writes are gathered to this size, so that each costs a copy and no more.
const GATHERED: usize = 8 << 10;

/// Appends to one file of a [`LazyFs`].
///
/// Dropping it leaves its bytes pending in the `LazyFs`; `flush` hands them to the kernel.
#[must_use]
pub struct Writer<'fs> {
    fs: &'fs mut LazyFs,
    file: FileRef,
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
        let file = self.target(path.as_ref())?;
        self.put_in(&file, WriteMode::Append, &[])?;
        Ok(Writer { fs: self, file, gathered: Vec::new() })
    }
}

impl Writer<'_> {
    #[track_caller]
    fn hand_over(&mut self) -> io::Result<()> {
        if !self.gathered.is_empty() {
            self.fs.put_in(&self.file, WriteMode::Append, &self.gathered)?;
            self.gathered.clear();
        }
        Ok(())
    }

    #[cold]
    #[track_caller]
    fn write_past_capacity(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.gathered.len() + bytes.len() > GATHERED {
            self.hand_over()?;
        }
        if bytes.len() >= GATHERED {
            return self.fs.put_in(&self.file, WriteMode::Append, bytes);
        }
        self.gathered.extend_from_slice(bytes);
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
        self.fs.flush_file(&self.file)
    }
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        // These bytes were accepted, so they are kept even behind a failure.
        if self.hand_over().is_err()
            && let Err(error) = self
                .fs
                .submit(FsOp::append(&self.file, &*self.gathered).with_buffer_size(usize::MAX))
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
