//! What a waiter does next.

use std::task::Waker;

use super::deferred::DeferringStore;
use super::dispatcher::{Dispatcher, Results};
use super::flights::{FlightId, ToPoll};
use super::shared_future::WaiterId;
use super::turns::Counts;
use super::wait::{Attachment, Claim, Wait};
use crate::monitor::Event;
use crate::op::async_eval::AsyncEval;
use crate::op::error::Error;
use crate::runtime::agenda::Agenda;
use crate::schedule::{IsRead, Scheduler, Stop};
use crate::trace::EntryId;

/// What a call waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    WithinLimits,
    /// Its claim's entry has ended, or cannot run.
    Answered,
    /// All before its barrier has ended, or cannot run.
    Flushed,
    #[cfg(feature = "tokio")]
    Landed(FlightId),
}

pub(super) enum Step<Op: AsyncEval> {
    /// Only a flush ends with an error. Any other is in the claim's slot.
    Done(Result<(), Error<Op::Error>>),
    Yield,
    /// The waiter will be woken by these.
    Poll(ToPoll<Results<Op>>),
}

impl<Op: AsyncEval> Dispatcher<Op> {
    pub(super) fn step(&mut self, until: Until, wait: &mut Wait<Op>, waker: &Waker) -> Step<Op> {
        let waiter = self.number(wait);
        self.call.is_evicting = until == Until::WithinLimits;
        while let Some(goal) = self.next_goal(until, wait) {
            let flight = match self.known_flight(goal, wait) {
                Some(flight) => flight,
                None if !self.take_turn(wait) => return Step::Yield,
                None => match self.find_flight(goal, wait) {
                    Ok(flight) => flight,
                    Err(failed) if until == Until::Answered => {
                        self.refuse(goal, failed, wait);
                        break;
                    }
                    // The goal is now known to be stuck, and so is passed over.
                    Err(_) => continue,
                },
            };
            self.attach(flight, goal, wait);
            return Step::Poll(self.flights.sleep_on(flight, waiter, waker, &mut self.deferred));
        }
        self.end_wait(wait);
        Step::Done(if until == Until::Flushed { self.report() } else { Ok(()) })
    }

    fn number(&mut self, wait: &mut Wait<Op>) -> WaiterId {
        *wait.id.get_or_insert_with(|| {
            self.next_waiter += 1;
            self.next_waiter
        })
    }

    /// The entry, pending or out, that must end next.
    fn next_goal(&mut self, until: Until, wait: &mut Wait<Op>) -> Option<EntryId> {
        match until {
            // What it has sent to make room takes memory until it has landed.
            Until::WithinLimits => {
                match wait.attachment.and_then(|known| self.first_member(known.flight)) {
                    Some(member) => Some(member),
                    None => {
                        let limits = self.limits;
                        self.passing_reads(|scheduler, is_read| {
                            scheduler.next_for_room(&limits, is_read)
                        })
                    }
                }
            }
            #[cfg(feature = "tokio")]
            Until::Landed(flight) => self.first_member(flight),
            Until::Answered => {
                let id = self.entry_of(wait.claim.as_ref()?)?;
                if self.agenda.schedule.stuck_behind(id) != Some(id) {
                    return Some(id);
                }
                self.agenda.schedule.mark_reported(id);
                self.with_scheduler(|scheduler| scheduler.acknowledge(id));
                None
            }
            Until::Flushed => self.passing_reads(|scheduler, is_read| {
                scheduler.next_before_barrier(wait.barrier?, &mut wait.cursor, is_read)
            }),
        }
    }

    /// `None` once it has left. Most polls ask this, so the slot's lock is taken only if the id is stale.
    fn entry_of(&self, claim: &Claim<Op>) -> Option<EntryId> {
        let store = &self.agenda.store;
        match store.slots.get(claim.entry) {
            Some(slot) if slot.is_other_end_of(&claim.slot) => Some(claim.entry),
            _ => store.entry_of(&claim.slot),
        }
    }

    /// `None` once the flight has ended.
    fn first_member(&self, flight: FlightId) -> Option<EntryId> {
        Some(self.flights.all.get(flight)?.batch.members[0].id)
    }

    /// Lends the scheduler, and a test for the entries that only their own callers want.
    fn passing_reads<T>(&mut self, walk: impl FnOnce(&mut Scheduler<'_>, IsRead<'_>) -> T) -> T {
        let Self { agenda: Agenda { schedule, store }, monitor, call, deferred, flights, .. } =
            self;
        let ops = &mut DeferringStore::<Op> { store, deferred };
        let is_read = |scheduler: &Scheduler<'_>, id| match flights.entries.get(id) {
            Some(entry) => entry.is_read,
            None => !scheduler.is_unclaimed(id) && scheduler.ops.is_pure(id),
        };
        walk(&mut Scheduler { schedule, ops, monitor, call }, &is_read)
    }

    /// The flight that the goal is in, or that it was found to depend on.
    fn known_flight(&self, goal: EntryId, wait: &Wait<Op>) -> Option<FlightId> {
        if let Some(entry) = self.flights.entries.get(goal) {
            return Some(entry.flight);
        }
        let known = wait.attachment?;
        let is_current = known.goal == goal && known.withdrawals == self.withdrawals;
        (is_current && self.flights.all.contains_key(known.flight)).then_some(known.flight)
    }

    fn take_turn(&mut self, wait: &mut Wait<Op>) -> bool {
        self.turns += 1;
        let now = Counts { calls: self.monitor.stats.submitted, turns: self.turns };
        wait.turns.take(now, self.agenda.schedule.rules().batch_len)
    }

    /// A flight that a pending entry is in or depends on, which may be a new one; or else the failed
    /// entry that holds it up.
    fn find_flight(&mut self, goal: EntryId, wait: &mut Wait<Op>) -> Result<FlightId, EntryId> {
        match self.with_scheduler(|scheduler| scheduler.next_towards(goal, &mut wait.search)) {
            Ok(batch) => Ok(self.launch(batch)),
            Err(Stop::Out(blocker)) => Ok(self.flights.entries[blocker].flight),
            Err(Stop::Failed(failed)) => Err(failed),
            Err(stop) => unreachable!("a search without guards cannot end with {stop:?}"),
        }
    }

    /// Makes this the one flight that the waiter needs.
    fn attach(&mut self, flight: FlightId, goal: EntryId, wait: &mut Wait<Op>) {
        if wait.attachment.is_none_or(|known| known.flight != flight) {
            self.detach(wait);
            self.flights.attach(flight);
        }
        wait.attachment = Some(Attachment { flight, goal, withdrawals: self.withdrawals });
        wait.turns.start_over();
    }

    fn detach(&mut self, wait: &mut Wait<Op>) {
        if let (Some(known), Some(waiter)) = (wait.attachment.take(), wait.id) {
            self.flights.detach(known.flight, waiter, &mut self.deferred);
        }
    }

    /// Lets go of all that a waiter has but its claim.
    pub(super) fn end_wait(&mut self, wait: &mut Wait<Op>) {
        self.detach(wait);
        if let Some(waiter) = wait.id {
            self.flights.forget(waiter, &mut self.deferred);
        }
        if let Some(barrier) = wait.barrier.take() {
            self.with_scheduler(|scheduler| scheduler.remove_barrier(barrier));
        }
    }

    /// Answers a call that depends on a failure. As its caller is told that it has not run, it is not kept.
    fn refuse(&mut self, id: EntryId, failed: EntryId, wait: &mut Wait<Op>) {
        if wait.claim.take_if(|claim| claim.is_merged).is_some() {
            return;
        }
        let Some(Claim { slot, .. }) = &wait.claim else { return };
        slot.lock().result = Some(Err(self.agenda.refusal(failed)));
        self.withdraw(id, Event::Discarded);
    }
}
