//! How initialization fails.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

use crate::promise::stack;

/// How many initializers may be waiting on each other at once.
///
/// It is 100,000 where the library can give them more stack: on Linux and macOS for x86-64 and
/// AArch64, and on Windows for x86-64. Elsewhere they share the thread's own stack, and it is 256.
pub const MAX_DEPTH: usize = if stack::CAN_GROW { 100_000 } else { 256 };

/// What an initializer returns. `?` works in it on any error.
pub type InitResult<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// Why a member has no value. Everything that needs the member gets the same error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum InitError {
    /// Initializing a member needs that member.
    #[non_exhaustive]
    Unsound {
        /// The members that wait on each other, beginning and ending with the same one.
        cycle: Vec<String>,
    },
    /// An initializer returned an error.
    #[non_exhaustive]
    Failed {
        /// The member's full name.
        member: String,
        /// The error.
        source: Arc<dyn Error + Send + Sync>,
    },
    /// An initializer panicked, in an earlier access.
    #[non_exhaustive]
    Panicked {
        /// The member's full name.
        member: String,
    },
    /// More than [`MAX_DEPTH`] initializers were waiting on each other.
    #[non_exhaustive]
    TooDeep {
        /// The full name of the one too many.
        member: String,
    },
    /// A handle was used with a program that did not make it.
    ForeignHandle,
}

impl fmt::Display for InitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsound { cycle } => write!(f, "unsound initialization: {}", cycle.join(" -> ")),
            Self::Failed { member, source } => write!(f, "initializing {member} failed: {source}"),
            Self::Panicked { member } => write!(f, "initializing {member} panicked"),
            Self::TooDeep { member } => {
                write!(
                    f,
                    "more than {MAX_DEPTH} initializers wait on each other, the last on {member}"
                )
            }
            Self::ForeignHandle => f.write_str("this handle belongs to another program"),
        }
    }
}

impl Error for InitError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Failed { source, .. } => Some(&**source),
            _ => None,
        }
    }
}
