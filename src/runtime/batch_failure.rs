//! Giving each operation of a batch that went wrong its own result or failure.

use std::{iter, mem, panic};

use super::evaluate::{Outcome, Wreck};
use super::passengers::Manifest;
use super::scheduler::{Scheduler, Stop};
use crate::agenda::{Described, Successors};
use crate::footprint::Footprint;
use crate::monitor::{Event, Payload};
use crate::op::calls::Line;
use crate::op::error::{Cause, panic_message};
use crate::op::eval::Eval;

type Results<Op> = Vec<Result<<Op as Eval>::Output, <Op as Eval>::Error>>;
type Outcomes<Op> = Vec<Outcome<<Op as Eval>::Output, Op>>;

/// The result of the passenger with no entry, and the last successors.
pub(super) type Ending<Op> = (Option<Result<<Op as Eval>::Output, Stop>>, Option<Successors>);

/// What `eval_batch` has left.
pub(super) struct Arrival<Op: Eval> {
    /// `None` if it did not return.
    pub results: Option<Results<Op>>,
    pub retries: Vec<Described<Op>>,
    pub wreck: Option<Box<Wreck<Op>>>,
}

impl<Op: Eval> Arrival<Op> {
    /// The results, if each of `count` operations has succeeded and nothing else is left.
    pub fn into_success(mut self, count: usize) -> Result<Results<Op>, Self> {
        let is_sound = |all: &mut Results<Op>| all.len() == count && all.iter().all(Result::is_ok);
        let is_tidy = self.wreck.is_none() && self.retries.is_empty();
        self.results.take_if(|all| is_tidy && is_sound(all)).ok_or(self)
    }
}

impl<Op: Eval> Scheduler<'_, Op> {
    #[cold]
    pub fn conclude_troubled(
        &mut self,
        manifest: &Manifest,
        unlisted: &Footprint,
        Arrival { results, retries, wreck }: Arrival<Op>,
    ) -> Ending<Op> {
        let (tickets, effects) = (&manifest.tickets, self.own_effects(manifest, unlisted));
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
        for ((ticket, effect), cause) in iter::zip(tickets, &effects).zip(causes) {
            outcomes.push(match (results.next(), cause) {
                (Some(Ok(output)), None) => Ok(output),
                (result, cause) => {
                    let error = result
                        .and_then(|result| result.map(|output| self.monitor.dispose(output)).err());
                    let (job, cause) =
                        (ticket.job(effect, &self.call), cause.filter(|_| error.is_none()));
                    let failures = Vec::from_iter(cause.map(|cause| job.failure(cause)));
                    Err(Box::new(Wreck { failures, error, ..Wreck::default() }))
                }
            });
        }
        if let Err(first) = &mut outcomes[0] {
            first.failures.splice(..0, failures);
        }
        let left = unfinished.into_iter().chain(retries).chain(more);
        self.leave_behind_failures(&effects, &mut outcomes, left, tickets[0].issued_at);
        self.conclude_each(manifest, effects, outcomes, panic)
    }

    /// Each passenger's footprint, with its keys, since that of a failure outlives its entry.
    pub fn own_effects(&self, manifest: &Manifest, unlisted: &Footprint) -> Vec<Footprint> {
        let effects = manifest.tickets.iter().map(|ticket| match ticket.key {
            Some(key) => self.agenda.with_keys(key, manifest.effect_of(ticket)),
            None => unlisted.clone(),
        });
        effects.collect()
    }

    /// Concludes every passenger, and then goes on with the panic of the whole batch or of one.
    pub fn conclude_each(
        &mut self,
        manifest: &Manifest,
        effects: Vec<Footprint>,
        outcomes: Outcomes<Op>,
        mut panic: Option<Payload>,
    ) -> Ending<Op> {
        let (call, mut unlisted, mut successors) = (self.call, None, None);
        for ((ticket, effect), outcome) in iter::zip(&manifest.tickets, &effects).zip(outcomes) {
            let (key, outcome) = match (ticket.key, outcome) {
                (Some(key), outcome) => (key, outcome.map(Some)),
                (None, outcome) => {
                    let key = self.agenda.insert_taken(ticket.name, effect, ticket.issued_at);
                    let result = unlisted.insert(Err(Stop::OwnFailure(key)));
                    (key, outcome.map(|output| *result = Ok(output)).map(|()| None))
                }
            };
            let conclusion = self.conclude(key, &ticket.job(effect, &call), outcome);
            (panic, successors) =
                (panic.or(conclusion.panic), conclusion.successors.or(successors));
        }
        self.monitor.dispose(effects);
        if let Some(payload) = panic {
            self.monitor.dispose(unlisted);
            panic::resume_unwind(payload);
        }
        (unlisted, successors)
    }

    /// Gives each operation that is left over to the first failure that could have issued it.
    fn leave_behind_failures(
        &mut self,
        effects: &[Footprint],
        outcomes: &mut Outcomes<Op>,
        left: impl Iterator<Item = Described<Op>>,
        issued_at: Line,
    ) {
        let mut wrecks: Vec<_> = iter::zip(effects, outcomes)
            .filter_map(|(effect, outcome)| Some((effect, outcome.as_mut().err()?)))
            .collect();
        for rest in left {
            let owner = wrecks.iter().position(|(effect, _)| effect.covers(&rest.effect));
            // If all have failed it is kept in any case, since it may stand for several.
            match owner.or((wrecks.len() == effects.len()).then(|| wrecks.len() - 1)) {
                Some(owner) => wrecks[owner].1.unfinished.push(rest),
                None => {
                    self.monitor.note(Event::Discarded, || rest.op.name(), issued_at);
                    self.monitor.dispose(rest);
                }
            }
        }
    }
}
