//! An I/O error with its path.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{fmt, io};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Open,
    Read,
    Write,
    Sync,
    Rename,
    Remove,
}

/// What the file system refused, and for which path.
///
/// [`LazyFs`](super::LazyFs) returns an [`io::Error`] of the same kind, with this among its causes.
#[derive(Debug)]
pub struct FsError {
    pub(super) verb: Verb,
    path: PathBuf,
    source: io::Error,
}

impl FsError {
    /// For `map_err`.
    pub(super) fn during(verb: Verb, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self { verb, path: path.to_owned(), source }
    }

    /// The file concerned.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The system's own error.
    #[must_use]
    pub fn io_error(&self) -> &io::Error {
        &self.source
    }
}

impl fmt::Display for FsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = match self.verb {
            Verb::Open => "open",
            Verb::Read => "read",
            Verb::Write => "write",
            Verb::Sync => "sync",
            Verb::Rename => "rename",
            Verb::Remove => "remove",
        };
        write!(f, "cannot {verb} {:?}: {}", self.path, self.source)
    }
}

impl Error for FsError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.source)
    }
}

impl From<FsError> for io::Error {
    fn from(error: FsError) -> Self {
        Self::new(error.source.kind(), error)
    }
}
