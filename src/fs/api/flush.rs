//! Ending pending work: flushing, syncing and giving up.

use std::path::Path;
use std::sync::Arc;
use std::{io, mem, slice};

use super::lazy_fs::{LazyFs, whole};
use crate::fs::disk::{Descriptors, FileRef};
use crate::fs::error::{Verb, with_advice};
use crate::fs::op::FsOp;

impl LazyFs {
    /// Hands a file's pending writes to the kernel, where other programs see them. A pipe or a
    /// device stays open.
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
    #[track_caller]
    pub fn sync(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let file = self.ready(path.as_ref(), Verb::Sync)?;
        self.run(FsOp::sync_through(&file, self.as_link(path.as_ref()))).map(drop)
    }

    /// Flushes every file that can be, and reports all that cannot.
    #[track_caller]
    pub fn flush_all(&mut self) -> io::Result<()> {
        let descriptors = self.begin_flush();
        let _closed = descriptors.close_files();
        let flushed = self.runtime.flush();
        self.catch_up();
        flushed.map_err(with_advice)
    }

    /// [`flush_all`](Self::flush_all), writing several files at once on the current rayon pool.
    #[cfg(feature = "parallel")]
    // So that only a program that calls it compiles the threads' driver for files.
    #[inline]
    #[track_caller]
    pub fn par_flush(&mut self) -> io::Result<()> {
        let descriptors = self.begin_flush();
        let _closed = descriptors.close_files();
        let flushed = self.runtime.par_flush();
        self.catch_up();
        flushed.map_err(with_advice)
    }

    /// [`flush_all`](Self::flush_all) for the last time. Bytes that cannot be written are given up.
    #[track_caller]
    pub fn finish(mut self) -> io::Result<()> {
        let descriptors = self.begin_flush();
        let _closed = descriptors.close_files();
        Ok(mem::take(&mut self.runtime).finish().map(drop)?)
    }

    /// Gives up a file's pending operations, its unwritten bytes and its failures, and closes
    /// it. Those that were given to another hard link of the file stay.
    pub fn discard(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        if let Some(file) = self.addressed(path.as_ref(), Verb::Open)? {
            self.runtime.discard_conflicting(&whole(file.resource()));
            self.runtime.state_unforced().descriptors.close(&file);
        }
        Ok(())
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
}
