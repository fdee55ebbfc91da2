//! How a pipeline ends early.

use std::io;

/// Why a producer must not go on. Pass it up with `?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt<E> {
    /// The consumer has had enough.
    Stop,
    /// Something failed.
    Fail(E),
}

/// What yielding an item returns.
pub type Flow<E> = Result<(), Halt<E>>;

impl From<io::Error> for Halt<io::Error> {
    fn from(error: io::Error) -> Self {
        Self::Fail(error)
    }
}

/// Treats a stop as a normal end.
#[inline]
pub(super) fn ended<E>(flow: Flow<E>) -> Result<(), E> {
    match flow {
        Err(Halt::Fail(error)) => Err(error),
        Ok(()) | Err(Halt::Stop) => Ok(()),
    }
}
