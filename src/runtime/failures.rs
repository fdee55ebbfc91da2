//! Keeping failures in the trace, reporting them and clearing them.

use super::context::Eval;
use super::scheduler::Scheduler;
use crate::error::{Error, Failure};
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::trace::Key;

impl<Op: Eval> Scheduler<Op> {
    /// Makes an entry without an operation stand for a failure. It keeps only its writes: a cell
    /// that it merely read is still sound.
    pub(super) fn mark_failed(&mut self, key: Key, effect: &Footprint, error: Error<Op::Error>) {
        self.restore_index();
        self.trace.refile(key, &effect.damage());
        if let Some(mailbox) = self.mailboxes.get(key) {
            *mailbox.open() = Some(Err(error.clone()));
        }
        self.failed += 1;
        self.stuck.insert(key, error);
    }

    /// Forgets a failure that has reached its own caller and damaged nothing.
    pub(super) fn acknowledge(&mut self, key: Key) {
        if self.trace.get(key).is_some_and(|task| task.op.is_none())
            && self.trace.footprint(key).is_none()
        {
            self.remove_failure(key);
        }
    }

    fn remove_failure(&mut self, key: Key) {
        self.failed -= 1;
        self.unlink(key);
    }

    fn failed_keys(&self) -> Vec<Key> {
        let mut keys: Vec<Key> =
            self.stuck.keys().copied().filter(|&key| self.trace[key].op.is_none()).collect();
        keys.sort_unstable_by_key(|&key| self.trace.age(key));
        keys
    }

    /// Every failure, oldest first.
    pub(super) fn failures(&self) -> Vec<Failure<Op::Error>> {
        self.failed_keys().iter().flat_map(|key| self.stuck[key].failures()).cloned().collect()
    }

    pub(super) fn report(&self) -> Result<(), Error<Op::Error>> {
        Error::gather(self.failures(), self.stuck.len() - self.failed).map_or(Ok(()), Err)
    }

    pub(super) fn clear_failures_if(
        &mut self,
        mut chosen: impl FnMut(&Failure<Op::Error>) -> bool,
    ) -> Vec<Failure<Op::Error>> {
        let mut keys = self.failed_keys();
        keys.retain(|key| self.stuck[key].failures().iter().any(&mut chosen));
        let cleared = keys.iter().flat_map(|key| self.stuck[key].failures()).cloned().collect();
        if !keys.is_empty() {
            keys.into_iter().for_each(|key| self.remove_failure(key));
            self.forget_dependants();
        }
        cleared
    }

    /// Removes the entries, pending or failed, whose own footprints conflict with `footprint`.
    pub(super) fn discard_conflicting(&mut self, footprint: &Footprint, monitor: &mut Monitor) {
        let mut found = Vec::new();
        self.trace.older_conflicts(footprint, None, &mut found, |_| false);
        for (_, key) in found {
            match &self.trace[key].op {
                None => self.remove_failure(key),
                Some(op) if op.effect().conflicts_with(footprint) => {
                    self.skip(key, Event::Discarded, monitor)
                }
                Some(_) => {}
            }
        }
        self.forget_dependants();
    }

    /// Those that still depend on a failure will be found again.
    fn forget_dependants(&mut self) {
        self.stuck.retain(|&key, _| self.trace[key].op.is_none());
        self.stuck_through = None;
    }
}
