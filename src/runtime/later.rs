//! Typed handles, for the wrappers that `#[lazify]` writes.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use super::delayed::Delayed;
use super::lazy_runtime::LazyRuntime;
use crate::op::error::Error;
use crate::op::eval::Eval;

/// The `T` that a wrapper's `#[reified(later)]` method will give. Hand it to the wrapper's `force`.
///
/// Needs the feature `derive`.
#[must_use = "the result of a delayed call is had by forcing it"]
pub struct Later<Op: Eval, T> {
    source: Source<Op>,
    extract: fn(Op::Output) -> T,
}

enum Source<Op: Eval> {
    Delayed(Delayed<Op>),
    /// The call ran at once, on its caller's borrows. The box and the lock give this the auto
    /// traits of a `Delayed`.
    Ready(Box<Mutex<Op::Output>>),
}

impl<Op: Eval, T> Later<Op, T> {
    /// Whether the call has run.
    #[must_use]
    pub fn is_ready(&self) -> bool {
        match &self.source {
            Source::Delayed(delayed) => delayed.is_ready(),
            Source::Ready(_) => true,
        }
    }

    /// The result of the call, which runs now if it has not yet.
    ///
    /// ```
    /// use lazy_effects::{Resource, lazify};
    ///
    /// const COUNT: Resource = Resource::new(0);
    ///
    /// struct Counter(u32);
    ///
    /// #[lazify(LazyCounter)]
    /// impl Counter {
    ///     #[reified(writes(COUNT), later)]
    ///     fn next(&mut self) -> u32 {
    ///         self.0 += 1;
    ///         self.0
    ///     }
    /// }
    ///
    /// let mut counter = LazyCounter::new(Counter(0));
    /// let (first, second) = (counter.next(), counter.next());
    /// assert!(!first.is_ready());
    /// assert_eq!(second.force(counter.runtime_mut())?, 2);
    /// assert!(first.is_ready()); // the second depended on it
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the call fails, depends on a failure, or is not in this runtime.
    #[track_caller]
    pub fn force(self, runtime: &mut LazyRuntime<Op>) -> Result<T, Error<Op::Error>> {
        let output = match self.source {
            Source::Delayed(delayed) => runtime.force(delayed)?,
            Source::Ready(output) => output.into_inner().unwrap_or_else(PoisonError::into_inner),
        };
        Ok((self.extract)(output))
    }
}

/// The values of typed handles, as [`LazyRuntime::force_all`] gives those of plain ones.
#[track_caller]
pub fn force_all<Op: Eval, T>(
    runtime: &mut LazyRuntime<Op>,
    handles: impl IntoIterator<Item = Later<Op, T>>,
) -> Result<Vec<T>, Error<Op::Error>> {
    let handles = runtime.resolve_all(Vec::from_iter(handles), |handle| match &handle.source {
        Source::Delayed(delayed) => Some(delayed),
        Source::Ready(_) => None,
    })?;
    handles.into_iter().map(|handle| handle.force(runtime)).collect()
}

impl<Op: Eval, T> fmt::Debug for Later<Op, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.source {
            Source::Delayed(delayed) => f.debug_tuple("Later").field(delayed).finish(),
            Source::Ready(_) => f.debug_tuple("Later").finish_non_exhaustive(),
        }
    }
}

/// Gives a handle its type.
pub fn later<Op: Eval, T>(
    delayed: Result<Delayed<Op>, Error<Op::Error>>,
    extract: fn(Op::Output) -> T,
) -> Result<Later<Op, T>, Error<Op::Error>> {
    delayed.map(|delayed| Later { source: Source::Delayed(delayed), extract })
}

/// A handle to the result of a call that has run.
pub fn ready<Op: Eval, T>(
    output: Result<Op::Output, Error<Op::Error>>,
    extract: fn(Op::Output) -> T,
) -> Result<Later<Op, T>, Error<Op::Error>> {
    output.map(|output| Later { source: Source::Ready(Box::new(Mutex::new(output))), extract })
}
