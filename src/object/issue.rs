//! Issuing calls.

use super::arguments::{Arguments, Held, Lent};
use super::call::Call;
use super::error::{AnyError, CallError};
use super::forcing::Threads;
use super::handle::Object;
use super::objects::{Objects, or_panic};
use super::shared::Outcome;
use super::threads::{Holds, Runs, Values};
use super::uses::Uses;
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
    #[track_caller]
    pub fn call<A, T, F>(&self, arguments: A, closure: F) -> Object<T, K>
    where
        A: Arguments<K>,
        T: 'static,
        F: FnOnce(Lent<'_, A, K>) -> T + 'static,
        K: Holds<T> + Runs<F>,
    {
        or_panic(self.make(arguments, closure, Ok))
    }

    /// Delays a call that changes the objects which it names by `&mut`. One that names none is made
    /// for the sake of some effect that Rust cannot see, and is never dropped.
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
        self.make(arguments, closure, |returned| returned.map_err(CallError::new))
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

    /// Issues a call that makes an object. `check` tells a result from a failure.
    #[track_caller]
    fn make<A, T, F, R>(
        &self,
        arguments: A,
        closure: F,
        check: impl FnOnce(R) -> Result<T, CallError> + Send + 'static,
    ) -> Outcome<Object<T, K>>
    where
        A: Arguments<K>,
        T: 'static,
        F: FnOnce(Lent<'_, A, K>) -> R + 'static,
        K: Holds<T> + Runs<F>,
    {
        let mut object = Object::new(self, None);
        self.issue((arguments, &mut object), closure, |closure, values| {
            let (made, inputs) =
                values.split_last_mut().expect("what a call makes is its last use");
            let inputs = A::Held::lend::<K>(&mut inputs.iter_mut())?;
            *made = Some(K::keep(check(closure(inputs))?));
            Ok(())
        })?;
        Ok(object)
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
        self.issue(arguments, closure, |closure, values| {
            check(closure(A::Held::lend::<K>(&mut values.iter_mut())?))
        })
    }

    #[track_caller]
    fn issue<F>(
        &self,
        arguments: impl Arguments<K>,
        closure: F,
        run: impl FnOnce(F, &mut Values<K>) -> Result<(), CallError> + Send + 'static,
    ) -> Outcome<()>
    where
        K: Runs<F>,
    {
        let bytes = size_of::<F>().saturating_add(self.0.weight.take());
        let mut uses = Uses::new();
        arguments.name(self, &mut uses);
        self.0.submit(Call { closure: K::erase(closure, run), uses, bytes })
    }

    /// For generated code only: the next call holds this much heap memory.
    #[doc(hidden)]
    pub fn weigh_next_call(&self, bytes: usize) {
        self.0.weight.set(bytes);
    }
}
