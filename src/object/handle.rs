//! The handle of one object, and reading through it.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::error::CallError;
use super::forcing::Threads;
use super::objects::{Objects, or_panic};
use super::shared::store;
use super::threads::{Holds, Local};
use super::uses::{Id, Naming, Use, footprint};
use crate::inspect::Explanation;
use crate::{Error, Inspect};

/// A `T` that pending calls may still have to make or change. It owns the value as a `Box` would.
///
/// Dropping the handle frees the value, as soon as the calls that read it have run. Pending calls
/// that change only objects with no handle are dropped, and never run.
#[must_use = "a call whose result is dropped never runs"]
pub struct Object<T, K: Threads = Local> {
    objects: Objects<K>,
    id: Id,
    value: PhantomData<fn(T) -> T>,
}

impl<T: 'static, K: Threads> Object<T, K> {
    #[inline]
    #[track_caller]
    pub(super) fn new(objects: &Objects<K>, value: Option<K::Value>) -> Self {
        Self { id: objects.0.add(value), objects: objects.clone(), value: PhantomData }
    }

    /// The family that it belongs to, for making calls on it.
    ///
    /// ```
    /// use lazy_effects::object::{Object, Objects};
    ///
    /// fn double(number: &Object<u32>) -> Object<u32> {
    ///     number.objects().call(number, |number| number * 2)
    /// }
    ///
    /// assert_eq!(double(&Objects::new().insert(21)).into_inner(), 42);
    /// ```
    #[must_use]
    pub fn objects(&self) -> &Objects<K> {
        &self.objects
    }

    /// Runs the calls that the value depends on, and no others, and then shows it to `read`. That
    /// may read other objects and make calls.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let text = objects.call((), |()| "lazy".to_owned());
    /// let _shout = objects.call(&text, |text| text.to_uppercase());
    /// assert_eq!(text.with(String::len), 4);
    /// assert_eq!(objects.stats().pending, 1); // the second call
    /// ```
    ///
    /// # Panics
    ///
    /// If one of those calls has failed.
    #[track_caller]
    pub fn with<R>(&self, read: impl FnOnce(&T) -> R) -> R {
        or_panic(self.try_with(read))
    }

    /// [`with`](Self::with), for an object that depends on a call which can fail.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let good = objects.try_call((), |()| "12".parse::<u32>())?;
    /// let bad = objects.try_call((), |()| "12a".parse::<u32>())?;
    /// assert!(bad.try_with(|number| number + 1).is_err());
    /// assert_eq!(good.try_with(|number| number + 1)?, 13);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If one has.
    #[track_caller]
    pub fn try_with<R>(&self, read: impl FnOnce(&T) -> R) -> Result<R, Error<CallError>> {
        let value = self.objects.fetch(Use::new(self.id, false))?;
        Ok(read(K::get(&value)))
    }

    /// Runs the calls that the value depends on, and those that read it, and returns it. If it
    /// [points into](super::Borrows) other objects, it no longer keeps them alive.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let text = objects.call((), |()| "lazy".to_owned());
    /// let _len = objects.call(&text, String::len);
    /// assert_eq!(text.into_inner(), "lazy");
    /// assert_eq!(objects.stats().pending, 0); // its reader has run too
    /// ```
    ///
    /// # Panics
    ///
    /// If one of those calls has failed.
    #[track_caller]
    pub fn into_inner(self) -> T
    where
        K: Holds<T>,
    {
        or_panic(self.try_into_inner())
    }

    /// [`into_inner`](Self::into_inner), for an object that depends on a call which can fail.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let parse = |text: &'static str| objects.try_call((), move |()| text.parse::<u32>());
    /// assert_eq!(parse("12")?.try_into_inner()?, 12);
    /// assert!(parse("12a")?.try_into_inner().is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If one has. The object is then dropped. To keep it for another try, call
    /// [`try_with`](Self::try_with) first.
    #[track_caller]
    pub fn try_into_inner(self) -> Result<T, Error<CallError>>
    where
        K: Holds<T>,
    {
        let fetched = self.objects.fetch(Use::new(self.id, true));
        // A value that is being returned would leak if this freed another, whose `Drop` panicked.
        drop(self);
        fetched.map(K::give_up)
    }

    /// What reading it would force, and why. This runs nothing.
    ///
    /// ```
    /// let objects = lazy_effects::object::Objects::new();
    /// let six = objects.call((), |()| 6);
    /// let square = objects.call(&six, |six| six * six);
    /// assert_eq!((six.explain().len(), square.explain().len()), (1, 2));
    /// assert_eq!(objects.stats().ran(), 0);
    /// ```
    #[track_caller]
    pub fn explain(&self) -> Explanation {
        let runtime = &mut *self.objects.0.runtime();
        let uses = store(runtime).ledger.uses(&Naming::of(Use::new(self.id, false)));
        runtime.explain(&footprint(&uses))
    }

    #[inline]
    #[track_caller]
    pub(super) fn id_in(&self, objects: &Objects<K>) -> Id {
        assert!(
            Arc::ptr_eq(&self.objects.0, &objects.0),
            "this object belongs to another `Objects`: move it with `into_inner` and `insert`"
        );
        self.id
    }
}

impl<T, K: Threads> Drop for Object<T, K> {
    #[inline]
    fn drop(&mut self) {
        self.objects.0.drop_handle(self.id);
    }
}

/// Shows no value, since that would force it.
impl<T, K: Threads> fmt::Debug for Object<T, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Object").field(&self.id).finish()
    }
}
