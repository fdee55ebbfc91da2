//! Copying a borrowed argument, if its type allows.

use std::borrow::Borrow;
use std::convert::Infallible;
use std::marker::PhantomData;
use std::ops::Deref;

use super::probe::{Last, Probe, Second};

/// The type of the field that stands for a `&T`.
pub type Kept<T, const CAN_COPY: bool> = <Copying<CAN_COPY> as Keep<T>>::Kept;

pub struct Copying<const CAN_COPY: bool>;

pub trait Keep<T: ?Sized> {
    type Kept;
}

impl<T: ?Sized + ToOwned> Keep<T> for Copying<true> {
    type Kept = T::Owned;
}

impl<T: ?Sized> Keep<T> for Copying<false> {
    type Kept = Uncopied<T>;
}

/// Has no values. It lets the code that would delay a call compile, though that call runs at once.
pub struct Uncopied<T: ?Sized>(Infallible, PhantomData<fn(&T)>);

impl<T: ?Sized> Clone for Uncopied<T> {
    fn clone(&self) -> Self {
        match self.0 {}
    }
}

impl<T: ?Sized> Deref for Uncopied<T> {
    type Target = T;

    fn deref(&self) -> &T {
        match self.0 {}
    }
}

impl<T: ?Sized> Borrow<T> for Uncopied<T> {
    fn borrow(&self) -> &T {
        self
    }
}

/// A constant is not found through `Deref`, but an inherent one does come before a trait's.
pub trait CannotCopy {
    const CAN_COPY: bool = false;
}

impl<T: ?Sized> CannotCopy for Probe<T> {}

impl<T: ?Sized + ToOwned> Probe<T> {
    pub const CAN_COPY: bool = true;

    #[inline]
    pub fn can_copy(&self) -> bool {
        true
    }

    #[inline]
    pub fn copy(&self, value: &T) -> T::Owned {
        value.to_owned()
    }

    #[inline]
    pub fn copy_to_field(&self, value: &T) -> T::Owned {
        value.to_owned()
    }

    pub fn optional_as_field(&self, value: Option<&T>) -> Option<T::Owned> {
        value.map(T::to_owned)
    }
}

impl<T: ?Sized> Last<T> {
    #[inline]
    pub fn can_copy(&self) -> bool {
        false
    }

    pub fn copy(&self, value: &T) -> Uncopied<T> {
        self.copy_to_field(value)
    }

    /// The field of a generic slice is a `Vec`, whether or not its elements can be cloned.
    pub fn copy_to_field<Field>(&self, _: &T) -> Field {
        unreachable!("a call whose argument cannot be copied runs at once")
    }

    pub fn optional_as_field<'a>(&self, value: Option<&'a T>) -> Option<&'a T> {
        value
    }

    #[inline]
    pub fn as_field<'a>(&self, value: &'a T, _: &mut Option<()>) -> &'a T {
        value
    }
}

impl<T: Clone> Probe<T> {
    /// The argument with the type that annotations know it by. Only if that differs, as `String`
    /// does from `str`, is a copy put in the spare place.
    #[inline]
    pub fn as_field<'a>(&self, value: &'a T, _: &mut Option<()>) -> &'a T {
        value
    }
}

impl<T: ?Sized + ToOwned> Second<T> {
    pub fn as_field<'a>(&self, value: &T, spare: &'a mut Option<T::Owned>) -> &'a T::Owned {
        spare.insert(value.to_owned())
    }
}
