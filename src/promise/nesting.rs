//! Running a promise's body from inside those of others.

use std::cell::Cell;

use super::stack;

/// The stack grows, so without a limit an endless recursion would take all the memory there is.
const MAX_DEPTH: usize = 1_000_000;

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

#[inline]
pub(super) fn run_nested<T>(body: impl FnOnce() -> T) -> T {
    let depth = DEPTH.get();
    assert!(depth < MAX_DEPTH, "more than {MAX_DEPTH} promises wait on each other");
    DEPTH.set(depth + 1);
    let _outer = Restore(depth);
    stack::with_room(body)
}

/// Puts a depth back, even after a panic.
struct Restore(usize);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        DEPTH.set(self.0);
    }
}
