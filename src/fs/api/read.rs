//! Reading files.

use std::io::{self, Read};
use std::path::Path;
use std::slice;

use super::lazy_fs::LazyFs;
use crate::fs::disk::FileRef;
use crate::fs::error::{FsError, Verb, with_advice};
use crate::fs::op::FsOp;
use crate::generator::{self, Producer};
use crate::inspect::Explanation;
use crate::{Delayed, Footprint, Inspect};

impl LazyFs {
    /// A file's content, for which its pending writes are made, and no others.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("a", "one")?;
    /// fs.write("b", "two")?;
    /// assert_eq!(fs.read("a")?, b"one");
    /// assert!(!dir.path().join("b").exists());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn read(&mut self, path: impl AsRef<Path>) -> io::Result<Vec<u8>> {
        let file = self.ready(path.as_ref(), Verb::Read)?;
        self.run(FsOp::read(&file))
    }

    /// A file's content as of now, to be read when it is [`force`](Self::force)d, or before a
    /// later write would change it.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("config", "old")?;
    /// let before = fs.read_later("config")?;
    /// fs.write("config", "new")?;
    /// assert_eq!(fs.force(before)?, b"old");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn read_later(&mut self, path: impl AsRef<Path>) -> io::Result<Delayed<FsOp>> {
        let file = self.ready(path.as_ref(), Verb::Read)?;
        self.runtime.delay(FsOp::read(&file)).map_err(with_advice)
    }

    /// The content for a [`read_later`](Self::read_later).
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("data", "text")?;
    /// let read = fs.read_later("data")?;
    /// assert!(!dir.path().join("data").exists());
    /// assert_eq!(fs.force(read)?, b"text");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn force(&mut self, read: Delayed<FsOp>) -> io::Result<Vec<u8>> {
        if !read.is_ready() {
            self.retry_writes_if(|_| true);
        }
        self.runtime.force(read).map_err(with_advice)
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
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.append("log", "one\ntwo\n")?;
    /// let text = std::io::read_to_string(fs.reader("log")?)?;
    /// assert_eq!(text.lines().count(), 2);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn reader(&mut self, path: impl AsRef<Path>) -> io::Result<Box<dyn Read + Send>> {
        let file = self.ready(path.as_ref(), Verb::Read)?;
        self.run(FsOp::flush(&file))?;
        let disk = self.runtime.state_unforced();
        // A pipe never ends while we hold its other end.
        disk.descriptors.close(&file);
        let reader = disk.with_descriptor(|backend| backend.open_read(file.path()));
        Ok(reader.map_err(FsError::during(Verb::Read, file.path()))?)
    }

    /// What reading a file would force, and why.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.append("log", "line")?;
    /// assert!(fs.explain_read("log")?.to_string().contains("4 bytes"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn explain_read(&mut self, path: impl AsRef<Path>) -> io::Result<Explanation> {
        let (file, aliases) = self.with_aliases(path.as_ref())?;
        if aliases.is_empty() {
            return Ok(self.explain_op(&FsOp::read(&file)));
        }
        let read = Footprint::none().reads(file.resource(), ..);
        Ok(self.explain(
            &aliases.into_iter().fold(read, |read, alias| read.writes(alias.resource(), ..)),
        ))
    }

    /// The file at `path`, with its unwritten bytes pending again.
    #[track_caller]
    pub(super) fn ready(&mut self, path: &Path, verb: Verb) -> io::Result<FileRef> {
        let file = self.require(path, verb)?;
        self.retry_writes(slice::from_ref(&file));
        Ok(file)
    }
}
