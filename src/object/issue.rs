//! Issuing calls.

use super::arguments::{Arguments, Held, Lent};
use super::error::{AnyError, CallError};
use super::forcing::Threads;
use super::handle::Object;
use super::objects::{Objects, or_panic};
use super::parts::{Made, Parts};
use super::shared::Outcome;
use super::threads::{Holds, Runs};
use super::uses::Naming;
use crate::Error;

/// # Calls
///
/// A call costs O(1) for each object that it names. Its closure runs when something that depends on it is read, so it must own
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
    #[track_caller]
    pub fn call<A, T, F>(&self, arguments: A, closure: F) -> Object<T, K>
    where
        A: Arguments<K>,
        T: 'static,
        F: FnOnce(Lent<'_, A, K>) -> T + 'static,
        K: Holds<T> + Runs<F>,
    {
        or_panic(self.make(arguments, closure, |value| Ok((value,)))).0
    }

    /// Delays a call that changes the objects which it names by `&mut` or [`Mutates`](super::Mutates).
    /// One that names none so is made for the sake of some effect that Rust cannot see, and is never dropped.
    ///
    /// # Panics
    ///
    /// As for [`call`](Self::call).
    #[track_caller]
    pub fn update<A, F>(&self, arguments: A, closure: F)
    where
        A: Arguments<K>,
        F: FnOnce(Lent<'_, A, K>) + 'static,
        K: Runs<F>,
    {
        or_panic(self.change(arguments, closure, Ok));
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
        let check = |returned: Result<T, E>| returned.map(|value| (value,)).map_err(CallError::new);
        Ok(self.make(arguments, closure, check)?.0)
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
        self.change(arguments, closure, |returned| returned.map_err(CallError::new))
    }

    /// Delays a call whose result is a tuple, and gives an object for each of its values. The call
    /// lives for as long as any of them.
    ///
    /// ```
    /// use lazy_effects::object::Objects;
    ///
    /// let objects = Objects::new();
    /// let number = objects.insert(17);
    /// let (quotient, remainder) = objects.call_parts(&number, |number| (number / 5, number % 5));
    /// drop(quotient);
    /// assert_eq!(remainder.into_inner(), 2);
    /// ```
    ///
    /// # Panics
    ///
    /// As for [`call`](Self::call).
    #[track_caller]
    pub fn call_parts<A, P, F>(&self, arguments: A, closure: F) -> P::Objects
    where
        A: Arguments<K>,
        P: Parts<K>,
        F: FnOnce(Lent<'_, A, K>) -> P + 'static,
        K: Runs<F>,
    {
        or_panic(self.make(arguments, closure, Ok::<P, _>))
    }

    /// [`call_parts`](Self::call_parts), for a closure that can fail.
    ///
    /// ```
    /// use lazy_effects::object::Objects;
    ///
    /// let objects = Objects::new();
    /// let (key, value) = objects.try_call_parts((), |()| "key".split_once('=').ok_or("no ="))?;
    /// assert!(key.try_into_inner().is_err() && value.try_into_inner().is_err());
    /// assert_eq!(objects.clear_failures().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`try_call`](Self::try_call).
    #[track_caller]
    pub fn try_call_parts<A, P, E, F>(
        &self,
        arguments: A,
        closure: F,
    ) -> Result<P::Objects, Error<CallError>>
    where
        A: Arguments<K>,
        P: Parts<K>,
        E: Into<AnyError> + 'static,
        F: FnOnce(Lent<'_, A, K>) -> Result<P, E> + 'static,
        K: Runs<F>,
    {
        self.make(arguments, closure, |returned| returned.map_err(CallError::new))
    }

    /// Issues a call that makes objects. `check` tells their values from a failure.
    #[track_caller]
    fn make<A, P, F, R>(
        &self,
        arguments: A,
        closure: F,
        check: impl FnOnce(R) -> Result<P, CallError> + Send + 'static,
    ) -> Outcome<P::Objects>
    where
        A: Arguments<K>,
        P: Parts<K>,
        F: FnOnce(Lent<'_, A, K>) -> R + 'static,
        K: Runs<F>,
    {
        let mut naming = Naming { bytes: size_of::<F>(), ..Naming::default() };
        let held = arguments.name(self, &mut naming);
        let mut made = Made::new();
        let objects = P::unmade(self, &mut made);
        let closure = K::erase(closure, |closure, values| {
            let returned = closure(held.lend(&mut values.iter_mut())?);
            check(returned)?.keep(values);
            Ok(())
        });
        let submitted = self.0.submit(closure, &naming, &made);
        // A value that is being returned would leak if this freed another, whose `Drop` panicked.
        drop(arguments);
        submitted.map(|()| objects)
    }

    /// Issues a call that makes nothing.
    #[track_caller]
    fn change<A, F, R>(
        &self,
        arguments: A,
        closure: F,
        check: impl FnOnce(R) -> Result<(), CallError> + Send + 'static,
    ) -> Outcome<()>
    where
        A: Arguments<K>,
        F: FnOnce(Lent<'_, A, K>) -> R + 'static,
        K: Runs<F>,
    {
        let mut naming = Naming { bytes: size_of::<F>(), ..Naming::default() };
        let held = arguments.name(self, &mut naming);
        let closure =
            K::erase(closure, |closure, values| check(closure(held.lend(&mut values.iter_mut())?)));
        let submitted = self.0.submit(closure, &naming, &[]);
        drop(arguments);
        submitted
    }
}
