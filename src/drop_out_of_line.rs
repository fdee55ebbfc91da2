//! Keeping the code that drops a large value out of users' programs.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

/// A `T` that is dropped by one call. The compiler otherwise writes out the dropping of a value, and
/// of all that it owns, in every crate that holds one. That would add a quarter to a small program's build.
#[derive(Debug)]
pub(crate) struct DropOutOfLine<T>(ManuallyDrop<Option<T>>);

const HAS_VALUE: &str = "the value stays until this is consumed";

impl<T> DropOutOfLine<T> {
    #[inline]
    pub fn new(value: T) -> Self {
        Self(ManuallyDrop::new(Some(value)))
    }

    pub fn into_inner(mut self) -> T {
        self.0.take().expect(HAS_VALUE)
    }
}

impl<T> Deref for DropOutOfLine<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.as_ref().expect(HAS_VALUE)
    }
}

impl<T> DerefMut for DropOutOfLine<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.0.as_mut().expect(HAS_VALUE)
    }
}

impl<T> Drop for DropOutOfLine<T> {
    // Other crates link to this crate's copy of a generic function only if it is never inlined.
    #[inline(never)]
    fn drop(&mut self) {
        *self.0 = None;
    }
}

impl<T: Clone> Clone for DropOutOfLine<T> {
    fn clone(&self) -> Self {
        Self::new(T::clone(self))
    }
}
