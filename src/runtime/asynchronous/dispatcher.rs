//! All that the calls on one runtime share, under one lock.

use std::panic::Location;
use std::sync::Arc;

use slotmap::SecondaryMap;

use super::deferred::{Deferred, DeferringStore};
use super::flights::Flights;
use super::shared_future::WaiterId;
use crate::monitor::{Event, Monitor, Payload};
use crate::op::async_eval::AsyncEval;
use crate::op::error::Error;
use crate::op::failure::Failure;
use crate::op::limits::Limits;
use crate::op::mode::{Mode, Rules};
use crate::runtime::agenda::Agenda;
use crate::schedule::{Call, Scheduler, Search};
use crate::trace::EntryId;

/// What a batch gives.
pub(super) type Results<Op> = Vec<Result<<Op as AsyncEval>::Output, <Op as AsyncEval>::Error>>;

pub(crate) struct Dispatcher<Op: AsyncEval> {
    pub agenda: Agenda<Op, Op::Output, Op::Error>,
    pub monitor: Monitor,
    pub(super) state: Arc<Op::State>,
    pub(super) flights: Flights<Results<Op>>,
    pub(super) limits: Limits,
    pub(super) call: Call,
    pub(super) deferred: Deferred,
    pub(super) next_waiter: WaiterId,
    /// Counts the turns that waiters have given their siblings.
    pub(super) turns: u64,
    /// Counts the times that a pending entry has been given up.
    pub(super) withdrawals: u64,
}

impl<Op: AsyncEval> Dispatcher<Op> {
    pub(super) fn new(state: Arc<Op::State>, mode: Mode) -> Self {
        Self {
            agenda: Agenda::new(Rules::of(mode)),
            monitor: Monitor::default(),
            state,
            flights: Flights::new(),
            limits: Limits::new(),
            call: Call::at(Location::caller()),
            deferred: Deferred::default(),
            next_waiter: 0,
            turns: 0,
            withdrawals: 0,
        }
    }

    pub(super) fn with_scheduler<T>(&mut self, work: impl FnOnce(&mut Scheduler<'_>) -> T) -> T {
        let Self { agenda: Agenda { schedule, store }, monitor, call, deferred, .. } = self;
        let ops = &mut DeferringStore::<Op> { store, deferred };
        work(&mut Scheduler { schedule, ops, monitor, call })
    }

    /// Makes the schedule whole again after a rule has panicked.
    #[cold]
    pub(super) fn repair(&mut self, payload: &Payload) {
        if let Some((id, name)) = self.with_scheduler(|scheduler| scheduler.repair()) {
            self.agenda.fail_lost(id, name, self.call.line, payload);
        }
    }

    /// Ends the time for which the lock was held.
    pub(super) fn tidy(&mut self) {
        // A part of a split operation runs when it is needed, even if it says that it is strict.
        while self.agenda.schedule.next_due().is_some() {}
        if self.flights.all.is_empty() && self.agenda.schedule.is_mostly_empty() {
            self.with_scheduler(|scheduler| scheduler.compact(&mut Search::default()));
            self.flights.entries = SecondaryMap::new();
        }
    }

    /// The name of an entry's operation, if that is in a flight.
    pub fn name_in_flight(&self, id: EntryId) -> Option<&'static str> {
        Some(self.flights.entries.get(id)?.name)
    }

    pub(super) fn is_awaited(&self, id: EntryId) -> bool {
        self.agenda.store.slots.get(id).is_some_and(|slot| slot.is_awaited())
    }

    /// Gives up a pending entry.
    pub(super) fn withdraw(&mut self, id: EntryId, fate: Event) {
        if self.agenda.schedule.may_have_dependent(id) {
            self.note_withdrawal();
        }
        self.with_scheduler(|scheduler| scheduler.give_up(id, fate));
    }

    /// Has every waiter look again at what it depends on, because a pending entry has been given up.
    fn note_withdrawal(&mut self) {
        self.withdrawals += 1;
        self.flights.wake_all(&mut self.deferred);
    }

    /// The failed entries, without the reads whose own callers are about to be told.
    fn standing_failures(&self) -> Vec<EntryId> {
        let schedule = &self.agenda.schedule;
        let mut ids = schedule.failed_entries();
        ids.retain(|&id| !(schedule.is_harmless_failure(id) && self.is_awaited(id)));
        ids
    }

    /// The error for a flush, unless no failure stands.
    pub(super) fn report(&mut self) -> Result<(), Error<Op::Error>> {
        let ids = self.standing_failures();
        if ids.is_empty() {
            return Ok(());
        }
        let schedule = &mut self.agenda.schedule;
        for &id in &ids {
            schedule.mark_reported(id);
        }
        let is_held_up =
            |&id: &EntryId| schedule.is_pending(id) && schedule.stuck_behind(id).is_some();
        let held_up = Vec::from_iter(schedule.trace().keys().filter(is_held_up));
        let calls = schedule.calls_of(&mut held_up.iter().copied());
        Err(Error::new(self.agenda.failures_of(&ids)).holding_up(held_up.len(), calls))
    }

    pub(super) fn clear_failures(&mut self) -> Vec<Failure<Op::Error>> {
        let ids = self.standing_failures();
        let failures = self.agenda.failures_of(&ids);
        self.with_scheduler(|scheduler| ids.into_iter().for_each(|id| scheduler.discard(id)));
        failures
    }

    pub(super) fn discard_pending(&mut self) {
        let schedule = &self.agenda.schedule;
        let is_delayed = |&id: &EntryId| schedule.is_pending(id) && !self.is_awaited(id);
        let ids = Vec::from_iter(schedule.trace().keys().filter(is_delayed));
        self.with_scheduler(|scheduler| ids.into_iter().for_each(|id| scheduler.discard(id)));
        self.note_withdrawal();
    }
}
