//! Ending pending work: flushing, syncing and giving up.

use std::path::Path;
use std::sync::Arc;
use std::{io, mem, slice};

use super::lazy_fs::{LazyFs, whole};
use crate::fs::disk::{Descriptors, FileRef};
use crate::fs::error::{FsError, Verb, with_advice};
use crate::fs::op::FsOp;
use crate::{Error, Footprint};

impl LazyFs {
    /// Hands a file's pending writes to the kernel, where other programs see them. A pipe or a
    /// device stays open.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("a", "one")?;
    /// fs.write("b", "two")?;
    /// fs.flush("a")?;
    /// assert_eq!(std::fs::read(dir.path().join("a"))?, b"one");
    /// assert!(!dir.path().join("b").exists());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn flush(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        match self.existing(path.as_ref())? {
            Some(file) => self.flush_file(&file),
            None => Ok(()),
        }
    }

    /// Flushes a file and waits until it is on the disk.
    ///
    /// On Unix its name is synced too, and if `path` is a symbolic link, so is the link's.
    ///
    /// After a failure the kernel may have dropped the data, and a second try would report
    /// success. So the file keeps failing until it is [`discard`](Self::discard)ed. A sync that
    /// could not begin, as on a pipe or for lack of permission, holds nothing up.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("state.tmp", "new")?;
    /// fs.sync("state.tmp")?; // its content is safe before it gets the name
    /// assert_eq!(std::fs::read(dir.path().join("state.tmp"))?, b"new");
    /// fs.rename("state.tmp", "state")?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn sync(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let file = self.ready(path.as_ref(), Verb::Sync)?;
        self.run(FsOp::sync_through(&file, self.as_link(path.as_ref()))).map(drop)
    }

    /// Flushes every file that can be, and reports all that cannot.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("a", "one")?;
    /// fs.write("b", "two")?;
    /// fs.flush_all()?;
    /// assert_eq!(std::fs::read_dir(&dir)?.count(), 2);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn flush_all(&mut self) -> io::Result<()> {
        let descriptors = self.begin_flush();
        let _closed = descriptors.close_files();
        let flushed = self.runtime.flush();
        self.end_flush(flushed)
    }

    /// [`flush_all`](Self::flush_all), writing several files at once on the current rayon pool. Needs the
    /// feature `parallel`.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// for name in 0..20 {
    ///     fs.write(name.to_string(), "content")?;
    /// }
    /// fs.par_flush()?;
    /// assert_eq!(std::fs::read_dir(&dir)?.count(), 20);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[cfg(feature = "parallel")]
    // So that only a program that calls it compiles the threads' driver for files.
    #[inline]
    #[track_caller]
    pub fn par_flush(&mut self) -> io::Result<()> {
        let descriptors = self.begin_flush();
        let _closed = descriptors.close_files();
        let flushed = self.runtime.par_flush();
        self.end_flush(flushed)
    }

    /// [`flush_all`](Self::flush_all) for the last time. Bytes that cannot be written are given up.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("report", "text")?;
    /// std::fs::create_dir(dir.path().join("report"))?; // now it cannot be written
    /// assert!(fs.finish().unwrap_err().to_string().contains("report"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn finish(mut self) -> io::Result<()> {
        let descriptors = self.begin_flush();
        let _closed = descriptors.close_files();
        let finished = mem::take(&mut self.runtime).finish().map(drop);
        descriptors.close_streams();
        let close_errors = close_errors(&descriptors).map(Into::into);
        let result = all_of(finished.err().map(Into::into).into_iter().chain(close_errors));
        descriptors.close_errors.clear();
        result
    }

    /// Gives up a file's pending operations, its unwritten bytes and its failures, and closes
    /// it. Those that were given to another hard link of the file stay.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("draft", "text")?;
    /// fs.discard("draft")?;
    /// fs.finish()?;
    /// assert!(!dir.path().join("draft").exists());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn discard(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let file = self.addressed(path.as_ref(), Verb::Open)?;
        let descriptors = Arc::clone(&self.runtime.state_unforced().descriptors);
        if let Some(file) = file {
            self.runtime.discard_conflicting(&whole(file.resource()));
            descriptors.close(&file);
            descriptors.close_errors.take(file.path());
        }
        // One that could not be closed may have been moved since.
        descriptors.close_errors.take(&self.base.spell(path.as_ref()));
        Ok(())
    }

    /// Gives up all that is pending and all failures, and closes every file. What has reached the kernel stays.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("a", "one")?;
    /// fs.write("b", "two")?;
    /// fs.discard_all();
    /// fs.finish()?;
    /// assert_eq!(std::fs::read_dir(&dir)?.count(), 0);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn discard_all(&mut self) {
        self.runtime.discard_conflicting(&Footprint::everything());
        let descriptors = &self.runtime.state_unforced().descriptors;
        drop(descriptors.close_files());
        descriptors.close_streams();
        descriptors.close_errors.clear();
    }

    #[track_caller]
    pub(super) fn flush_file(&mut self, file: &FileRef) -> io::Result<()> {
        self.retry_writes(slice::from_ref(file));
        self.run(FsOp::flush(file)).map(drop)
    }

    /// Readies every file for a flush, and returns the descriptors, to be closed during it.
    fn begin_flush(&mut self) -> Arc<Descriptors> {
        self.retry_writes_if(|_| true);
        Arc::clone(&self.runtime.state_unforced().descriptors)
    }

    fn end_flush(&mut self, flushed: Result<(), Error<FsError>>) -> io::Result<()> {
        self.catch_up();
        let descriptors = &self.runtime.state_unforced().descriptors;
        let close_errors = close_errors(descriptors).map(|error| error.with_advice().into());
        all_of(flushed.err().map(with_advice).into_iter().chain(close_errors))
    }
}

fn close_errors(descriptors: &Descriptors) -> impl Iterator<Item = FsError> {
    let errors = descriptors.close_errors.get_all().into_iter();
    errors.map(|(path, error)| FsError::during(Verb::Close, &path)(error))
}

/// One error that tells of them all, and has the kind of the first.
fn all_of(mut errors: impl Iterator<Item = io::Error>) -> io::Result<()> {
    let Some(first) = errors.next() else { return Ok(()) };
    let others: String = errors.map(|error| format!("\n{error}")).collect();
    Err(if others.is_empty() {
        first
    } else {
        io::Error::new(first.kind(), format!("{first}{others}"))
    })
}
