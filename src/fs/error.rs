//! An I/O error with its path.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt, io};

use super::disk::{is_out_of_descriptors, is_unsupported};
use crate::Cause;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verb {
    Open,
    Create,
    Read,
    Write,
    Sync,
    Close,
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
    /// Whether to say how to go on, because a `LazyFs` that lives on has returned it. By then it is
    /// shared with the runtime.
    has_advice: AtomicBool,
}

impl FsError {
    /// For `map_err`.
    pub(super) fn during(verb: Verb, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self { verb, path: path.to_owned(), source, has_advice: false.into() }
    }

    /// For an error that a `LazyFs` returns without its runtime.
    pub(super) fn with_advice(self) -> Self {
        Self { has_advice: true.into(), ..self }
    }

    /// Whether it leaves the file as it was, with no bytes unwritten or in doubt.
    pub(super) fn is_harmless(&self) -> bool {
        use io::ErrorKind::{
            InvalidInput, IsADirectory, NotADirectory, NotFound, PermissionDenied,
        };
        match self.verb {
            Verb::Write | Verb::Close => false,
            Verb::Sync => {
                let never_began =
                    [InvalidInput, IsADirectory, NotADirectory, NotFound, PermissionDenied];
                never_began.contains(&self.source.kind())
                    || is_unsupported(&self.source)
                    || is_out_of_descriptors(&self.source)
            }
            Verb::Open | Verb::Create | Verb::Read | Verb::Rename | Verb::Remove => true,
        }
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
            Verb::Create => "create",
            Verb::Read => "read",
            Verb::Write => "write",
            Verb::Sync => "sync",
            Verb::Close => "close",
            Verb::Rename => "rename",
            Verb::Remove => "remove",
        };
        write!(f, "cannot {verb} {:?}: {}", self.path, self.source)?;
        if self.has_advice.load(Ordering::Relaxed) {
            f.write_str(match self.verb {
                Verb::Sync | Verb::Close => {
                    " (data may be lost, so the file fails until you `discard` it)"
                }
                _ => {
                    " (the bytes are tried again at the file's next call, unless you `discard` it)"
                }
            })?;
        }
        Ok(())
    }
}

impl Error for FsError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.source)
    }
}

/// The runtime's error, with the advice that `LazyFs` gives in place of the runtime's own.
#[cold]
pub(super) fn with_advice(error: crate::Error<FsError>) -> io::Error {
    for failure in error.failures() {
        if let Cause::Eval(cause) = failure.cause() {
            cause.has_advice.store(!cause.is_harmless(), Ordering::Relaxed);
        }
    }
    match error.failures() {
        [only] if error.blocked() == 0 => match only.cause() {
            Cause::Panic(_) => {
                io::Error::other(format!("{only} (the file fails until you `discard` it)"))
            }
            // Made afresh, it does not speak of `clear_failures`.
            _ => crate::Error::from(only.clone()).into(),
        },
        _ => error.into(),
    }
}

impl From<FsError> for io::Error {
    fn from(error: FsError) -> Self {
        Self::new(error.source.kind(), error)
    }
}
