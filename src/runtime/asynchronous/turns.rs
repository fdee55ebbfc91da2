//! When a waiter has given its siblings their turn.
//!
//! A waiter that wakes itself goes to the back of its executor's queue, or of its `FuturesUnordered`.
//! So if no call has arrived by the time it is polled again, none is about to.

/// The runtime's counts at one of a waiter's turns.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub calls: u64,
    /// Those of all waiters, this one included.
    pub turns: u64,
}

#[derive(Default)]
pub(super) struct Turns {
    calls_at_first: Option<u64>,
    /// At its first turn since a call arrived.
    quiet_since: Option<Counts>,
}

impl Turns {
    /// Takes a turn, and says whether it is time to send. So that no stream of calls can starve the
    /// waiter, it is also time once a whole batch of them has arrived.
    pub fn take(&mut self, now: Counts, batch_len: u32) -> bool {
        let arrived = now.calls - *self.calls_at_first.get_or_insert(now.calls);
        let Some(since) = self.quiet_since else {
            self.quiet_since = Some(now);
            return false;
        };
        if since.calls != now.calls {
            self.quiet_since = Some(now);
            return arrived >= u64::from(batch_len);
        }
        // `FuturesUnordered` may poll one future twice in a row, but never makes three such polls before
        // it lets what is beside it run.
        now.turns - since.turns >= 2 || arrived >= u64::from(batch_len)
    }

    /// Makes the waiter yield again before its next batch. Others may have more to add by then, and
    /// a timeout around it needs the chance to fire.
    pub fn start_over(&mut self) {
        self.quiet_since = None;
    }
}
