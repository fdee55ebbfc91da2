//! Shared lazy values whose chains run in constant space, after van Tonder's SRFI 45.
//!
//! [`delay`] suspends a value, as `LazyCell` does. [`lazy`] suspends *another promise*, and is
//! what `LazyCell` lacks: a tail call between promises that takes neither stack nor heap.
//!
//! ```
//! use lazy_effects::promise::{Promise, eager, lazy};
//!
//! fn count_down(n: u32) -> Promise<&'static str> {
//!     lazy(move || if n == 0 { eager("lift-off") } else { count_down(n - 1) })
//! }
//!
//! assert_eq!(*count_down(1_000_000).force(), "lift-off");
//! ```
//!
//! | Body | Forced from inside itself | After a panic |
//! |---|---|---|
//! | one-shot: [`delay`], [`lazy`] | [`ForceError::Cycle`] | [`ForceError::Poisoned`] |
//! | repeatable: [`delay_repeatable`], [`lazy_repeatable`] | runs again; the first to finish wins | runs again |

mod cell;
mod nesting;
mod shallow_drop;
#[cfg_attr(
    any(
        miri,
        not(any(
            all(
                any(target_os = "linux", target_os = "macos"),
                any(target_arch = "x86_64", target_arch = "aarch64")
            ),
            all(windows, target_arch = "x86_64")
        ))
    ),
    path = "fixed_stack.rs"
)]
pub(crate) mod stack;
mod stream;

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::rc::Rc;

pub use self::cell::ForceError;
use self::cell::{Node, State, Step};
pub use self::stream::{Stream, StreamIter};
use crate::{Delayed, Error, Eval, LazyRuntime};

/// A value that is computed at most once, when first forced. Clones share it.
#[must_use = "a promise does nothing until it is forced"]
pub struct Promise<T: 'static> {
    /// Saves following aliases on each read. It is declared first so that it is dropped first,
    /// which leaves the value's last owner to be a node, and nodes drop without recursion.
    value: OnceCell<Rc<T>>,
    node: Rc<Node<T>>,
}

/// A promise that is already finished.
///
/// ```
/// use lazy_effects::promise::eager;
///
/// assert_eq!(eager(7).get(), Some(&7)); // without being forced
/// ```
pub fn eager<T>(value: T) -> Promise<T> {
    Promise::new(State::Done(Rc::new(value)))
}

/// A promise of what `body` returns.
///
/// ```
/// use std::{cell::Cell, rc::Rc};
/// use lazy_effects::promise::delay;
///
/// let runs = Rc::new(Cell::new(0));
/// let counter = Rc::clone(&runs);
/// let answer = delay(move || {
///     counter.set(counter.get() + 1);
///     42
/// });
/// assert_eq!(runs.get(), 0);
/// assert_eq!(answer.clone().force() + answer.force(), 84);
/// assert_eq!(runs.get(), 1);
/// ```
pub fn delay<T>(body: impl FnOnce() -> T + 'static) -> Promise<T> {
    Promise::new(State::OneShot(Box::new(|| Step::Value(body()))))
}

/// A promise of what the promise that `body` returns gives.
///
/// ```
/// use lazy_effects::promise::{delay, lazy};
///
/// let (cheap, dear) = (delay(|| 1), delay(|| 2));
/// let options = [cheap.clone(), dear.clone()];
/// let chosen = lazy(move || options[0].clone());
/// assert_eq!(*chosen.force(), 1);
/// assert_eq!((cheap.get(), dear.get()), (Some(&1), None));
/// ```
pub fn lazy<T>(body: impl FnOnce() -> Promise<T> + 'static) -> Promise<T> {
    Promise::new(State::OneShot(Box::new(|| Step::Next(body().node))))
}

/// [`delay`], with a body that may run again before it has finished, or after a panic.
///
/// ```
/// use std::cell::Cell;
/// use std::panic::{AssertUnwindSafe, catch_unwind};
/// use lazy_effects::promise::delay_repeatable;
///
/// let is_up = Cell::new(false);
/// let reply = delay_repeatable(move || if is_up.replace(true) { "pong" } else { panic!("down") });
/// assert!(catch_unwind(AssertUnwindSafe(|| reply.force())).is_err());
/// assert_eq!(*reply.force(), "pong");
/// ```
pub fn delay_repeatable<T>(body: impl Fn() -> T + 'static) -> Promise<T> {
    Promise::new(State::Repeatable(Rc::new(move || Step::Value(body()))))
}

/// [`lazy`], with a body that may run again before it has finished, or after a panic.
///
/// ```
/// use std::cell::Cell;
/// use std::panic::{AssertUnwindSafe, catch_unwind};
/// use lazy_effects::promise::{eager, lazy_repeatable};
///
/// let is_up = Cell::new(false);
/// let reply = lazy_repeatable(move || {
///     assert!(is_up.replace(true), "down");
///     eager("pong")
/// });
/// assert!(catch_unwind(AssertUnwindSafe(|| reply.force())).is_err());
/// assert_eq!(*reply.force(), "pong");
/// ```
pub fn lazy_repeatable<T>(body: impl Fn() -> Promise<T> + 'static) -> Promise<T> {
    Promise::new(State::Repeatable(Rc::new(move || Step::Next(body().node))))
}

impl<T> Promise<T> {
    fn new(state: State<T>) -> Self {
        Self { value: OnceCell::new(), node: Node::new(state) }
    }

    /// The value, which is computed now if it has not been.
    ///
    /// ```
    /// use lazy_effects::promise::delay;
    ///
    /// let answer = delay(|| 6 * 7);
    /// let shared = answer.clone();
    /// assert_eq!(*answer.force(), 42);
    /// assert_eq!(shared.get(), Some(&42)); // its clones have the value too
    /// ```
    ///
    /// # Panics
    ///
    /// If the body does, or if it is one-shot and is running or has panicked before. Also if a
    /// million bodies on this thread are already waiting on each other, or if they have filled the
    /// stack and no memory is left for more.
    #[inline]
    #[track_caller]
    pub fn force(&self) -> &T {
        match self.try_force() {
            Ok(value) => value,
            Err(error) => error.raise(),
        }
    }

    /// The value, which is computed now if it has not been.
    ///
    /// ```
    /// use std::panic::{AssertUnwindSafe, catch_unwind};
    /// use lazy_effects::promise::{ForceError, delay};
    ///
    /// assert_eq!(delay(|| 7).try_force(), Ok(&7));
    ///
    /// let broken = delay::<u32>(|| panic!("no value"));
    /// assert!(catch_unwind(AssertUnwindSafe(|| broken.force())).is_err());
    /// assert_eq!(broken.try_force(), Err(ForceError::Poisoned));
    /// ```
    ///
    /// # Errors
    ///
    /// If a one-shot body is running, or has panicked before.
    ///
    /// # Panics
    ///
    /// If the body does, if a million bodies on this thread are already waiting on each other, or
    /// if they have filled the stack and no memory is left for more.
    #[inline]
    pub fn try_force(&self) -> Result<&T, ForceError> {
        self.value.get().map_or_else(|| self.compute(), |value| Ok(value))
    }

    #[cold]
    fn compute(&self) -> Result<&T, ForceError> {
        let value = self.node.force()?;
        Ok(self.value.get_or_init(|| value))
    }

    /// The value, if it has been computed.
    ///
    /// ```
    /// use lazy_effects::promise::delay;
    ///
    /// let answer = delay(|| 42);
    /// assert_eq!(answer.get(), None);
    /// answer.force();
    /// assert_eq!(answer.get(), Some(&42));
    /// ```
    #[must_use]
    pub fn get(&self) -> Option<&T> {
        let value = self.node.value()?;
        Some(self.value.get_or_init(|| value))
    }
}

impl<T, E> Promise<Result<T, Error<E>>> {
    /// The result of a delayed operation, as a promise that can be shared and forced without the
    /// runtime at hand. It keeps the runtime alive until then. An error is kept like any value.
    ///
    /// Forcing it panics if the operation has yet to run and the runtime is borrowed.
    ///
    /// ```
    /// use std::{cell::RefCell, rc::Rc};
    /// use lazy_effects::array::{ArrayOp, ELEMENTS};
    /// use lazy_effects::{LazyRuntime, promise::Promise, share::Cells};
    ///
    /// let rt = Rc::new(RefCell::new(LazyRuntime::new(Cells::new(ELEMENTS, vec![1]))));
    /// let handle = rt.borrow_mut().delay(ArrayOp::read(0))?;
    /// let first = Promise::from_delayed(&rt, handle);
    /// rt.borrow_mut().submit(ArrayOp::write(0, 2))?;
    /// assert_eq!(first.force().clone()?, Some(1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_delayed<Op>(runtime: &Rc<RefCell<LazyRuntime<Op>>>, handle: Delayed<Op>) -> Self
    where
        Op: Eval<Output = T, Error = E> + 'static,
    {
        let runtime = Rc::clone(runtime);
        delay(move || match (runtime.try_borrow_mut(), handle) {
            (Ok(mut runtime), handle) => runtime.force(handle),
            (Err(_), handle) => {
                handle.try_take().expect("a promise was forced while its runtime was borrowed")
            }
        })
    }
}

impl<T> Clone for Promise<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), node: Rc::clone(&self.node) }
    }
}

impl<T> From<T> for Promise<T> {
    fn from(value: T) -> Self {
        eager(value)
    }
}

/// Forces nothing.
impl<T: fmt::Debug> fmt::Debug for Promise<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.get() {
            Some(value) => f.debug_tuple("Promise").field(value).finish(),
            None => f.write_str("Promise(<pending>)"),
        }
    }
}
