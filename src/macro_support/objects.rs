//! What the handles of `#[lazify(…, objects)]` ask about types, and do with errors.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};

use super::probe::{Last, Probe, Second, Third, answers};
use crate::Error;
use crate::object::CallError;

type AnyError = Box<dyn StdError + Send + Sync>;

#[inline]
#[track_caller]
pub fn or_panic<T>(outcome: Result<T, Error<CallError>>) -> T {
    match outcome {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

answers! { is_default_or_clone():
    Probe[Default] => true,
    Second[Clone] => true,
    Last[Sized] => false,
}

answers! { is_sync():
    Probe[Sync] => true,
    Last[Sized] => false,
}

// Bindings also fail with `()`, with a bare code, or with a box that is not `Send`. Of those the text is kept.

impl<E: Into<AnyError>> Probe<E> {
    pub fn boxed(&self, error: E) -> AnyError {
        error.into()
    }
}

impl<E: Display> Second<E> {
    pub fn boxed(&self, error: E) -> AnyError {
        error.to_string().into()
    }
}

impl<E: Debug> Third<E> {
    pub fn boxed(&self, error: E) -> AnyError {
        format!("{error:?}").into()
    }
}
