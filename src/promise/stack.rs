//! A stack that grows, for lazy values that need each other.
//!
//! A closure that asks for another lazy value is in the middle of a call, which no loop of ours can
//! unroll. So a long chain of them goes on in segments of stack that are allocated on the way.

use std::cell::Cell;
use std::ptr;

use corosensei::stack::DefaultStack;

pub(crate) const CAN_GROW: bool = true;

/// How much of the thread's own stack a chain may take. It is little, as the size is unknown.
const THREAD_BUDGET: usize = 32 << 10;

/// How much of a segment a chain may take.
const SEGMENT_BUDGET: usize = 8 << 20;

/// The rest of a segment, which is for the innermost closure: as much as a main thread has.
/// Pages that are never touched take no memory.
const HEADROOM: usize = 8 << 20;

/// The stretch of stack in which a chain may nest further.
#[derive(Clone, Copy)]
struct Allowance {
    start: usize,
    budget: usize,
}

thread_local! {
    static ALLOWANCE: Cell<Option<Allowance>> = const { Cell::new(None) };
    /// Saves a loop that runs at the edge of an allowance from allocating on every turn.
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
}

/// Runs `work` on this thread, in a new segment if the calls around it have used up their budget.
#[inline]
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    match ALLOWANCE.get() {
        None => with_budget(THREAD_BUDGET, work),
        Some(Allowance { start, budget }) if stack_address().abs_diff(start) < budget => work(),
        Some(_) => in_new_segment(work),
    }
}

#[cold]
fn in_new_segment<T>(work: impl FnOnce() -> T) -> T {
    let mut segment = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(|| {
        DefaultStack::new(SEGMENT_BUDGET + HEADROOM).expect("no memory is left for more stack")
    });
    let output = corosensei::on_stack(&mut segment, || with_budget(SEGMENT_BUDGET, work));
    // A thread that is ending has no place for it.
    let _ = SPARE.try_with(|spare| spare.set(Some(segment)));
    output
}

#[inline]
fn with_budget<T>(budget: usize, work: impl FnOnce() -> T) -> T {
    let _outer = Restore(ALLOWANCE.replace(Some(Allowance { start: stack_address(), budget })));
    work()
}

#[inline(always)]
fn stack_address() -> usize {
    let local = 0_u8;
    ptr::from_ref(&local).addr()
}

/// Puts an allowance back, even after a panic.
struct Restore(Option<Allowance>);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        ALLOWANCE.set(self.0);
    }
}
