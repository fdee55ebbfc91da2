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
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let name = objects.insert("Al");
    /// assert_eq!(objects.stats().submitted, 0); // it is no call
    /// assert_eq!(name.into_inner(), "Al");
    /// ```
    #[track_caller]
    pub fn insert<T: 'static>(&self, value: T) -> Object<T, K>
    where
        K: Holds<T>,
    {
        Object::new(self, Some(K::keep(value)))
    }

    /// Delays a call whose result is a new object.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let (six, seven) = (objects.insert(6), objects.insert(7));
    /// let product = objects.call((&six, &seven), |(a, b)| a * b);
    /// let _sum = objects.call((&six, &seven), |(a, b)| a + b);
    /// assert_eq!(product.into_inner(), 42);
    /// assert_eq!(objects.stats().pending, 1); // the sum
    /// ```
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
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let mut list = objects.insert(vec![1]);
    /// objects.update(&mut list, |list| list.push(2));
    /// assert_eq!(objects.stats().pending, 1);
    /// assert_eq!(list.into_inner(), [1, 2]);
    /// ```
    ///
    /// # Panics
    ///
    /// If it has to run now, as in strict mode, and depends on a failure.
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
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let number = objects.try_call((), |()| "12a".parse::<u32>())?; // nothing has run
    /// assert!(number.try_into_inner().unwrap_err().to_string().contains("invalid digit"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let mut stack = objects.insert(Vec::<u32>::new());
    /// objects.try_update(&mut stack, |stack| stack.pop().map(drop).ok_or("it is empty"))?;
    /// assert!(stack.try_with(Vec::len).unwrap_err().to_string().contains("it is empty"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Only if it has to run now, as in strict mode, and fails or depends on a failure.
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
    /// If it has to run now, as in strict mode, and depends on a failure.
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
    /// Only if it has to run now, as in strict mode, and fails or depends on a failure.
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
