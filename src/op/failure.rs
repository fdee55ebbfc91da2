//! One operation's failure, and its cause.

use std::error::Error as StdError;
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::calls::{Calls, Line};
use crate::drop_out_of_line::DropOutOfLine;
use crate::footprint::Footprint;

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
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
pub struct Failure<E>(Arc<Record<E>>);

struct Record<E> {
    facts: DropOutOfLine<Facts>,
    cause: Cause<E>,
}

/// All of a failure that does not depend on the type of its error, so that this is compiled once.
struct Facts {
    operation: &'static str,
    footprint: Footprint,
    issued_at: Line,
    forced_at: Line,
    merged: Calls,
    dropped: Calls,
}

impl Facts {
    fn new(
        operation: &'static str,
        footprint: &Footprint,
        issued_at: Line,
        forced_at: Line,
    ) -> DropOutOfLine<Self> {
        DropOutOfLine::new(Self {
            operation,
            footprint: footprint.clone(),
            issued_at,
            forced_at,
            merged: Calls::default(),
            dropped: Calls::default(),
        })
    }

    fn write(
        &self,
        f: &mut fmt::Formatter<'_>,
        what: &str,
        detail: &dyn fmt::Display,
    ) -> fmt::Result {
        let Self { operation, issued_at, forced_at, merged, dropped, .. } = self;
        write!(f, "`{operation}` (issued at {issued_at}, forced at {forced_at}) {what}{detail}")?;
        for (fate, calls) in [("merged into it", merged), ("dropped in its favour", dropped)] {
            if calls.count() > 0 {
                write!(f, "; {fate}: {calls}")?;
            }
        }
        Ok(())
    }

    fn write_escape(
        &self,
        f: &mut fmt::Formatter<'_>,
        nested: &str,
        outside: &Footprint,
    ) -> fmt::Result {
        let what = format!("{}, but its nested `{nested}` {outside}: ", self.footprint);
        self.write(f, &what, &"a nested operation must stay inside its parent's footprint")
    }
}

impl<E> Failure<E> {
    pub(crate) fn new(
        operation: &'static str,
        footprint: &Footprint,
        issued_at: Line,
        forced_at: Line,
        cause: Cause<E>,
    ) -> Self {
        let facts = Facts::new(operation, footprint, issued_at, forced_at);
        Self(Arc::new(Record { facts, cause }))
    }

    /// What its clones have in common, and no other failure has while they live.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Adds to the calls that are lost with it.
    pub(crate) fn add_lost(&mut self, merged: &Calls, dropped: &Calls) {
        let record = Arc::get_mut(&mut self.0).expect("a failure is complete before it is shared");
        record.facts.merged.add(merged);
        record.facts.dropped.add(dropped);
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
        let Record { facts, cause } = Arc::into_inner(self.0)?;
        let cause = match cause {
            Cause::Eval(error) => Cause::Eval(change(error)),
            Cause::Panic(message) => Cause::Panic(message),
            Cause::Escaped { nested, footprint } => Cause::Escaped { nested, footprint },
            Cause::Batch(problem) => Cause::Batch(problem),
            Cause::Forbidden => Cause::Forbidden,
            Cause::UnknownHandle => Cause::UnknownHandle,
        };
        let record = Record { facts, cause };
        Some(Failure(Arc::new(record)))
    }

    /// The operation's [`name`](crate::Reified::name).
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, i64::MAX))?;
    /// rt.submit(Add(0, 1))?; // overflows
    /// assert_eq!(rt.flush().unwrap_err().first().operation(), "Add");
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn operation(&self) -> &'static str {
        self.0.facts.operation
    }

    /// What the operation declared that it touches.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let error = rt.run(Fail(2)).unwrap_err();
    /// assert_eq!(*error.first().footprint(), Footprint::none().overwrites(CELLS, 2..3));
    /// # rt.discard();
    /// ```
    pub fn footprint(&self) -> &Footprint {
        &self.0.facts.footprint
    }

    /// The line that issued the operation. A nested operation has its parent's line, and a
    /// merged one that of its oldest part.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let line = line!() + 1;
    /// rt.submit(Fail(0))?;
    /// let error = rt.flush().unwrap_err();
    /// assert_eq!(error.first().issued_at().line(), line);
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn issued_at(&self) -> &'static Location<'static> {
        self.0.facts.issued_at
    }

    /// The line that made it run. If dropping the runtime did, the line that made the runtime.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Fail(0))?;
    /// let line = line!() + 1;
    /// let error = rt.run(Get(0)).unwrap_err();
    /// assert_eq!(error.first().forced_at().line(), line);
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn forced_at(&self) -> &'static Location<'static> {
        self.0.facts.forced_at
    }

    /// What went wrong.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Cause;
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let error = rt.run(Fail(0)).unwrap_err();
    /// assert!(matches!(error.first().cause(), Cause::Eval(own) if own.to_string() == "broken"));
    /// # rt.discard();
    /// ```
    #[must_use]
    pub fn cause(&self) -> &Cause<E> {
        &self.0.cause
    }

    /// The later calls that had been merged into the operation. Any of them may be the one at
    /// fault, and any may not have taken effect.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, i64::MAX))?;
    /// rt.submit(Add(0, 0))?;
    /// let line = line!() + 1;
    /// rt.submit(Add(0, 1))?; // merges into the line before, and makes it overflow
    /// let error = rt.flush().unwrap_err();
    /// assert_eq!(error.first().merged().lines()[0].line(), line);
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn merged(&self) -> &Calls {
        &self.0.facts.merged
    }

    /// The earlier writes that never ran, because the operation was going to overwrite them.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// rt.submit(Fail(0))?; // was going to overwrite the 7
    /// let error = rt.flush().unwrap_err();
    /// assert_eq!(error.first().dropped().count(), 1);
    /// assert_eq!(rt.discard().ran, [Fail(0)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn dropped(&self) -> &Calls {
        &self.0.facts.dropped
    }
}

impl<E> Clone for Failure<E> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<E: fmt::Display> fmt::Display for Failure<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Record { facts, cause } = &*self.0;
        let (what, detail): (_, &dyn fmt::Display) = match cause {
            Cause::Eval(error) => ("failed: ", error),
            Cause::Panic(message) => ("panicked: ", message),
            Cause::Escaped { nested, footprint } => {
                return facts.write_escape(f, nested, footprint);
            }
            Cause::Batch(problem) => ("failed with its batch: ", problem),
            Cause::Forbidden => ("was meant to stay lazy", &""),
            Cause::UnknownHandle => {
                ("is not in this runtime: ", &"it was discarded, or belongs to another")
            }
        };
        facts.write(f, what, detail)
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

/// The text of a panic, where it has one.
pub(crate) fn panic_message(payload: &(dyn std::any::Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().copied();
    let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("(a payload that is not text)").to_owned()
}

/// What is wrong with a batch that gave the wrong number of results.
pub(crate) fn miscount(results: usize, members: usize) -> String {
    format!("`eval_batch` gave {results} results for {members} operations")
}
