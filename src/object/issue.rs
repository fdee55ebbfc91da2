//! Issuing calls.

use std::marker::PhantomData;

use super::arguments::{Arguments, Held, Lent};
use super::call::Call;
use super::closure::{Closure, Runner, Runs, Values};
use super::error::{AnyError, CallError};
use super::forcing::Threads;
use super::handle::Object;
use super::objects::{Objects, or_panic};
use super::shared::Outcome;
use super::store::Uses;
use super::threads::{Holds, Keeping};
use crate::Error;

/// # Calls
///
/// A call costs O(1). Its closure runs when something that depends on it is read, so it must own
/// what it captures: write `move`.
impl<K: Threads> Objects<K> {
    /// Makes an object of a value that exists already.
    #[track_caller]
    pub fn insert<T: 'static>(&self, value: T) -> Object<T, K>
    where
        K: Holds<T>,
    {
        Object::new(self, Some(K::keep(value)))
    }

    /// Delays a call whose result is a new object.
    ///
    /// # Panics
    ///
    /// If it has to run now, as in strict mode, and depends on a failure.
    #[inline]
    #[track_caller]
    pub fn call<A, T, F>(&self, arguments: A, closure: F) -> Object<T, K>
    where
        A: Arguments<K>,
        T: 'static,
        F: FnOnce(Lent<'_, A, K>) -> T + 'static,
        K: Holds<T> + Runs<F>,
    {
        or_panic(self.make::<A, T, F, Plain>(arguments, closure))
    }

    /// Delays a call that changes the objects which it names by `&mut`. One that names none is made
    /// for the sake of some effect that Rust cannot see, and is never dropped.
    ///
    /// # Panics
    ///
    /// As for [`call`](Self::call).
    #[inline]
    #[track_caller]
    pub fn update<A, F>(&self, arguments: A, closure: F)
    where
        A: Arguments<K>,
        F: FnOnce(Lent<'_, A, K>) + 'static,
        K: Runs<F>,
    {
        or_panic(self.change::<A, F, Plain>(arguments, closure));
    }

    /// [`call`](Self::call), for a closure that can fail. Its error comes when the object is read,
    /// and names this line.
    ///
    /// # Errors
    ///
    /// Only if it has to run now, as in strict mode, and fails or depends on a failure.
    #[track_caller]
    pub fn try_call<A, T, E, F>(
        &self,
        arguments: A,
        closure: F,
    ) -> Result<Object<T, K>, Error<CallError>>
    where
        A: Arguments<K>,
        T: 'static,
        E: Into<AnyError> + 'static,
        F: FnOnce(Lent<'_, A, K>) -> Result<T, E> + 'static,
        K: Holds<T> + Runs<F>,
    {
        self.make::<A, T, F, Fallible<E>>(arguments, closure)
    }

    /// [`update`](Self::update), for a closure that can fail.
    ///
    /// # Errors
    ///
    /// As for [`try_call`](Self::try_call).
    #[track_caller]
    pub fn try_update<A, E, F>(&self, arguments: A, closure: F) -> Result<(), Error<CallError>>
    where
        A: Arguments<K>,
        E: Into<AnyError> + 'static,
        F: FnOnce(Lent<'_, A, K>) -> Result<(), E> + 'static,
        K: Runs<F>,
    {
        self.change::<A, F, Fallible<E>>(arguments, closure)
    }

    #[inline]
    #[track_caller]
    fn make<A, T, F, R>(&self, arguments: A, closure: F) -> Outcome<Object<T, K>>
    where
        A: Arguments<K>,
        T: 'static,
        F: FnOnce(Lent<'_, A, K>) -> R::Of<T> + 'static,
        R: Returns,
        K: Holds<T> + Runs<F>,
    {
        let mut object = Object::new(self, None);
        self.issue::<F, Making<A::Held, T, R>>((arguments, &mut object), closure)?;
        Ok(object)
    }

    #[inline]
    #[track_caller]
    fn change<A, F, R>(&self, arguments: A, closure: F) -> Outcome<()>
    where
        A: Arguments<K>,
        F: FnOnce(Lent<'_, A, K>) -> R::Of<()> + 'static,
        R: Returns,
        K: Runs<F>,
    {
        self.issue::<F, Changing<A::Held, R>>(arguments, closure)
    }

    #[inline]
    #[track_caller]
    fn issue<F, R>(&self, arguments: impl Arguments<K>, closure: F) -> Outcome<()>
    where
        F: 'static,
        R: Runner<K, F>,
        K: Runs<F>,
    {
        let (mut uses, bytes) = (Uses::new(), size_of::<F>().saturating_add(self.0.weight.take()));
        arguments.name(self, &mut uses);
        self.0.submit(Call { closure: Closure::new::<F, R>(closure), uses, bytes })
    }

    /// For generated code only: the next call holds this much heap memory.
    #[doc(hidden)]
    pub fn weigh_next_call(&self, bytes: usize) {
        self.0.weight.set(bytes);
    }
}

/// How a closure gives its result.
trait Returns: 'static {
    type Of<T>;

    fn check<T>(returned: Self::Of<T>) -> Result<T, CallError>;
}

struct Plain;

struct Fallible<E>(PhantomData<E>);

impl Returns for Plain {
    type Of<T> = T;

    #[inline]
    fn check<T>(returned: T) -> Result<T, CallError> {
        Ok(returned)
    }
}

impl<E: Into<AnyError> + 'static> Returns for Fallible<E> {
    type Of<T> = Result<T, E>;

    fn check<T>(returned: Result<T, E>) -> Result<T, CallError> {
        returned.map_err(CallError::new)
    }
}

/// Runs a closure on objects of the shape `H`.
struct Changing<H, R>(PhantomData<(H, R)>);

/// The same, with the result going to the last of the values.
struct Making<H, T, R>(PhantomData<(H, T, R)>);

impl<K, H, F, R> Runner<K, F> for Changing<H, R>
where
    K: Keeping,
    H: Held,
    F: FnOnce(H::Lent<'_>) -> R::Of<()>,
    R: Returns,
{
    #[inline]
    fn run(closure: F, values: &mut Values<K>) -> Result<(), CallError> {
        R::check(closure(H::lend::<K>(&mut values.iter_mut())?))
    }
}

impl<K, H, T, F, R> Runner<K, F> for Making<H, T, R>
where
    K: Holds<T>,
    H: Held,
    F: FnOnce(H::Lent<'_>) -> R::Of<T>,
    R: Returns,
{
    #[inline]
    fn run(closure: F, values: &mut Values<K>) -> Result<(), CallError> {
        let (made, inputs) = values.split_last_mut().expect("what a call makes is its last use");
        *made = Some(K::keep(R::check(closure(H::lend::<K>(&mut inputs.iter_mut())?))?));
        Ok(())
    }
}
