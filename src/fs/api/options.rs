//! The settings of a [`LazyFs`](crate::fs::LazyFs).

use std::fmt;
use std::sync::Arc;

use crate::Mode;
use crate::fs::disk::{Backend, DEFAULT_OPEN_FILES, Os};
use crate::fs::op::DEFAULT_BUFFER_SIZE;

/// Room for a thousand full buffers. With less, a program with many files makes smaller writes.
const DEFAULT_BUDGET: usize = 64 << 20;

/// Makes a [`LazyFs`](crate::fs::LazyFs) with other settings than the defaults.
///
/// ```
/// use lazy_effects::fs::Options;
///
/// let fs = Options::new().budget(8 << 20).open_files(16).at(".")?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(super) mode: Mode,
    pub(super) buffer_size: usize,
    pub(super) budget: usize,
    pub(super) open_files: usize,
    pub(super) backend: Arc<dyn Backend>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            mode: Mode::Lazy,
            buffer_size: DEFAULT_BUFFER_SIZE,
            budget: DEFAULT_BUDGET,
            open_files: DEFAULT_OPEN_FILES,
            backend: Arc::new(Os),
        }
    }

    /// How much to delay. The default is [`Mode::Lazy`].
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::Options::new().mode(lazy_effects::Mode::Strict).at(&dir)?;
    /// fs.write("a", "one")?;
    /// assert_eq!(std::fs::read(dir.path().join("a"))?, b"one");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// A file's buffer is written out when it reaches this many bytes. The default is 64 KiB.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::Options::new().buffer_size(4).at(&dir)?;
    /// fs.append("log", "123")?;
    /// assert!(!dir.path().join("log").exists());
    /// fs.append("log", "4")?;
    /// assert_eq!(std::fs::read(dir.path().join("log"))?, b"1234");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn buffer_size(self, buffer_size: usize) -> Self {
        Self { buffer_size, ..self }
    }

    /// The most memory that all buffers together may hold; past it, the oldest is written out.
    /// The default is 64 MiB.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::Options::new().budget(1000).at(&dir)?;
    /// fs.write("old", [0; 600])?;
    /// fs.write("new", [0; 600])?;
    /// assert!(dir.path().join("old").exists());
    /// assert!(!dir.path().join("new").exists());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn budget(self, budget: usize) -> Self {
        Self { budget, ..self }
    }

    /// The most files kept open between calls. Fewer are kept once the system has refused to open one.
    /// Pipes and devices stay open, and do not count.
    ///
    /// The default is 64. On Windows it is 0, since an open file there keeps other programs from
    /// opening it for themselves alone, and from moving its folder.
    pub fn open_files(self, open_files: usize) -> Self {
        Self { open_files, ..self }
    }

    /// The file system to use in place of the real one.
    pub fn backend(self, backend: impl Backend) -> Self {
        Self { backend: Arc::new(backend), ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("mode", &self.mode)
            .field("buffer_size", &self.buffer_size)
            .field("budget", &self.budget)
            .field("open_files", &self.open_files)
            .finish_non_exhaustive()
    }
}
