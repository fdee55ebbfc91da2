//! The shared cell behind a promise, and the loop that forces it.

use std::cell::RefCell;
use std::rc::Rc;
use std::{fmt, mem};

use super::nesting::run_nested;
use super::shallow_drop::drop_shallowly;

/// Why a promise with a one-shot body has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ForceError {
    /// Its value depends on itself.
    Cycle,
    /// Its body panicked.
    Poisoned,
}

impl ForceError {
    #[cold]
    #[track_caller]
    pub(super) fn raise(self) -> ! {
        panic!("{self}")
    }
}

impl fmt::Display for ForceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Cycle => "a promise needs its own value",
            Self::Poisoned => "the body of this promise has panicked",
        })
    }
}

impl std::error::Error for ForceError {}

/// What a body returns.
pub(super) enum Step<T: 'static> {
    Value(T),
    Next(Rc<Node<T>>),
}

pub(super) enum State<T: 'static> {
    Done(Rc<T>),
    OneShot(Box<dyn FnOnce() -> Step<T>>),
    Repeatable(Rc<dyn Fn() -> Step<T>>),
    /// A one-shot body has been taken and has not returned.
    Running,
    Failed(ForceError),
    /// Another node has taken over this one's state.
    Alias(Rc<Node<T>>),
}

pub(super) struct Node<T: 'static>(RefCell<State<T>>);

impl<T> Node<T> {
    pub fn new(state: State<T>) -> Rc<Self> {
        Rc::new(Self(RefCell::new(state)))
    }

    /// The node that holds this one's state.
    fn root(self: &Rc<Self>) -> Rc<Self> {
        let mut node = Rc::clone(self);
        loop {
            let next = match &*node.0.borrow() {
                State::Alias(next) => Rc::clone(next),
                _ => return Rc::clone(&node),
            };
            node = next;
        }
    }

    pub fn value(self: &Rc<Self>) -> Option<Rc<T>> {
        match &*self.root().0.borrow() {
            State::Done(value) => Some(Rc::clone(value)),
            _ => None,
        }
    }

    pub fn force(self: &Rc<Self>) -> Result<Rc<T>, ForceError> {
        loop {
            let root = self.root();
            let mut state = root.0.borrow_mut();
            let step = match &*state {
                State::Done(value) => return Ok(Rc::clone(value)),
                State::Failed(error) => return Err(*error),
                State::Running => return Err(ForceError::Cycle),
                State::Repeatable(body) => {
                    let body = Rc::clone(body);
                    drop(state);
                    run_nested(&*body)
                }
                State::OneShot(_) | State::Alias(_) => {
                    let State::OneShot(body) = mem::replace(&mut *state, State::Running) else {
                        unreachable!("a root is no alias")
                    };
                    drop(state);
                    let poison = PoisonOnUnwind(self);
                    let step = run_nested(body);
                    mem::forget(poison);
                    step
                }
            };
            self.take_step(step);
        }
    }

    fn take_step(self: &Rc<Self>, step: Step<T>) {
        // A nested force may have finished this promise, or moved its state.
        let root = self.root();
        if root.value().is_some() {
            return;
        }
        let state = match step {
            Step::Value(value) => State::Done(Rc::new(value)),
            Step::Next(next) => match (next.root(), next.value()) {
                (_, Some(value)) => State::Done(value),
                (next, None) if Rc::ptr_eq(&next, &root) => State::Failed(ForceError::Cycle),
                // The alias points back at this node. The other way round, a chain of aliases
                // would grow for as long as someone held the first promise.
                (next, None) => next.0.replace(State::Alias(Rc::clone(&root))),
            },
        };
        drop(root.0.replace(state));
    }
}

struct PoisonOnUnwind<'a, T: 'static>(&'a Rc<Node<T>>);

impl<T> Drop for PoisonOnUnwind<'_, T> {
    fn drop(&mut self) {
        if let state @ State::Running = &mut *self.0.root().0.borrow_mut() {
            *state = State::Failed(ForceError::Poisoned);
        }
    }
}

impl<T> Drop for Node<T> {
    fn drop(&mut self) {
        drop_shallowly(mem::replace(self.0.get_mut(), State::Running));
    }
}
