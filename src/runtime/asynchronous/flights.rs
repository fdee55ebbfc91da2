//! The batches that are out, and the waiters that poll each.

use std::sync::Arc;
use std::task::Waker;

use slotmap::{SecondaryMap, SlotMap};
use smallvec::SmallVec;

use super::deferred::Deferred;
use super::shared_future::{SharedFuture, WaiterId};
use crate::clock::Instant;
use crate::op::calls::Line;
use crate::schedule::OwnedBatch;
use crate::trace::EntryId;

slotmap::new_key_type! {
    pub(super) struct FlightId;
}

/// A batch, and the future that gives its results `R`.
pub(super) struct Flight<R> {
    pub batch: OwnedBatch,
    pub future: Arc<SharedFuture<R>>,
    pub forced_at: Line,
    /// `None` unless a profile is being taken.
    pub started: Option<Instant>,
    /// So many of its first members are reads that have lost their callers.
    pub unwanted: usize,
    pub waiters: usize,
}

/// What is kept about an entry whose operation is in a flight.
#[derive(Clone, Copy)]
pub(super) struct InFlight {
    pub flight: FlightId,
    pub name: &'static str,
    /// Whether it is pure, and was sent for a caller.
    pub is_read: bool,
}

/// The flights for a waiter to poll, once it has released the lock.
pub(super) type ToPoll<R> = SmallVec<[(FlightId, Arc<SharedFuture<R>>); 1]>;

pub(super) struct Flights<R> {
    pub all: SlotMap<FlightId, Flight<R>>,
    pub entries: SecondaryMap<EntryId, InFlight>,
    /// Those that have no waiter.
    orphans: Vec<FlightId>,
}

impl<R: 'static> Flights<R> {
    pub fn new() -> Self {
        Self { all: SlotMap::with_key(), entries: SecondaryMap::new(), orphans: Vec::new() }
    }

    /// Counts a waiter that needs the flight.
    pub fn attach(&mut self, id: FlightId) {
        self.all[id].waiters += 1;
        if self.all[id].waiters == 1 {
            self.orphans.retain(|&orphan| orphan != id);
        }
    }

    /// The waiter no longer needs the flight, which may have ended.
    pub fn detach(&mut self, id: FlightId, waiter: WaiterId, deferred: &mut Deferred) {
        let Some(flight) = self.all.get_mut(id) else { return };
        deferred.dispose(flight.future.remove_sleeper(waiter));
        flight.waiters -= 1;
        if flight.waiters == 0 {
            match self.orphans.first() {
                // Whoever sleeps does so on every orphan.
                Some(&older) => deferred.wake(self.all[older].future.wakers()),
                None => self.wake_all(deferred),
            }
            self.orphans.push(id);
        }
    }

    /// Has this flight and every orphan wake the waiter, and returns them.
    pub fn sleep_on(
        &self,
        id: FlightId,
        waiter: WaiterId,
        waker: &Waker,
        deferred: &mut Deferred,
    ) -> ToPoll<R> {
        let add = |&id: &FlightId| {
            let future = &self.all[id].future;
            deferred.dispose(future.add_sleeper(waiter, waker));
            (id, Arc::clone(future))
        };
        self.orphans.iter().chain([&id]).map(add).collect()
    }

    /// Lets go of the waker of a waiter that is leaving.
    pub fn forget(&self, waiter: WaiterId, deferred: &mut Deferred) {
        for &id in &self.orphans {
            deferred.dispose(self.all[id].future.remove_sleeper(waiter));
        }
    }

    /// Every waiter that sleeps does so on some flight.
    pub fn wake_all(&self, deferred: &mut Deferred) {
        for flight in self.all.values() {
            deferred.wake(flight.future.wakers());
        }
    }

    /// Takes out a flight that has ended or is being given up, and wakes its waiters.
    pub fn remove(&mut self, id: FlightId, deferred: &mut Deferred) -> Option<Flight<R>> {
        let flight = self.all.remove(id)?;
        if flight.waiters == 0 {
            self.orphans.retain(|&orphan| orphan != id);
        }
        deferred.dispose(flight.future.cancel());
        deferred.wake(flight.future.take_wakers());
        Some(flight)
    }
}
