//! A stack that grows, for lazy values that need each other.
//!
//! A closure that asks for another lazy value is in the middle of a call, which no loop of ours can
//! unroll. So a long chain of them goes on in segments of stack that are allocated on the way. Any
//! closure may need much stack for itself, so the chain moves while most of that is still free.
//!
//! The `stacker` crate also grows stacks, but its build needs a C toolchain for each target, even
//! under `cargo check`. It also panics if it cannot map a segment, and measures another library's
//! coroutine against the thread's limit. `corosensei` is all Rust, and lacks only `limit.rs`.

mod limit;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::iter;

use corosensei::stack::DefaultStack;

use self::limit::{is_mapped_on_demand, room_below, stack_pointer};

pub(crate) const CAN_GROW: bool = true;

/// A chain takes at most one part in this many of the room that it finds. The rest is for closures.
const SHARES: usize = 16;

/// The most that a chain takes before it asks for a segment. It is little whatever room the system
/// reports, since the chain may be in a small coroutine whose stack lies inside the thread's.
const MAX_BUDGET: usize = 32 << 10;

/// The least that a segment keeps for the innermost closure: as much as a main thread has.
const MIN_HEADROOM: usize = 8 << 20;

/// What a chain that can get no segment leaves of its stack, so that a panic has room to run.
const RESERVE: usize = 64 << 10;

/// The address space that must be free for a chain to go on in a stack that is mapped on demand:
/// a budget, the reserve, and one growth of the heap.
const MIN_FREE_SPACE: usize = 256 << 10;

/// The stretch of stack in which a chain may nest further. Stacks grow downwards.
#[derive(Clone, Copy)]
struct Allowance {
    start: usize,
    /// How far below `start` the chain may go.
    budget: usize,
    /// How far below `start` the stack is known to go.
    room: usize,
    /// What a segment should keep for the innermost closure: no less than the outermost had.
    headroom: usize,
}

impl Allowance {
    #[inline]
    fn for_new_chain() -> Self {
        let start = stack_pointer();
        let (budget, room) =
            room_below(start).map_or((MAX_BUDGET, 0), |room| (budget_within(room), room));
        Self { start, budget, room, headroom: room.max(MIN_HEADROOM) }
    }

    /// If a closure has switched to some other stack, this is more than `budget` and `room`.
    #[inline]
    fn used(&self) -> usize {
        self.start.wrapping_sub(stack_pointer())
    }
}

#[inline]
fn budget_within(room: usize) -> usize {
    MAX_BUDGET.min(room / SHARES)
}

/// One half is for the chain, and the other is headroom. Pages never touched take no memory.
struct Segment {
    stack: DefaultStack,
    half: usize,
}

impl Segment {
    /// One with `wanted` bytes of headroom or, if memory is short, with less, down to `least`.
    fn obtain(wanted: usize, least: usize) -> Option<Self> {
        let spare = SPARE.try_with(Cell::take).ok().flatten();
        let halve = |&half: &usize| (half > least).then(|| least.max(half / 2));
        let allocate = |half| Some(Self { stack: DefaultStack::new(2 * half).ok()?, half });
        spare
            .filter(|spare| spare.half >= wanted)
            .or_else(|| iter::successors(Some(wanted), halve).find_map(allocate))
    }
}

thread_local! {
    static ALLOWANCE: Cell<Option<Allowance>> = const { Cell::new(None) };
    /// Saves a loop that runs at the edge of an allowance from allocating on every turn.
    static SPARE: Cell<Option<Segment>> = const { Cell::new(None) };
}

/// Runs `work` on this thread, in a new segment if the calls around it have used up their budget.
#[inline]
pub(crate) fn with_room<T>(work: impl FnOnce() -> T) -> T {
    match ALLOWANCE.get() {
        None => with_allowance(Allowance::for_new_chain(), work),
        Some(allowance) if allowance.used() < allowance.budget => work(),
        Some(spent) => past_budget(spent, work),
    }
}

#[cold]
fn past_budget<T>(spent: Allowance, work: impl FnOnce() -> T) -> T {
    // The system's answer comes first, since `spent` may be that of a suspended coroutine.
    let left = room_below(stack_pointer()).unwrap_or(spent.room.saturating_sub(spent.used()));
    let headroom = spent.headroom.max(left);
    let renewed = |budget, room| Allowance { start: stack_pointer(), budget, room, headroom };
    let Some(mut segment) = Segment::obtain(headroom, left.max(MIN_HEADROOM)) else {
        assert!(can_stay(left), "no memory is left for more stack");
        return with_allowance(renewed(budget_within(left), left), work);
    };
    let half = segment.half;
    let output =
        corosensei::on_stack(&mut segment.stack, || with_allowance(renewed(half, 2 * half), work));
    // A thread that is ending has no place for it.
    let _ = SPARE.try_with(|spare| spare.set(Some(segment)));
    output
}

/// Whether the current stack, of which `left` bytes are said to be free, can take one more budget.
fn can_stay(left: usize) -> bool {
    let has_free_space = || DefaultStack::new(MIN_FREE_SPACE).is_ok();
    left > RESERVE && (!is_mapped_on_demand(stack_pointer()) || has_free_space())
}

#[inline]
fn with_allowance<T>(allowance: Allowance, work: impl FnOnce() -> T) -> T {
    let _outer = Restore { outer: ALLOWANCE.replace(Some(allowance)), own_start: allowance.start };
    work()
}

/// Puts an allowance back, even after a panic.
struct Restore {
    outer: Option<Allowance>,
    own_start: usize,
}

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        // Coroutines can end their calls out of order. Then `outer` may describe a freed stack.
        let is_in_order = ALLOWANCE.get().is_some_and(|latest| latest.start == self.own_start);
        let outer = self.outer.filter(|_| is_in_order);
        ALLOWANCE.set(outer);
        if outer.is_none() {
            drop_large_spare();
        }
    }
}

/// Between chains, a thread keeps only a segment of the least size.
fn drop_large_spare() {
    let is_small = |segment: &Segment| segment.half <= MIN_HEADROOM;
    let _ = SPARE.try_with(|spare| spare.set(spare.take().filter(is_small)));
}
