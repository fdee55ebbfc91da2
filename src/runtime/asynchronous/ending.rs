//! How a flight ends: with results, with a panic, or because nobody wants it.

use slotmap::Key;

use super::dispatcher::{Dispatcher, Results};
use super::flights::{Flight, FlightId};
use crate::footprint::Footprint;
use crate::monitor::{Event, Payload};
use crate::op::async_eval::AsyncEval;
use crate::op::calls::Line;
use crate::op::failure::{Cause, Failure, miscount, panic_message};
use crate::schedule::Member;

impl<Op: AsyncEval> Dispatcher<Op> {
    /// Ends each member of a flight whose future has returned or panicked.
    pub(super) fn land(&mut self, id: FlightId, ending: Result<Results<Op>, Payload>) {
        let Some(flight) = self.flights.remove(id, &mut self.deferred) else {
            // It was cancelled during its last poll.
            return self.deferred.dispose(Some(ending));
        };
        self.note_landing(id, &flight);
        let Flight { batch, forced_at, .. } = &flight;
        let outcomes = self.outcomes(ending, batch.members.len());
        for ((member, effect), outcome) in batch.members.iter().zip(&batch.effects).zip(outcomes) {
            let entry = self.flights.entries.remove(member.id).expect("a member is in its flight");
            match outcome {
                Ok(output) => self.succeed(member, output),
                Err(cause) => {
                    self.fail(member, effect, forced_at, cause);
                    if entry.is_read && !self.is_awaited(member.id) {
                        self.with_scheduler(|scheduler| scheduler.acknowledge(member.id));
                    }
                }
            }
        }
        self.deferred.dispose(Some(flight));
    }

    /// One for each member.
    fn outcomes(
        &mut self,
        ending: Result<Results<Op>, Payload>,
        members: usize,
    ) -> Vec<Result<Op::Output, Cause<Op::Error>>> {
        let cause = match ending {
            Ok(results) if results.len() == members => {
                return results.into_iter().map(|result| result.map_err(Cause::Eval)).collect();
            }
            Ok(ref results) => (Cause::Batch as fn(_) -> _, miscount(results.len(), members)),
            Err(ref payload) => (Cause::Panic as fn(_) -> _, panic_message(&**payload)),
        };
        self.deferred.dispose(Some(ending));
        let (kind, text) = cause;
        (0..members).map(|_| Err(kind(text.clone()))).collect()
    }

    fn succeed(&mut self, member: &Member, output: Op::Output) {
        match self.agenda.store.slots.remove(member.id) {
            Some(slot) => {
                slot.lock().result = Some(Ok(output));
                if !slot.is_awaited() {
                    self.deferred.dispose(Some(slot));
                }
            }
            None => self.deferred.dispose(Some(output)),
        }
        self.with_scheduler(|scheduler| scheduler.succeed(member.id, false));
    }

    #[cold]
    fn fail(
        &mut self,
        member: &Member,
        effect: &Footprint,
        forced_at: Line,
        cause: Cause<Op::Error>,
    ) {
        let effect = self.agenda.schedule.with_keys(member.id, effect);
        let failure = Failure::new(member.name, &effect, member.issued_at, forced_at, cause);
        self.agenda.fail(member.id, &effect, false, vec![failure], Vec::new());
        self.monitor.note(Event::Failed, || member.name, member.issued_at);
    }

    fn note_landing(&mut self, id: FlightId, flight: &Flight<Results<Op>>) {
        let members = &flight.batch.members;
        // Flights that overlap have different slots, so each gets a row of its own in a timeline.
        let row = id.data().as_ffi() as u32 as usize;
        self.monitor.record(|recorder| {
            let Member { name, issued_at, .. } = members[0];
            recorder.end_flight(name, issued_at, flight.forced_at, flight.started, row);
        });
        if members.len() > 1 {
            self.monitor.note_batch(members.iter().map(|member| (member.name, member.issued_at)));
        }
    }

    /// Drops a flight if all its members are pure, and have lost their callers. A read that hangs
    /// would otherwise hold up writes for ever, although its caller has timed out.
    pub(super) fn cancel_if_unwanted(&mut self, id: FlightId) {
        while let flight = &self.flights.all[id]
            && let Some(member) = flight.batch.members.get(flight.unwanted)
        {
            if !self.flights.entries[member.id].is_read || self.is_awaited(member.id) {
                return;
            }
            self.flights.all[id].unwanted += 1;
        }
        let flight = self.flights.remove(id, &mut self.deferred).expect("it has not landed");
        for member in &flight.batch.members {
            self.flights.entries.remove(member.id);
            self.with_scheduler(|scheduler| scheduler.discard(member.id));
        }
        self.deferred.dispose(Some(flight));
    }
}
