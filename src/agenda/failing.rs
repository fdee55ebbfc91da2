//! Entries that fail, are held up, are reported and are cleared.

use super::entries::{Agenda, Departure, Successors};
use super::failures::Failed;
use super::riders::{Fate, Tally};
use super::task::{Described, Slot};
use crate::footprint::Footprint;
use crate::op::calls::Calls;
use crate::op::error::{Error, Failure};
use crate::trace::EntryId;

/// What is left of an entry that was given up, for the caller to drop.
type Remains<Op, T, E> = (Departure<Op, T, E>, Vec<Failure<E>>);

impl<Op, T, E> Agenda<Op, T, E> {
    #[inline(always)]
    pub fn has_failures(&self) -> bool {
        self.failures.len() > 0
    }

    /// The failed entry that this one is, or is known to be held up by.
    #[inline(always)]
    pub fn stuck_behind(&self, key: EntryId) -> Option<EntryId> {
        self.failures.cause_of(key)
    }

    /// Notes that an entry depends on a failed one, so that the next try need not search.
    pub fn hold(&mut self, key: EntryId, failed: EntryId) {
        self.failures.hold(key, failed);
    }

    /// The oldest entry that is not known to be stuck.
    #[inline]
    pub fn oldest_runnable(&mut self) -> Option<EntryId> {
        loop {
            let key = self.trace.after(self.failures.stuck_through)?;
            if self.stuck_behind(key).is_none() {
                return Some(key);
            }
            self.failures.stuck_through = Some(key);
        }
    }

    /// Turns an entry whose operation is out into a failure, with `unfinished` waiting behind it.
    /// It keeps only its writes: a cell that it merely read is still sound.
    pub fn fail(
        &mut self,
        key: EntryId,
        effect: &Footprint,
        overtakes: bool,
        mut failures: Vec<Failure<E>>,
        unfinished: Vec<Described<Op>>,
    ) -> Successors {
        if overtakes {
            self.move_ahead_of_overtaken(key, effect);
        }
        let (older, newer) = (self.trace.before(Some(key)), self.trace.after(Some(key)));
        let (damage, task) = (effect.damage(), &mut self.trace[key]);
        let (issued_at, annex) = (task.issued_at, self.annexes.get_or_make(task));
        let riders = annex.riders.take();
        if let Some(riders) = &riders {
            failures[0].add_lost(&riders.total(Fate::Merged), &riders.total(Fate::Dropped));
        }
        if let Some(mailbox) = &annex.mailbox {
            *mailbox.open() = Some(Err(Error::new(failures.clone())));
        }
        task.slot = Slot::Failed;
        self.trace.refile(key, &damage);
        // Newest first, as in `adopt`.
        let mut place = newer;
        let insert = |(more, Described { op, mut effect, bytes, batch, .. })| {
            let key = self.insert(place, more, op, &mut effect, bytes, issued_at);
            self.enlist(key, batch);
            *place.insert(key)
        };
        let unfinished: Vec<EntryId> =
            unfinished.into_iter().enumerate().rev().map(insert).collect();
        self.bequeath(riders, &unfinished);
        self.failures.insert(key, Failed { failures, damage, unfinished, is_reported: false });
        Successors { older, newer }
    }

    /// Moves a failed entry to where it ran: ahead of the older entries that it overtook.
    /// Those must wait for it, since half of it need not commute with them.
    fn move_ahead_of_overtaken(&mut self, key: EntryId, effect: &Footprint) {
        let mut overtaken = Vec::new();
        self.trace.older_conflicts(effect, Some(key), &mut overtaken, &|_| false);
        if let Some(&(_, oldest)) = overtaken.last() {
            self.trace.move_before(key, oldest);
        }
    }

    /// What went wrong in an entry; nothing if it has not failed.
    pub fn failures_of(&self, key: EntryId) -> &[Failure<E>] {
        self.failures.get(key).map_or(&[], |failed| &failed.failures)
    }

    pub fn failures_of_mut(&mut self, key: EntryId) -> &mut [Failure<E>] {
        self.failures.get_mut(key).map_or(&mut [], |failed| &mut failed.failures)
    }

    /// The failed entries, oldest first.
    pub fn failed_keys(&self) -> Vec<EntryId> {
        let mut keys: Vec<EntryId> = self.failures.keys().collect();
        keys.sort_unstable_by_key(|&key| self.trace.age(key));
        keys
    }

    /// Every failure, oldest first.
    pub fn failures(&self) -> Vec<Failure<E>> {
        self.failed_keys().into_iter().flat_map(|key| self.failures_of(key)).cloned().collect()
    }

    /// The error for a call that a failed entry stands in the way of.
    pub fn refusal(&mut self, key: EntryId) -> Error<E> {
        let failed = self.failures.get_mut(key).expect("the entry has failed");
        let is_repeat = std::mem::replace(&mut failed.is_reported, true);
        Error::new(failed.failures.clone()).repeated(is_repeat)
    }

    /// The error for a flush that has left failures, and only what they hold up.
    pub fn report(&mut self) -> Error<E> {
        for key in self.failed_keys() {
            self.failures.get_mut(key).expect("the entry has failed").is_reported = true;
        }
        Error::new(self.failures()).holding_up(self.pending, self.pending_calls())
    }

    /// The calls that the pending entries stand for.
    pub fn pending_calls(&self) -> Calls {
        let mut tally = Tally::default();
        for task in self.trace.keys().map(|key| &self.trace[key]).filter(|task| task.op().is_some())
        {
            tally.calls.push(task.issued_at);
            if let Some(own) = self.annexes.get(task).and_then(|annex| annex.riders.as_deref()) {
                tally.add(own);
            }
        }
        tally.calls
    }

    /// Forgets a failure that has reached its own caller, if it damaged nothing.
    pub fn acknowledge(&mut self, key: EntryId) -> Option<Remains<Op, T, E>> {
        let failed = self.failures.get(key).filter(|failed| failed.damage.is_none())?;
        if failed.unfinished.is_empty() {
            Some(self.remove(key))
        } else {
            self.discard(&[key]).pop()
        }
    }

    /// Removes these entries, pending or failed. What they held up may run again.
    pub fn discard(&mut self, keys: &[EntryId]) -> Vec<Remains<Op, T, E>> {
        let remains: Vec<_> = keys.iter().map(|&key| self.remove(key)).collect();
        if !remains.is_empty() {
            self.release_all();
        }
        remains
    }

    /// Removes a pending entry that is no longer wanted. What it held up may run again.
    pub fn withdraw(&mut self, key: EntryId) -> Departure<Op, T, E> {
        let was_stuck = self.stuck_behind(key).is_some();
        let departure = self.unlink(key).0;
        if was_stuck {
            self.release_all();
        }
        departure
    }

    fn release_all(&mut self) {
        self.failures.release_all(|key| self.trace.get(key).is_some());
        self.dead_work.is_swept = false;
    }

    fn remove(&mut self, key: EntryId) -> Remains<Op, T, E> {
        let failed = self.failures.remove(key, self.trace.before(Some(key)));
        (self.unlink(key).0, failed.map(|failed| failed.failures).unwrap_or_default())
    }

    /// Empties the agenda: its failures and its pending operations, both oldest first.
    pub fn drain(&mut self) -> (Vec<Failure<E>>, Vec<Described<Op>>) {
        let (mut failures, mut pending, batches) = (Vec::new(), Vec::new(), self.rosters.batches());
        while let Some(key) = self.trace.after(None) {
            let (effect, bytes) = (self.footprint(key), self.annexes.bytes(&self.trace[key]));
            let (departure, own) = self.remove(key);
            failures.extend(own);
            pending.extend(departure.op.map(|op| Described {
                op,
                effect,
                bytes,
                is_strict: false,
                batch: batches.get(&key).copied(),
            }));
        }
        (failures, pending)
    }
}
