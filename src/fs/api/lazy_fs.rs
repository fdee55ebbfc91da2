//! The calls of the lazy file system.

use std::path::Path;
use std::{fmt, io};

use super::options::Options;
use crate::fs::disk::{Disk, FileRef, WriteMode};
use crate::fs::error::{FsError, Verb, with_advice};
use crate::fs::op::FsOp;
use crate::fs::paths::{Base, FileTable};
use crate::inspect::Monitor;
use crate::{Cause, Failure, Footprint, Inspect, LazyRuntime, Limits, Resource};

/// The most pending operations. Each may keep a file in the table: some 200 MB in all.
const MAX_PENDING: usize = 1 << 18;

/// Files whose writes are buffered, merged, and made only when something needs them. See the
/// [module's page](crate::fs) for an example.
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
    pub(super) base: Base,
    pub(super) files: FileTable,
    pub(in crate::fs) buffer_size: usize,
    pub(super) budget: usize,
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
        let base = Base::open(dir, &*self.backend).map_err(FsError::during(Verb::Open, dir))?;
        let Self { mode, buffer_size, budget, open_files, backend } = self;
        let runtime = LazyRuntime::with_mode(Disk::over(backend, open_files), mode);
        let mut fs = LazyFs { runtime, base, files: FileTable::default(), buffer_size, budget };
        fs.set_budget(budget);
        Ok(fs)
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
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("state", "first")?; // never reaches the disk
    /// fs.write("state", "second")?;
    /// assert!(!dir.path().join("state").exists());
    /// assert_eq!(fs.read("state")?, b"second");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn write(&mut self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
        self.put(path.as_ref(), WriteMode::Truncate, bytes.as_ref())
    }

    /// Adds to a file's content, creating the file if need be.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.append("log", "one ")?;
    /// fs.append("log", "two")?;
    /// assert_eq!(lazy_effects::Inspect::stats(&fs).pending, 1);
    /// assert_eq!(fs.read("log")?, b"one two");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[inline]
    #[track_caller]
    pub fn append(&mut self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> io::Result<()> {
        self.put(path.as_ref(), WriteMode::Append, bytes.as_ref())
    }

    pub(super) fn set_budget(&mut self, budget: usize) {
        self.budget = budget;
        self.runtime.set_limits(Limits::new().bytes(budget).entries(MAX_PENDING));
    }

    /// Gives up one of so many parts of the budget, and returns its size.
    pub(in crate::fs) fn set_aside(&mut self, parts: usize) -> usize {
        let part = self.budget / parts;
        self.set_budget(self.budget - part);
        part
    }

    /// Runs an operation now. If its own failure does no harm, that holds nothing up.
    #[track_caller]
    pub(super) fn run(&mut self, op: FsOp) -> io::Result<Vec<u8>> {
        self.runtime.run(op).map_err(|error| {
            self.runtime.clear_failures_if(|failure| {
                // A delayed read's failure is still to be collected.
                let is_harmless = !failed_to(failure, &[Verb::Read])
                    && matches!(failure.cause(), Cause::Eval(error) if error.is_harmless());
                // The disk remembers an error from closing.
                is_harmless || failed_to(failure, &[Verb::Close])
            });
            with_advice(error)
        })
    }

    pub(super) fn retry_writes(&mut self, files: &[FileRef]) {
        self.retry_writes_if(|failed| {
            files.iter().any(|file| failed.conflicts_with(&whole(file.resource())))
        });
    }

    /// Clearing a failed write loses nothing: its bytes are pending behind it, and will either be
    /// written or fail again.
    pub(super) fn retry_writes_if(&mut self, chosen: impl Fn(&Footprint) -> bool) {
        if self.runtime.has_failures() {
            self.runtime.clear_failures_if(|failure| {
                failed_to(failure, &[Verb::Write]) && chosen(failure.footprint())
            });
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
            .field("dir", &self.base.canonical())
            .field("pending", &self.runtime.pending())
            .finish_non_exhaustive()
    }
}
