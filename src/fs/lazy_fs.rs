//! The calls of the lazy file system.

use std::fmt;
use std::io::{self, Read};
use std::path::Path;
use std::slice;

use super::backend::{FileKind, WriteMode};
use super::disk::Disk;
use super::error::{FsError, Verb};
use super::file::FileRef;
use super::op::FsOp;
use super::options::Options;
use super::paths::Paths;
use crate::generator::{self, Producer};
use crate::inspect::{Explanation, Monitor};
use crate::{Cause, Delayed, Failure, Footprint, Inspect, LazyRuntime, Limits, Resource};

/// Files whose writes are buffered, merged, and made only when something needs them. See the
/// [module's page](super) for an example.
///
/// # Errors
///
/// A path that cannot work, such as one in a missing folder, is refused at the call, as `std::fs`
/// would. Other errors, such as a full disk or a lack of permission, come when the file is written.
/// `Ok` from a write means that the bytes are kept, and `Err` that they were not taken.
///
/// If kept bytes cannot be written, they stay. Each later call on that file tries them again and
/// fails until they are written or [`discard`](Self::discard)ed; other files are not affected.
/// Dropping a `LazyFs` writes what it can and prints any failure to standard error.
pub struct LazyFs {
    pub(super) runtime: LazyRuntime<FsOp>,
    pub(super) paths: Paths,
    pub(super) buffer_size: usize,
}

impl Options {
    /// A [`LazyFs`] with these settings, as [`LazyFs::at`] makes one.
    ///
    /// # Errors
    ///
    /// If `dir` is not a folder.
    #[track_caller]
    pub fn at(self, dir: impl AsRef<Path>) -> io::Result<LazyFs> {
        let dir = dir.as_ref();
        let base = std::path::absolute(dir)
            .and_then(|dir| self.backend.canonicalize(&dir))
            .and_then(|base| {
                let is_folder = self.backend.identify(&base, true)?.1 == FileKind::Directory;
                if is_folder { Ok(base) } else { Err(io::ErrorKind::NotADirectory.into()) }
            });
        let disk = Disk::over(self.backend, self.open_files);
        let paths = Paths::new(base.map_err(FsError::during(Verb::Open, dir))?, disk.clone());
        let mut runtime = LazyRuntime::with_mode(disk, self.mode);
        runtime.set_limits(Limits::new().bytes(self.budget));
        Ok(LazyFs { runtime, paths, buffer_size: self.buffer_size })
    }
}

#[inline]
pub(super) fn whole(file: Resource) -> Footprint {
    Footprint::none().writes(file, ..)
}

pub(super) fn failed_to(failure: &Failure<FsError>, verbs: &[Verb]) -> bool {
    matches!(failure.cause(), Cause::Eval(error) if verbs.contains(&error.verb))
}

impl LazyFs {
    /// Resolves relative paths against `dir`, wherever the process goes later. [`Options`] has
    /// the settings.
    ///
    /// # Errors
    ///
    /// If `dir` is not a folder.
    #[track_caller]
    pub fn at(dir: impl AsRef<Path>) -> io::Result<Self> {
        Options::new().at(dir)
    }

    /// Replaces a file's content, creating the file if need be.
    #[track_caller]
    pub fn write(&mut self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
        self.put(path.as_ref(), WriteMode::Truncate, bytes.as_ref())
    }

    /// Adds to a file's content, creating the file if need be.
    #[inline]
    #[track_caller]
    pub fn append(&mut self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
        self.put(path.as_ref(), WriteMode::Append, bytes.as_ref())
    }

    /// A file's content.
    #[track_caller]
    pub fn read(&mut self, path: impl AsRef<Path>) -> io::Result<Vec<u8>> {
        let file = self.ready(path.as_ref(), Verb::Read)?;
        Ok(self.runtime.run(FsOp::read(&file))?)
    }

    /// A file's content as of now, to be read when it is [`force`](Self::force)d, or before a
    /// later write would change it.
    #[track_caller]
    pub fn read_later(&mut self, path: impl AsRef<Path>) -> io::Result<Delayed<FsOp>> {
        let file = self.ready(path.as_ref(), Verb::Read)?;
        Ok(self.runtime.delay(FsOp::read(&file))?)
    }

    /// The content for a [`read_later`](Self::read_later).
    #[track_caller]
    pub fn force(&mut self, read: Delayed<FsOp>) -> io::Result<Vec<u8>> {
        if !read.is_ready() {
            self.retry_writes_if(|_| true);
        }
        Ok(self.runtime.force(read)?)
    }

    /// A file's bytes as a [`Producer`]. When that starts, it flushes this one file, and it reads
    /// only as far as it is consumed.
    pub fn producer(
        &mut self,
        path: impl AsRef<Path>,
    ) -> impl Producer<Item = u8, Error = io::Error> {
        generator::from_iter([path])
            .fallible()
            .try_map(|path| self.reader(path))
            .flat_map(generator::bytes)
    }

    /// Flushes a file and opens it, to be read piece by piece. The reader sees later writes once
    /// they are flushed.
    #[track_caller]
    pub fn reader(&mut self, path: impl AsRef<Path>) -> io::Result<Box<dyn Read + Send>> {
        let file = self.ready(path.as_ref(), Verb::Read)?;
        self.runtime.run(FsOp::flush(&file))?;
        let reader =
            self.runtime.state_unforced().with_descriptor(|backend| backend.open_read(file.path()));
        Ok(reader.map_err(FsError::during(Verb::Read, file.path()))?)
    }

    /// Renames a file or a folder now, after the pending writes that this concerns. So writing a
    /// temporary file and renaming it never shows half a file.
    #[track_caller]
    pub fn rename(&mut self, from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
        let (from, to) = (from.as_ref(), to.as_ref());
        let mut affected = self.paths.affected_by(from);
        affected.extend(self.paths.affected_by(to));
        let op =
            FsOp::rename(self.paths.base.join(from), self.paths.base.join(to), affected.clone());
        self.change_names(op, &affected)
    }

    /// Removes a file now. One that existed only in pending writes never reaches the disk.
    #[track_caller]
    pub fn remove(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let file = self.paths.named(path.as_ref());
        self.change_names(FsOp::remove(self.paths.base.join(path), file.clone()), file.as_slice())
    }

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

    /// What reading a file would force, and why.
    pub fn explain_read(&mut self, path: impl AsRef<Path>) -> io::Result<Explanation> {
        let file = self.paths.require(path.as_ref(), Verb::Read)?;
        Ok(self.explain_op(&FsOp::read(&file)))
    }

    #[track_caller]
    pub(super) fn flush_file(&mut self, file: &FileRef) -> io::Result<()> {
        self.retry_writes(slice::from_ref(file));
        Ok(self.runtime.run(FsOp::flush(file)).map(drop)?)
    }

    /// The file at `path`, with its unwritten bytes pending again.
    fn ready(&mut self, path: &Path, verb: Verb) -> io::Result<FileRef> {
        let file = self.paths.require(path, verb)?;
        self.retry_writes(slice::from_ref(&file));
        Ok(file)
    }

    fn retry_writes(&mut self, files: &[FileRef]) {
        self.retry_writes_if(|failed| {
            files.iter().any(|file| failed.conflicts_with(&whole(file.resource())))
        });
    }

    /// Clearing a failed write loses nothing: its bytes are pending behind it, and will either be
    /// written or fail again.
    fn retry_writes_if(&mut self, chosen: impl Fn(&Footprint) -> bool) {
        if self.runtime.has_failures() {
            self.runtime.clear_failures_if(|failure| {
                failed_to(failure, &[Verb::Write]) && chosen(failure.footprint())
            });
        }
    }

    #[track_caller]
    fn change_names(&mut self, op: FsOp, affected: &[FileRef]) -> io::Result<()> {
        self.retry_writes(affected);
        match self.runtime.run(op) {
            Ok(_) => {
                self.paths.forget(affected);
                Ok(())
            }
            Err(error) => {
                // It changed nothing, and its error goes to the caller now.
                self.runtime
                    .clear_failures_if(|failure| failed_to(failure, &[Verb::Rename, Verb::Remove]));
                Err(error.into())
            }
        }
    }
}

impl Drop for LazyFs {
    fn drop(&mut self) {
        // The runtime, dropped next, makes the last try and prints what fails.
        self.retry_writes_if(|_| true);
    }
}

impl Inspect for LazyFs {
    type Op = FsOp;

    fn runtime(&self) -> &LazyRuntime<FsOp> {
        &self.runtime
    }

    fn monitor(&mut self) -> &mut Monitor {
        self.runtime.monitor()
    }
}

impl fmt::Debug for LazyFs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyFs")
            .field("dir", &self.paths.base)
            .field("pending", &self.runtime.pending())
            .finish_non_exhaustive()
    }
}
