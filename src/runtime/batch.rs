//! Running a batch, and giving each of its operations its own result.

use std::iter;

use super::batch_failure::{Arrival, Ending};
use super::force::Goal;
use super::passengers::{Manifest, Passengers};
use super::scheduler::{Scheduler, Stop};
use crate::agenda::Successors;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::op::eval::{Context, Eval, Job};
use crate::trace::EntryId;

impl<Op: Eval> Scheduler<'_, Op> {
    /// Runs an entry whose way is clear, and those of its batch that can go along.
    #[inline(never)]
    pub fn run_batch(&mut self, batch: u32, key: EntryId) {
        let passengers = self.board(batch, Some(key), self.call.rules.batch_len as usize);
        self.run_passengers(passengers);
    }

    /// Returns what one of them left in its place, if any did. Of several, only a failure does.
    pub fn run_passengers(&mut self, passengers: Passengers<Op>) -> Option<Successors> {
        self.travel(passengers, &Footprint::none()).1
    }

    /// Like `run_now`, but in one batch with the last of what it depends on, if that can be done.
    #[inline(never)]
    pub fn run_in_batch(&mut self, batch: u32, op: Op) -> Result<Op::Output, Stop> {
        let (effect, name, issued_at) = (op.effect(), op.name(), self.call.line);
        let mut passengers = match self.reach_in_batch(&Goal::joining(&op, &effect, batch))? {
            Ok(passengers) => passengers,
            Err(clearance) => return self.run_unlisted(name, &effect, clearance, |cx| op.eval(cx)),
        };
        self.monitor.note(Event::Submitted, || name, issued_at);
        passengers.manifest.add(None, name, &effect, issued_at);
        passengers.ops.push(op);
        let result = self.travel(passengers, &effect).0.expect("the last passenger has no entry");
        self.monitor.dispose(effect);
        // A failure among these stays in the agenda, for those that it concerns.
        let _ = self.run_due();
        result
    }

    /// Evaluates and concludes the passengers. `unlisted` is the footprint of one with no entry.
    fn travel(&mut self, passengers: Passengers<Op>, unlisted: &Footprint) -> Ending<Op> {
        let (Passengers { manifest, mut ops }, call) = (passengers, self.call);
        if let [only] = &manifest.tickets[..] {
            let (op, effects) = (ops.remove(0), self.own_effects(&manifest, unlisted));
            let (job, nest) = (only.job(&effects[0], &call), &mut self.scratch.nest);
            let outcome = job.evaluate(|cx| op.eval(cx), self.state, self.monitor, nest);
            return self.conclude_each(&manifest, effects, vec![outcome], None);
        }
        let arrival = self.evaluate_batch(&manifest, ops);
        let results = match arrival.into_success(manifest.tickets.len()) {
            Ok(results) => results,
            Err(arrival) => return self.conclude_troubled(&manifest, unlisted, arrival),
        };
        let mut own_result = None;
        for (ticket, result) in iter::zip(&manifest.tickets, results) {
            match ticket.key {
                Some(key) => self.retire(key, result.ok()),
                None => own_result = result.ok().map(Ok),
            }
        }
        (own_result, None)
    }

    fn evaluate_batch(&mut self, manifest: &Manifest, ops: Vec<Op>) -> Arrival<Op> {
        let (Manifest { tickets, .. }, effect, call) = (manifest, manifest.effect(), self.call);
        for ticket in &tickets[1..] {
            let event = ticket.job(effect, &call).event();
            self.monitor.note_entry(event, || ticket.name, ticket.issued_at, ticket.key);
        }
        // Nested operations cannot be told apart by their parents, so all run before the batch ends.
        let job = Job { overtakes: true, ..tickets[0].job(effect, &call) };
        let (mut results, mut retries) = (None, Vec::new());
        let work = |cx: &mut Context<'_, Op>| {
            results = Some(Op::eval_batch(ops, cx));
            retries = cx.take_retries(0);
            Ok(())
        };
        let wreck = job.evaluate(work, self.state, self.monitor, &mut self.scratch.nest).err();
        self.monitor.note_batch(tickets.iter().map(|ticket| (ticket.name, ticket.issued_at)));
        Arrival { results, retries, wreck }
    }
}
