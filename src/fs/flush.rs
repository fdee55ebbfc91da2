//! Ending pending work: flushing, syncing and giving up.

use std::io;
use std::path::Path;
use std::slice;

use super::error::Verb;
use super::file::FileRef;
use super::lazy_fs::{LazyFs, whole};
use super::op::FsOp;

impl LazyFs {
    /// Hands a file's pending writes to the kernel, where other programs see them.
    #[track_caller]
    pub fn flush(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        match self.paths.find(path.as_ref(), Verb::Write)? {
            Some(file) => self.flush_file(&file),
            None => Ok(()),
        }
    }

    /// Flushes a file and waits until it is on the disk.
    ///
    /// After a failure the kernel may have dropped the data, and a second try would report
    /// success. So the file keeps failing until it is [`discard`](Self::discard)ed.
    #[track_caller]
    pub fn sync(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let file = self.ready(path.as_ref(), Verb::Sync)?;
        Ok(self.runtime.run(FsOp::sync(&file)).map(drop)?)
    }

    /// Flushes every file that can be, and reports all that cannot.
    #[track_caller]
    pub fn flush_all(&mut self) -> io::Result<()> {
        self.retry_writes_if(|_| true);
        let flushed = self.runtime.flush();
        self.runtime.state_unforced().close_all();
        Ok(flushed?)
    }

    /// [`flush_all`](Self::flush_all), writing several files at once on the current rayon pool.
    #[cfg(feature = "parallel")]
    #[track_caller]
    pub fn par_flush(&mut self) -> io::Result<()> {
        self.retry_writes_if(|_| true);
        let flushed = self.runtime.par_flush();
        self.runtime.state_unforced().close_all();
        Ok(flushed?)
    }

    /// [`flush_all`](Self::flush_all) for the last time. Bytes that cannot be written are given up.
    #[track_caller]
    pub fn finish(mut self) -> io::Result<()> {
        self.retry_writes_if(|_| true);
        let runtime = std::mem::take(&mut self.runtime);
        Ok(runtime.finish().map(drop)?)
    }

    /// Gives up a file's pending operations, its unwritten bytes and its failures.
    pub fn discard(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        if let Some(file) = self.paths.find(path.as_ref(), Verb::Open)? {
            self.runtime.discard_conflicting(&whole(file.resource()));
            self.runtime.state_unforced().close(&file);
            self.paths.forget(&[file]);
        }
        Ok(())
    }

    #[track_caller]
    pub(super) fn flush_file(&mut self, file: &FileRef) -> io::Result<()> {
        self.retry_writes(slice::from_ref(file));
        Ok(self.runtime.run(FsOp::flush(file)).map(drop)?)
    }
}
