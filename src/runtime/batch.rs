//! Running a batch, and giving each of its operations its own result or failure.

use std::{mem, panic};

use super::boarding::{Passengers, Ticket};
use super::evaluate::{Outcome, Wreck};
use super::force::Goal;
use super::scheduler::{Scheduler, Stop};
use crate::agenda::{Described, Successors};
use crate::error::{Cause, panic_message};
use crate::eval::{Call, Context, Eval, Job};
use crate::footprint::Footprint;
use crate::monitor::{Event, Payload};
use crate::trace::Key;

type Outcomes<Op> = Vec<Outcome<<Op as Eval>::Output, Op>>;

impl Ticket {
    fn job<'a>(&'a self, call: &'a Call) -> Job<'a> {
        let Self { key: entry, name, ref effect, issued_at } = *self;
        Job { call, name, effect, demand: None, issued_at, entry, overtakes: false }
    }
}

impl<Op: Eval> Scheduler<'_, Op> {
    /// Runs an entry whose way is clear, and those of its batch that can go along.
    #[inline(never)]
    pub fn run_batch(&mut self, batch: u32, key: Key) {
        let passengers = self.board(batch, Some(key), self.call.rules.batch_len as usize);
        self.run_passengers(passengers);
    }

    /// Returns what one of them left in its place, if any did. Of several, only a failure does.
    pub fn run_passengers(&mut self, passengers: Passengers<Op>) -> Option<Successors> {
        self.travel(passengers).1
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
        passengers.push((Ticket { key: None, name, effect, issued_at }, op));
        let result = self.travel(passengers).0.expect("the last passenger has no entry");
        // A failure among these stays in the agenda, for those that it concerns.
        let _ = self.run_due();
        result
    }

    /// Evaluates and concludes the passengers. Returns the result of the one with no entry, and
    /// the last successors.
    fn travel(
        &mut self,
        passengers: Passengers<Op>,
    ) -> (Option<Result<Op::Output, Stop>>, Option<Successors>) {
        let (mut tickets, ops): (Vec<_>, Vec<_>) = passengers.into_iter().unzip();
        let (call, mut unlisted, mut successors) = (self.call, None, None);
        let (outcomes, mut panic) = self.evaluate_batch(&mut tickets, ops);
        for (ticket, outcome) in tickets.iter().zip(outcomes) {
            let (key, outcome) = match (ticket.key, outcome) {
                (Some(key), outcome) => (key, outcome.map(Some)),
                (None, outcome) => {
                    let key =
                        self.agenda.insert_taken(ticket.name, &ticket.effect, ticket.issued_at);
                    let result = unlisted.insert(Err(Stop::OwnFailure(key)));
                    (key, outcome.map(|output| *result = Ok(output)).map(|()| None))
                }
            };
            let conclusion = self.conclude(key, &ticket.job(&call), outcome);
            (panic, successors) =
                (panic.or(conclusion.panic), conclusion.successors.or(successors));
        }
        self.monitor.dispose(tickets);
        if let Some(payload) = panic {
            self.monitor.dispose(unlisted);
            panic::resume_unwind(payload);
        }
        (unlisted, successors)
    }

    /// An outcome for each ticket, and the panic of the whole batch.
    fn evaluate_batch(
        &mut self,
        tickets: &mut [Ticket],
        mut ops: Vec<Op>,
    ) -> (Outcomes<Op>, Option<Payload>) {
        let call = self.call;
        if ops.len() == 1 {
            self.hand_out_keys(tickets);
            let (only, op, nest) = (&tickets[0], ops.remove(0), &mut self.scratch.nest);
            return (
                vec![only.job(&call).evaluate(|cx| op.eval(cx), self.state, self.monitor, nest)],
                None,
            );
        }
        for ticket in &tickets[1..] {
            self.monitor.note_entry(
                ticket.job(&call).event(),
                || ticket.name,
                ticket.issued_at,
                ticket.key,
            );
        }
        // Nested operations cannot be told apart by their parents, so all run before the batch ends.
        let effect = Footprint::union(tickets.iter().map(|ticket| &ticket.effect));
        let job = Job { effect: &effect, overtakes: true, ..tickets[0].job(&call) };
        let (mut results, mut retries) = (None, Vec::new());
        let work = |cx: &mut Context<'_, Op>| {
            results = Some(Op::eval_batch(ops, cx));
            retries = cx.take_retries(0);
            Ok(())
        };
        let wreck = job.evaluate(work, self.state, self.monitor, &mut self.scratch.nest).err();
        self.monitor.note_batch(tickets.iter().map(|ticket| (ticket.name, ticket.issued_at)));

        let is_sound = |results: &Vec<Result<_, _>>| {
            results.len() == tickets.len() && results.iter().all(Result::is_ok)
        };
        let is_success = wreck.is_none() && results.as_ref().is_some_and(is_sound);
        if let Some(results) = results.take_if(|_| is_success && retries.is_empty()) {
            return (results.into_iter().map_while(Result::ok).map(Ok).collect(), None);
        }
        if !is_success {
            self.hand_out_keys(tickets);
        }
        let Wreck { failures, panic, unfinished, retries: more, .. } = *wreck.unwrap_or_default();
        let shared_cause = || match (&panic, &results) {
            (Some(payload), _) => Some(Cause::Panic(panic_message(&**payload))),
            (_, Some(results)) if results.len() != tickets.len() => Some(Cause::Batch(format!(
                "`eval_batch` gave {} results for {} operations",
                results.len(),
                tickets.len()
            ))),
            (_, Some(_)) if failures.is_empty() => None,
            _ => Some(Cause::Batch("a nested operation failed".to_owned())),
        };
        let causes: Vec<_> = tickets.iter().map(|_| shared_cause()).collect();
        let mut results = results.unwrap_or_default();
        if results.len() != tickets.len() {
            // No result can be trusted to be that of its place.
            self.monitor.dispose(mem::take(&mut results));
        }
        let (mut results, mut outcomes) = (results.into_iter(), Vec::with_capacity(tickets.len()));
        for (ticket, cause) in tickets.iter().zip(causes) {
            outcomes.push(match (results.next(), cause) {
                (Some(Ok(output)), None) => Ok(output),
                (result, cause) => {
                    let error = result
                        .and_then(|result| result.map(|output| self.monitor.dispose(output)).err());
                    let cause = cause.filter(|_| error.is_none());
                    let failures =
                        Vec::from_iter(cause.map(|cause| ticket.job(&call).failure(cause)));
                    Err(Box::new(Wreck { failures, error, ..Wreck::default() }))
                }
            });
        }
        if let Err(first) = &mut outcomes[0] {
            first.failures.splice(..0, failures);
        }
        self.leave_behind_failures(
            tickets,
            &mut outcomes,
            unfinished.into_iter().chain(retries).chain(more),
        );
        (outcomes, panic)
    }

    /// A failure's footprint outlives its entry.
    fn hand_out_keys(&self, tickets: &mut [Ticket]) {
        for Ticket { key, effect, .. } in tickets {
            if let Some(key) = *key {
                *effect = self.agenda.with_keys(key, mem::replace(effect, Footprint::none()));
            }
        }
    }

    /// Gives each operation that is left over to the first failure that could have issued it.
    fn leave_behind_failures(
        &mut self,
        tickets: &[Ticket],
        outcomes: &mut Outcomes<Op>,
        left: impl Iterator<Item = Described<Op>>,
    ) {
        let mut wrecks: Vec<_> = tickets
            .iter()
            .zip(outcomes)
            .filter_map(|(ticket, outcome)| Some((ticket, outcome.as_mut().err()?)))
            .collect();
        for rest in left {
            let owner = wrecks.iter().position(|(ticket, _)| ticket.effect.covers(&rest.effect));
            // If all have failed it is kept in any case, since it may stand for several.
            match owner.or((wrecks.len() == tickets.len()).then(|| wrecks.len() - 1)) {
                Some(owner) => wrecks[owner].1.unfinished.push(rest),
                None => {
                    self.monitor.note(Event::Discarded, || rest.op.name(), tickets[0].issued_at);
                    self.monitor.dispose(rest);
                }
            }
        }
    }
}
