//! Dropping chains of any length in bounded stack.
//!
//! A promise's body or value can own the next promise in ways that cannot be seen from outside.
//! So drops count how deeply they nest, and past a limit leave the rest to the outermost one.

use std::any::Any;
use std::cell::{Cell, RefCell};

/// Deeper nesting takes more stack; shallower boxes more of a chain's links on the way.
const MAX_DEPTH: usize = 32;

thread_local! {
    // Neither has a destructor, so both work while other thread-locals are being dropped. The list
    // is empty and unallocated between drops, so nothing leaks.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static POSTPONED: std::mem::ManuallyDrop<RefCell<Vec<Box<dyn Any>>>> =
        const { std::mem::ManuallyDrop::new(RefCell::new(Vec::new())) };
}

pub(super) fn drop_shallowly<T: 'static>(value: T) {
    let depth = DEPTH.get();
    if depth >= MAX_DEPTH {
        return POSTPONED.with(|postponed| postponed.borrow_mut().push(Box::new(value)));
    }
    let _level = Level::below(depth);
    drop(value);
    while depth == 0
        && let postponed = POSTPONED.with(|postponed| postponed.take())
        && !postponed.is_empty()
    {
        drop(postponed);
    }
}

/// Restores the depth, even if a destructor panics. What is then left postponed goes with the
/// next drop.
struct Level(usize);

impl Level {
    fn below(depth: usize) -> Self {
        DEPTH.set(depth + 1);
        Self(depth)
    }
}

impl Drop for Level {
    fn drop(&mut self) {
        DEPTH.set(self.0);
    }
}
