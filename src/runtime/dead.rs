//! Dropping writes that nothing can see.
//!
//! The common case, one overwrite hiding the write before it, is caught on submission. The rest
//! is caught just before it would run, newest first, since dropping a reader can free a writer.

use super::context::Eval;
use super::scheduler::Scheduler;
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::trace::Key;

/// The accesses that any one decision may look at.
const FREE_STEPS: usize = 64;

/// What each new entry adds to the savings that pay for longer decisions. Together these keep
/// the total cost linear, yet let a wide write be found dead under thousands of narrow ones.
const CREDIT_PER_ENTRY: usize = 8;

impl<Op: Eval> Scheduler<Op> {
    #[inline]
    pub(super) fn earn_credit(&mut self) {
        self.credit = self.credit.saturating_add(CREDIT_PER_ENTRY);
    }

    #[inline]
    fn is_expendable(&self, key: Key) -> bool {
        self.rules.overwrites && self.trace[key].op.is_some() && !self.is_awaited(key)
    }

    /// A quick check of whether an operation about to be submitted makes this entry dead.
    #[inline]
    pub(super) fn is_hidden_by(&self, key: Key, incoming: &Footprint) -> bool {
        self.is_expendable(key)
            && self.trace.is_overwritten(key, incoming, |_| false, &mut { FREE_STEPS })
    }

    /// Whether the entry is dead, given `incoming` as the newest operation and without `gone`.
    pub(super) fn is_dead(
        &mut self,
        key: Key,
        incoming: &Footprint,
        gone: impl Fn(Key) -> bool,
    ) -> bool {
        self.restore_index();
        let mut steps = self.credit.saturating_add(FREE_STEPS);
        let dead =
            self.is_expendable(key) && self.trace.is_overwritten(key, incoming, gone, &mut steps);
        self.credit = self.credit.min(steps);
        dead
    }

    #[inline]
    pub(super) fn drop_if_dead(&mut self, key: Key, monitor: &mut Monitor) -> bool {
        let dead = self.contested && self.is_dead(key, &Footprint::none(), |_| false);
        if dead {
            self.skip(key, Event::Dropped, monitor);
        }
        dead
    }

    pub(super) fn drop_all_dead(&mut self, monitor: &mut Monitor) {
        let mut next = self.trace.before(None);
        while let Some(key) = next.filter(|_| self.contested) {
            next = self.trace.before(next);
            self.drop_if_dead(key, monitor);
        }
    }
}
