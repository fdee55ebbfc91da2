//! How failures are reported.

use std::convert::Infallible;
use std::error::Error as StdError;
use std::panic::Location;
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, io, iter};

use crate::footprint::Footprint;
use crate::op::calls::{Calls, Line};

/// Why an operation failed. `E` is the instruction set's [`Eval::Error`](crate::Eval::Error).
#[derive(Debug)]
#[non_exhaustive]
pub enum Cause<E> {
    /// Its `eval` returned this error.
    Eval(E),
    /// Its `eval` panicked with this message.
    Panic(String),
    /// It issued a nested operation that reaches outside its own footprint.
    #[non_exhaustive]
    Escaped {
        /// The nested operation's name.
        nested: &'static str,
        /// The nested operation's footprint.
        footprint: Footprint,
    },
    /// Its batch went wrong as a whole, in this way, so it may or may not have taken effect.
    Batch(String),
    /// It would have been forced under a [`LazyGuard`](crate::inspect::LazyGuard). It is still
    /// pending.
    Forbidden,
    /// Its handle was given to a runtime that does not hold it: another runtime, or one that
    /// has discarded it.
    UnknownHandle,
}

/// One operation that failed. Clones share the same record.
pub struct Failure<E>(Arc<Record<E>>);

struct Record<E> {
    operation: &'static str,
    footprint: Footprint,
    issued_at: Line,
    forced_at: Line,
    cause: Cause<E>,
    merged: Calls,
    dropped: Calls,
}

impl<E> Failure<E> {
    pub(crate) fn new(
        operation: &'static str,
        footprint: &Footprint,
        issued_at: Line,
        forced_at: Line,
        cause: Cause<E>,
    ) -> Self {
        let (footprint, merged, dropped) = (footprint.clone(), Calls::default(), Calls::default());
        Self(Arc::new(Record {
            operation,
            footprint,
            issued_at,
            forced_at,
            cause,
            merged,
            dropped,
        }))
    }

    /// Adds to the calls that are lost with it.
    pub(crate) fn add_lost(&mut self, merged: &Calls, dropped: &Calls) {
        let record = Arc::get_mut(&mut self.0).expect("a failure is complete before it is shared");
        record.merged.add(merged);
        record.dropped.add(dropped);
    }

    /// Takes out the error that `eval` returned, and keeps its text. `None` if there is no such
    /// error, or the failure has been shared.
    pub(crate) fn surrender(&mut self) -> Option<E>
    where
        E: fmt::Display,
    {
        let cause = &mut Arc::get_mut(&mut self.0)?.cause;
        let Cause::Eval(error) = &*cause else { return None };
        let text = Cause::Panic(format!("{error} (the error itself went to its parent)"));
        if let Cause::Eval(error) = std::mem::replace(cause, text) { Some(error) } else { None }
    }

    /// The same failure with another type of error. `None` if it has been shared.
    pub(crate) fn map<F>(self, change: impl FnOnce(E) -> F) -> Option<Failure<F>> {
        let Record { operation, footprint, issued_at, forced_at, cause, merged, dropped } =
            Arc::into_inner(self.0)?;
        let cause = match cause {
            Cause::Eval(error) => Cause::Eval(change(error)),
            Cause::Panic(message) => Cause::Panic(message),
            Cause::Escaped { nested, footprint } => Cause::Escaped { nested, footprint },
            Cause::Batch(problem) => Cause::Batch(problem),
            Cause::Forbidden => Cause::Forbidden,
            Cause::UnknownHandle => Cause::UnknownHandle,
        };
        let record = Record { operation, footprint, issued_at, forced_at, cause, merged, dropped };
        Some(Failure(Arc::new(record)))
    }

    /// The operation's [`name`](crate::Reified::name).
    #[must_use]
    pub fn operation(&self) -> &'static str {
        self.0.operation
    }

    /// What the operation declared that it touches.
    pub fn footprint(&self) -> &Footprint {
        &self.0.footprint
    }

    /// The line that issued the operation. A nested operation has its parent's line, and a
    /// merged one that of its oldest part.
    #[must_use]
    pub fn issued_at(&self) -> &'static Location<'static> {
        self.0.issued_at
    }

    /// The line that made it run. If dropping the runtime did, the line that made the runtime.
    #[must_use]
    pub fn forced_at(&self) -> &'static Location<'static> {
        self.0.forced_at
    }

    /// What went wrong.
    #[must_use]
    pub fn cause(&self) -> &Cause<E> {
        &self.0.cause
    }

    /// The later calls that had been merged into the operation. Any of them may be the one at
    /// fault, and any may not have taken effect.
    #[must_use]
    pub fn merged(&self) -> &Calls {
        &self.0.merged
    }

    /// The earlier writes that never ran, because the operation was going to overwrite them.
    #[must_use]
    pub fn dropped(&self) -> &Calls {
        &self.0.dropped
    }
}

impl<E> Clone for Failure<E> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<E: fmt::Display> fmt::Display for Failure<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Record { operation, footprint, issued_at, forced_at, cause, merged, dropped } =
            &*self.0;
        write!(f, "`{operation}` (issued at {issued_at}, forced at {forced_at}) ")?;
        match cause {
            Cause::Eval(error) => write!(f, "failed: {error}"),
            Cause::Panic(message) => write!(f, "panicked: {message}"),
            Cause::Escaped { nested, footprint: outside } => write!(
                f,
                "{footprint}, but its nested `{nested}` {outside}: a nested operation must stay \
                 inside its parent's footprint"
            ),
            Cause::Batch(problem) => write!(f, "failed with its batch: {problem}"),
            Cause::Forbidden => f.write_str("was meant to stay lazy"),
            Cause::UnknownHandle => {
                f.write_str("is not in this runtime: it was discarded, or belongs to another")
            }
        }?;
        for (what, calls) in [("merged into it", merged), ("dropped in its favour", dropped)] {
            if calls.count() > 0 {
                write!(f, "; {what}: {calls}")?;
            }
        }
        Ok(())
    }
}

impl<E: fmt::Display> fmt::Debug for Failure<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<E: StdError + 'static> StdError for Failure<E> {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        match self.cause() {
            Cause::Eval(error) => Some(error),
            _ => None,
        }
    }
}

/// One or more [`Failure`]s, oldest first.
///
/// [`source`](StdError::source) is the error that the first one's `eval` returned.
pub struct Error<E>(Arc<Report<E>>);

struct Report<E> {
    /// Never empty.
    failures: Vec<Failure<E>>,
    blocked: usize,
    held_up: Calls,
    /// Whether an earlier call has returned these failures already.
    is_repeat: bool,
}

impl<E> Error<E> {
    pub(crate) fn new(failures: Vec<Failure<E>>) -> Self {
        assert!(!failures.is_empty(), "an error has a failure");
        Self(Arc::new(Report { failures, blocked: 0, held_up: Calls::default(), is_repeat: false }))
    }

    pub(crate) fn holding_up(self, blocked: usize, held_up: Calls) -> Self {
        self.with(|report| (report.blocked, report.held_up) = (blocked, held_up))
    }

    pub(crate) fn repeated(self, is_repeat: bool) -> Self {
        self.with(|report| report.is_repeat = is_repeat)
    }

    fn with(mut self, change: impl FnOnce(&mut Report<E>)) -> Self {
        change(Arc::get_mut(&mut self.0).expect("an error is complete before it is shared"));
        self
    }

    /// The oldest failure.
    #[must_use]
    pub fn first(&self) -> &Failure<E> {
        &self.0.failures[0]
    }

    /// Every failure.
    #[must_use]
    pub fn failures(&self) -> &[Failure<E>] {
        &self.0.failures
    }

    /// How many operations a flush had to leave pending because they depend on a failure.
    #[must_use]
    pub fn blocked(&self) -> usize {
        self.0.blocked
    }

    /// The calls that those operations stand for: their own, and any that were merged into them
    /// or dropped in their favour.
    #[must_use]
    pub fn held_up(&self) -> &Calls {
        &self.0.held_up
    }
}

impl Error<Infallible> {
    /// Unwraps the result of a call on an instruction set that cannot fail, so that a wrapper's
    /// methods need not return `Result`.
    ///
    /// # Panics
    ///
    /// On an error, which for such a set is a bug: an earlier panic, a false footprint, a foreign
    /// handle or a guard's refusal.
    #[inline]
    #[track_caller]
    pub fn or_panic<T>(result: Result<T, Self>) -> T {
        match result {
            Ok(value) => value,
            Err(error) => panic!("{error}"),
        }
    }
}

impl<E> From<Failure<E>> for Error<E> {
    fn from(failure: Failure<E>) -> Self {
        Self::new(vec![failure])
    }
}

impl<E> Clone for Error<E> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<E: fmt::Display> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.failures() {
            [only] => write!(f, "{only}")?,
            all => {
                write!(f, "{} operations failed:", all.len())?;
                all.iter().try_for_each(|failure| write!(f, "\n  {failure}"))?;
            }
        }
        let held_up = self.held_up();
        match self.blocked() {
            0 if self.0.is_repeat => f.write_str(
                "\nThis failure was reported before. It holds up whatever depends on it until \
                 `clear_failures` is called",
            ),
            0 => Ok(()),
            1 => write!(f, "\n1 operation that depends on this has not run: {held_up}"),
            count => write!(f, "\n{count} operations that depend on this have not run: {held_up}"),
        }
    }
}

// `unwrap` and a `main` that returns `Err` print this form.
impl<E: fmt::Display> fmt::Debug for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<E: StdError + 'static> StdError for Error<E> {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.first().source()
    }
}

/// Keeps the [`io::ErrorKind`] of the first I/O error among the causes.
impl<E: StdError + Send + Sync + 'static> From<Error<E>> for io::Error {
    fn from(error: Error<E>) -> Self {
        let kind = iter::successors(error.source(), |&cause| cause.source())
            .find_map(|cause| cause.downcast_ref::<io::Error>())
            .map_or(io::ErrorKind::Other, io::Error::kind);
        Self::new(kind, error)
    }
}

/// The error of [`LazyRuntime::finish`](crate::LazyRuntime::finish): every failure, and the
/// state with all unaffected work done.
pub struct FinishError<State, E> {
    error: Error<E>,
    // Never locked. It makes the error `Sync`, as `anyhow` asks, for a state that is only `Send`.
    state: Box<Mutex<State>>,
}

impl<State, E> FinishError<State, E> {
    pub(crate) fn new(error: Error<E>, state: State) -> Self {
        Self { error, state: Box::new(Mutex::new(state)) }
    }

    /// The failures.
    #[must_use]
    pub fn error(&self) -> &Error<E> {
        &self.error
    }

    /// Recovers the state.
    #[must_use]
    pub fn into_state(self) -> State {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<State, E> From<FinishError<State, E>> for Error<E> {
    fn from(unfinished: FinishError<State, E>) -> Self {
        unfinished.error
    }
}

impl<State, E: StdError + Send + Sync + 'static> From<FinishError<State, E>> for io::Error {
    fn from(unfinished: FinishError<State, E>) -> Self {
        unfinished.error.into()
    }
}

impl<State, E: fmt::Display> fmt::Display for FinishError<State, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl<State, E: fmt::Display> fmt::Debug for FinishError<State, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<State, E: StdError + 'static> StdError for FinishError<State, E> {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.error.source()
    }
}

/// The text of a panic, where it has one.
pub(crate) fn panic_message(payload: &(dyn std::any::Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().copied();
    let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("(a payload that is not text)").to_owned()
}
