//! Handles to results that do not exist yet.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::context::Eval;
use crate::error::{Error, Line};
use crate::trace::Key;

pub(super) type Answer<Op> = Result<<Op as Eval>::Output, Error<<Op as Eval>::Error>>;

/// Where a delayed operation leaves its result. The handle shares it with the trace, so the
/// trace can tell when the handle is gone.
pub(super) struct Mailbox<Op: Eval>(Mutex<Option<Answer<Op>>>);

impl<Op: Eval> Mailbox<Op> {
    pub fn new(answer: Option<Answer<Op>>) -> Arc<Self> {
        Arc::new(Self(Mutex::new(answer)))
    }

    pub fn open(&self) -> MutexGuard<'_, Option<Answer<Op>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The result of an operation given to [`delay`](crate::LazyRuntime::delay), as of that
/// operation's place in the program. [`force`](crate::LazyRuntime::force) it to get it.
///
/// Dropping the handle does not cancel the operation. It lets it be merged or dropped as dead.
#[must_use = "use `submit` when the result is not wanted, so that the operation can merge"]
pub struct Delayed<Op: Eval> {
    pub(super) key: Key,
    pub(super) mailbox: Arc<Mailbox<Op>>,
    pub(super) name: &'static str,
    pub(super) issued_at: Line,
}

impl<Op: Eval> Delayed<Op> {
    /// Whether the operation has run.
    #[must_use]
    pub fn is_ready(&self) -> bool {
        self.mailbox.open().is_some()
    }

    /// The result if the operation has run, which needs no runtime; or else the handle again.
    pub fn try_take(self) -> Result<Result<Op::Output, Error<Op::Error>>, Self> {
        let answer = self.mailbox.open().take();
        answer.ok_or(self)
    }
}

impl<Op: Eval> fmt::Debug for Delayed<Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Delayed")
            .field("operation", &self.name)
            .field("ready", &self.is_ready())
            .finish_non_exhaustive()
    }
}
