//! Lazy objects. The differential test has the random programs.

#[path = "../support/heap.rs"]
mod heap;
#[path = "../support/process.rs"]
mod process;

mod calls;
mod failures;
mod lifetimes;
mod parents;
#[cfg(feature = "parallel")]
mod threads;

use std::cell::Cell;

thread_local! {
    static ALIVE: Cell<usize> = const { Cell::new(0) };
    static MOST_ALIVE: Cell<usize> = const { Cell::new(0) };
    static MADE: Cell<usize> = const { Cell::new(0) };
}

/// Counts itself, and is neither `Clone`, `Debug` nor `Send`.
struct Number(u64, std::marker::PhantomData<*const ()>);

fn number(value: u64) -> Number {
    ALIVE.set(ALIVE.get() + 1);
    MOST_ALIVE.set(MOST_ALIVE.get().max(ALIVE.get()));
    MADE.set(MADE.get() + 1);
    Number(value, std::marker::PhantomData)
}

impl Drop for Number {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
    }
}

/// The message of the panic that `work` must end in.
fn panic_of<T>(work: impl FnOnce() -> T) -> String {
    let ending = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    let payload = ending.err().expect("it panics");
    let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
    text.unwrap_or_else(|| *payload.downcast().unwrap())
}
