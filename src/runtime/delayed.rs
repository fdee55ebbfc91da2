//! Handles to results that do not exist yet.

use std::fmt;

use super::result_slot::ResultSlot;
use crate::op::calls::Line;
use crate::op::error::Error;
use crate::op::eval::Eval;

/// The result of an operation given to [`delay`](crate::LazyRuntime::delay), as of that
/// operation's place in the program. [`force`](crate::LazyRuntime::force) it to get it.
///
/// Dropping the handle cancels the operation only if that is [pure](crate::Reified::is_pure).
/// Any other may then be merged, or dropped as dead.
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`.
#[must_use = "use `submit` when the result is not wanted, so that the operation can merge"]
pub struct Delayed<Op: Eval> {
    pub(super) slot: ResultSlot<Op::Output, Op::Error>,
    pub(super) name: &'static str,
    pub(super) issued_at: Line,
}

impl<Op: Eval> Delayed<Op> {
    /// Whether the operation has run.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// let handle = rt.delay(Get(0))?;
    /// assert!(!handle.is_ready());
    /// rt.run(Set(0, 7))?; // the read has to run before this
    /// assert!(handle.is_ready());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn is_ready(&self) -> bool {
        self.slot.lock().result.is_some()
    }

    /// The result if the operation has run, which needs no runtime; or else the handle again.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Set(0, 7))?;
    /// let handle = rt.delay(Get(0))?;
    /// let handle = handle.try_take().unwrap_err(); // it has not run
    ///
    /// rt.finish()?;
    /// assert_eq!(handle.try_take().unwrap()?, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_take(self) -> Result<Result<Op::Output, Error<Op::Error>>, Self> {
        let answer = self.slot.take_result();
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
