//! The errors of a runtime's calls.

use std::collections::HashSet;
use std::convert::Infallible;
use std::error::Error as StdError;
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, io, iter};

use super::calls::Calls;
use super::failure::Failure;

/// One or more [`Failure`]s, oldest first.
///
/// [`source`](StdError::source) is the error that the first one's `eval` returned.
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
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

    /// All their failures, each once, unless there is none.
    pub(crate) fn joined(errors: &[Self]) -> Option<Self> {
        let mut seen = HashSet::new();
        let failures =
            errors.iter().flat_map(Self::failures).filter(|failure| seen.insert(failure.address()));
        (!errors.is_empty()).then(|| Self::new(failures.cloned().collect()))
    }

    pub(crate) fn holding_up(self, blocked: usize, held_up: Calls) -> Self {
        self.with(|report| {
            report.blocked = blocked;
            report.held_up = held_up;
        })
    }

    pub(crate) fn repeated(self, is_repeat: bool) -> Self {
        self.with(|report| report.is_repeat = is_repeat)
    }

    fn with(mut self, change: impl FnOnce(&mut Report<E>)) -> Self {
        change(Arc::get_mut(&mut self.0).expect("an error is complete before it is shared"));
        self
    }

    /// The oldest failure.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// let error = rt.run(Get(0)).unwrap_err();
    /// assert_eq!(error.first().operation(), "Fail"); // not the read that met it
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn first(&self) -> &Failure<E> {
        &self.0.failures[0]
    }

    /// Every failure.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// rt.submit(Fail(1))?;
    /// assert_eq!(rt.flush().unwrap_err().failures().len(), 2);
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn failures(&self) -> &[Failure<E>] {
        &self.0.failures
    }

    /// How many operations a flush had to leave pending because they depend on a failure.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// rt.submit(Add(0, 1))?;
    /// rt.submit(Add(1, 1))?; // another cell, so it runs
    /// assert_eq!(rt.flush().unwrap_err().blocked(), 1);
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn blocked(&self) -> usize {
        self.0.blocked
    }

    /// The calls that those operations stand for: their own, and any that were merged into them
    /// or dropped in their favour.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// rt.submit(Add(0, 1))?;
    /// rt.submit(Add(0, 2))?; // merges into the line before
    /// let error = rt.flush().unwrap_err();
    /// assert_eq!((error.blocked(), error.held_up().count()), (1, 2));
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn held_up(&self) -> &Calls {
        &self.0.held_up
    }
}

impl Error<Infallible> {
    /// Unwraps the result of a call on an instruction set that cannot fail, so that a wrapper's
    /// methods need not return `Result`.
    ///
    /// The example uses `Square`, from the section on threads of
    /// [`LazyRuntime`](crate::LazyRuntime).
    ///
    /// ```
    #[doc = include_str!("../doc_examples/squares.txt")]
    /// use lazy_effects::Error;
    ///
    /// let mut rt = LazyRuntime::new(Cells::new(SAMPLES, vec![3, 4]));
    /// // The `Error` of `Square` is `Infallible`.
    /// let sum: u64 = Error::or_panic(rt.run(Square(0..2)));
    /// assert_eq!(sum, 9 + 16);
    /// ```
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
        let Report { failures, blocked, held_up, is_repeat } = &*self.0;
        write_failures(f, failures.len(), &|at| &failures[at])?;
        write_consequence(f, *blocked, held_up, *is_repeat)
    }
}

fn write_failures<'a>(
    f: &mut fmt::Formatter<'_>,
    count: usize,
    failure: &dyn Fn(usize) -> &'a dyn fmt::Display,
) -> fmt::Result {
    if count == 1 {
        return write!(f, "{}", failure(0));
    }
    write!(f, "{count} operations failed:")?;
    (0..count).try_for_each(|at| write!(f, "\n  {}", failure(at)))
}

fn write_consequence(
    f: &mut fmt::Formatter<'_>,
    blocked: usize,
    held_up: &Calls,
    is_repeat: bool,
) -> fmt::Result {
    match blocked {
        0 if is_repeat => f.write_str(
            "\nThis failure was reported before. It holds up whatever depends on it until \
             `clear_failures` is called",
        ),
        0 => Ok(()),
        1 => write!(f, "\n1 operation that depends on this has not run: {held_up}"),
        count => write!(f, "\n{count} operations that depend on this have not run: {held_up}"),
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
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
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
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// let unfinished = rt.finish().unwrap_err();
    /// assert_eq!(unfinished.error().first().operation(), "Fail");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn error(&self) -> &Error<E> {
        &self.error
    }

    /// Recovers the state.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// rt.submit(Set(1, 8))?;
    /// let sheet = rt.finish().unwrap_err().into_state();
    /// assert_eq!(sheet.cells, [0, 8, 0, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
