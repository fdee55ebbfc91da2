//! When a waiter has given its siblings their turn.
//!
//! A waiter that wakes itself goes to the back of its executor's queue, or of its `FuturesUnordered`.
//! So if no call has arrived by the time it is polled again, none is about to.

/// One would do for a queue that is served in order. But `FuturesUnordered` may poll its last ready
/// future twice before it lets anything beside it run.
const QUIET_TURNS: u32 = 2;

#[derive(Default)]
pub(super) struct Turns {
    /// How many calls the runtime had accepted at the waiter's first turn, and at its latest.
    first: Option<u64>,
    latest: Option<u64>,
    quiet: u32,
}

impl Turns {
    /// Takes a turn, and says whether it is time to send. So that no stream of calls can starve the
    /// waiter, it is also time once a whole batch of them has arrived.
    pub fn take(&mut self, accepted: u64, batch_len: u32) -> bool {
        let first = *self.first.get_or_insert(accepted);
        let Some(latest) = self.latest.replace(accepted) else { return false };
        self.quiet = if accepted == latest { self.quiet + 1 } else { 0 };
        self.quiet >= QUIET_TURNS || accepted - first >= u64::from(batch_len)
    }

    /// Makes the waiter yield again before its next batch. Others may have more to add by then, and
    /// a timeout around it needs the chance to fire.
    pub fn start_over(&mut self) {
        self.latest = None;
        self.quiet = 0;
    }
}
