//! Why a call on objects failed.

use std::error::Error;
use std::fmt;

pub(super) type AnyError = Box<dyn Error + Send + Sync>;

/// What the closure of a `try_` call returned; or else that an object does not exist, because the
/// call that was to make it failed.
#[derive(Debug)]
pub struct CallError(Option<AnyError>);

impl CallError {
    pub(super) const UNMADE: Self = Self(None);

    pub(super) fn new(error: impl Into<AnyError>) -> Self {
        Self(Some(error.into()))
    }

    /// What the closure returned, if that is an `E`.
    ///
    /// ```
    /// use std::num::{IntErrorKind, ParseIntError};
    /// use lazy_effects::{Cause, object::Objects};
    ///
    /// let number = Objects::new().try_call((), |()| "300".parse::<u8>())?;
    /// let error = number.try_into_inner().unwrap_err();
    /// let Cause::Eval(cause) = error.first().cause() else { panic!("{error}") };
    /// assert_eq!(cause.downcast_ref().map(ParseIntError::kind), Some(&IntErrorKind::PosOverflow));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.0.as_ref()?.downcast_ref()
    }
}

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(error) => error.fmt(f),
            None => f.write_str("it needs an object that was never made, because that call failed"),
        }
    }
}

impl Error for CallError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.as_ref().map(|error| &**error as _)
    }
}
