//! How a call joins the trace, and how it leaves when its future is dropped.

use super::dispatcher::Dispatcher;
use super::wait::{Claim, Wait};
use crate::monitor::Event;
use crate::op::async_eval::AsyncEval;
use crate::runtime::repeats::Sharing;
use crate::runtime::result_slot::ResultSlot;
use crate::schedule::Description;
use crate::trace::{EntryId, Status};

impl<Op: AsyncEval> Dispatcher<Op> {
    /// Accepts the operation in `call`, whose result is not wanted. If it must run now all the same,
    /// the wait gets a claim. One that is not kept stays in `call`, to be dropped without the lock.
    pub(super) fn accept_delayed(&mut self, call: &mut Option<Op>, wait: &mut Wait<Op>) {
        let op = call.as_ref().expect("a call has an operation");
        let schedule = &self.agenda.schedule;
        let is_jammed = schedule.has_failures() && schedule.is_overfull(&self.limits);
        if !schedule.rules().delay || op.is_strict() || is_jammed {
            return self.accept_awaited(call, wait);
        }
        if op.is_pure() && schedule.rules().overwrites {
            self.monitor.note(Event::Submitted, || op.name(), self.call.line);
            self.monitor.note(Event::Dropped, || op.name(), self.call.line);
            return;
        }
        let mut description = Description::of(op, op.effect());
        let id = self.add_incoming(call);
        if let Some(id) = self.with_scheduler(|scheduler| scheduler.submit(id, &mut description)) {
            let slot = ResultSlot::new(None);
            self.agenda.store.attach_slot(id, slot.other_end());
            self.agenda.schedule.note_handle(id);
            wait.claim = Some(Claim { slot, entry: id, is_pure: false, is_merged: true });
        }
    }

    /// The same for an operation whose result is wanted.
    pub(super) fn accept_awaited(&mut self, call: &mut Option<Op>, wait: &mut Wait<Op>) {
        let op = call.as_ref().expect("a call has an operation");
        // It is refused if it turns out to depend on a failure, and so must make no write dead.
        let mut description = Description::of(op, op.effect().without_overwrites());
        let is_pure = op.is_pure();
        let sharing = self.agenda.sharing(op, &description.effect, Op::dedupe);
        if let Sharing::With(id) = sharing {
            let name = op.name();
            self.with_scheduler(|scheduler| scheduler.accept_repeat(id, name));
            let slot = self.agenda.store.slots[id].other_end();
            wait.claim = Some(Claim { slot, entry: id, is_pure, is_merged: false });
            return;
        }
        let id = self.add_incoming(call);
        let slot = ResultSlot::new(None);
        self.agenda.attach_slot(id, &slot, sharing);
        wait.claim = Some(Claim { slot, entry: id, is_pure, is_merged: false });
        self.with_scheduler(|scheduler| {
            scheduler.delay(id, &mut description);
            if scheduler.schedule.rules().batch_only_needed {
                scheduler.need(&[id]);
            }
        });
    }

    fn add_incoming(&mut self, call: &mut Option<Op>) -> EntryId {
        let id = self.agenda.schedule.add_incoming(self.call.line);
        self.agenda.store.ops.insert(id, call.take().expect("a call has an operation"));
        id
    }

    /// Tidies up after a call that is dropped while it waits. Unless it is pure, its operation stays.
    pub(super) fn abandon(&mut self, wait: &mut Wait<Op>) {
        if let Some(Claim { slot, is_pure, .. }) = wait.claim.take() {
            match self.agenda.store.entry_of(&slot) {
                None => self.deferred.dispose(Some(slot)),
                Some(id) => {
                    drop(slot);
                    if is_pure && !self.is_awaited(id) {
                        self.drop_unwanted(id);
                    }
                }
            }
        }
        self.end_wait(wait);
    }

    /// Drops a pure entry that has lost its last caller.
    fn drop_unwanted(&mut self, id: EntryId) {
        match self.agenda.schedule.status(id) {
            Some(Status::Out) => self.cancel_if_unwanted(self.flights.entries[id].flight),
            Some(Status::Failed) => self.with_scheduler(|scheduler| scheduler.acknowledge(id)),
            _ => self.withdraw(id, Event::Dropped),
        }
    }
}
