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
pub fn eager<T>(value: T) -> Promise<T> {
    Promise::new(State::Done(Rc::new(value)))
}

/// A promise of what `body` returns.
pub fn delay<T>(body: impl FnOnce() -> T + 'static) -> Promise<T> {
    Promise::new(State::OneShot(Box::new(|| Step::Value(body()))))
}

/// A promise of what the promise that `body` returns gives.
pub fn lazy<T>(body: impl FnOnce() -> Promise<T> + 'static) -> Promise<T> {
    Promise::new(State::OneShot(Box::new(|| Step::Next(body().node))))
}

/// [`delay`], with a body that may run again before it has finished, or after a panic.
pub fn delay_repeatable<T>(body: impl Fn() -> T + 'static) -> Promise<T> {
    Promise::new(State::Repeatable(Rc::new(move || Step::Value(body()))))
}

/// [`lazy`], with a body that may run again before it has finished, or after a panic.
pub fn lazy_repeatable<T>(body: impl Fn() -> Promise<T> + 'static) -> Promise<T> {
    Promise::new(State::Repeatable(Rc::new(move || Step::Next(body().node))))
}

impl<T> Promise<T> {
    fn new(state: State<T>) -> Self {
        Self { value: OnceCell::new(), node: Node::new(state) }
    }

    /// The value, which is computed now if it has not been.
    ///
    /// # Panics
    ///
    /// Where [`try_force`](Self::try_force) panics or gives an error.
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
