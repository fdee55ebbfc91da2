//! Typed handles, for the wrappers that `#[lazify]` writes.

use std::fmt;

use crate::error::Error;
use crate::eval::Eval;
use crate::runtime::{Delayed, LazyRuntime};

/// The `T` that a wrapper's `#[reified(later)]` method will give. Hand it to the wrapper's `force`.
#[must_use = "the result of a delayed call is had by forcing it"]
pub struct Later<Op: Eval, T> {
    delayed: Delayed<Op>,
    extract: fn(Op::Output) -> T,
}

impl<Op: Eval, T> Later<Op, T> {
    /// Whether the call has run.
    #[must_use]
    pub fn is_ready(&self) -> bool {
        self.delayed.is_ready()
    }

    /// The result.
    ///
    /// # Errors
    ///
    /// As for [`LazyRuntime::force`].
    #[track_caller]
    pub fn force(self, runtime: &mut LazyRuntime<Op>) -> Result<T, Error<Op::Error>> {
        runtime.force(self.delayed).map(self.extract)
    }
}

impl<Op: Eval, T> fmt::Debug for Later<Op, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Later").field(&self.delayed).finish()
    }
}

/// Gives a handle its type.
pub fn later<Op: Eval, T>(
    delayed: Result<Delayed<Op>, Error<Op::Error>>,
    extract: fn(Op::Output) -> T,
) -> Result<Later<Op, T>, Error<Op::Error>> {
    delayed.map(|delayed| Later { delayed, extract })
}
