//! The inside of a handle that `#[lazify(…, objects)]` writes.

use std::convert::Infallible;
use std::fmt;

use super::probe::{Last, Probe, Second};
use crate::Error;
use crate::object::{CallError, Local, Object, Objects, Threads};

type Outcome<T> = Result<T, Error<CallError>>;

const IS_FILLED: &str = "a loan gives the value back before the handle is used again";

/// An object whose value can be lent to a call that runs at once.
pub struct Slot<T, K: Threads>(Option<Object<T, K>>);

/// Lets one handle's methods reach the slot of another's.
pub trait Handle<T, K: Threads> {
    fn slot(&mut self) -> &mut Slot<T, K>;
}

impl<T, K: Threads> Slot<T, K> {
    #[inline]
    pub fn new(object: Object<T, K>) -> Self {
        Self(Some(object))
    }

    #[inline]
    pub fn object(&self) -> &Object<T, K> {
        self.0.as_ref().expect(IS_FILLED)
    }

    #[inline]
    pub fn object_mut(&mut self) -> &mut Object<T, K> {
        self.0.as_mut().expect(IS_FILLED)
    }

    #[inline]
    pub fn into_object(self) -> Object<T, K> {
        self.0.expect(IS_FILLED)
    }
}

impl<T, K: Threads> fmt::Debug for Slot<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.object().fmt(f)
    }
}

/// A value that is out of its slot. It goes back even if the call panics.
pub struct Loan<'a, T, K: Threads> {
    slot: &'a mut Slot<T, K>,
    objects: Objects<K>,
    value: Option<T>,
    insert: fn(&Objects<K>, T) -> Object<T, K>,
}

impl<T, K: Threads> Loan<'_, T, K> {
    pub fn value(&mut self) -> &mut T {
        self.value.as_mut().expect("it is taken only by `drop`")
    }
}

impl<T, K: Threads> Drop for Loan<'_, T, K> {
    fn drop(&mut self) {
        self.slot.0 = self.value.take().map(|value| (self.insert)(&self.objects, value));
    }
}

macro_rules! lend_from {
    ($threads:ty, $($bound:tt)*) => {
        impl<T: $($bound)*> Slot<T, $threads> {
            #[track_caller]
            pub fn lend(&mut self) -> Outcome<Loan<'_, T, $threads>> {
                let objects = self.object().objects().clone();
                // Taking the value would lose it on a failure, so first wait as a writer would.
                objects.try_update(self.object_mut(), |_| Ok::<_, Infallible>(()))?;
                self.object().try_with(|_| ())?;
                let value = Some(self.0.take().expect(IS_FILLED).into_inner());
                Ok(Loan { slot: self, objects, value, insert: Objects::insert })
            }
        }
    };
}

lend_from!(Local, 'static);
#[cfg(feature = "parallel")]
lend_from!(crate::object::Parallel, Send + Sync + 'static);

#[inline]
#[track_caller]
pub fn or_panic<T>(outcome: Outcome<T>) -> T {
    match outcome {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// The error of a call that was issued only to fail, with what a call that ran at once returned.
#[track_caller]
pub fn failure_of<K: Threads>(call: Outcome<Object<Infallible, K>>) -> Error<CallError> {
    let Err(error) = match call {
        Ok(object) => object.try_with(|never| *never),
        Err(error) => Err(error),
    };
    error
}

// A delayed call is only lent its objects, so to consume one it must leave a value behind.

impl<T: Default> Probe<T> {
    #[inline]
    pub fn can_take(&self) -> bool {
        true
    }

    #[inline]
    pub fn take(&self, value: &mut T) -> T {
        std::mem::take(value)
    }
}

impl<T: Clone> Second<T> {
    #[inline]
    pub fn can_take(&self) -> bool {
        true
    }

    #[inline]
    pub fn take(&self, value: &mut T) -> T {
        value.clone()
    }
}

impl<T> Last<T> {
    #[inline]
    pub fn can_take(&self) -> bool {
        false
    }

    pub fn take(&self, _: &mut T) -> T {
        unreachable!("a call that cannot take its object runs at once")
    }
}
