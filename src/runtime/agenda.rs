//! A schedule together with its operations. A runtime has one, and so has an operation that runs
//! nested ones before it returns.

use std::mem;

use super::store::{Described, Store};
use crate::drop_out_of_line::DropOutOfLine;
use crate::footprint::Footprint;
use crate::monitor::Payload;
use crate::op::calls::Line;
use crate::op::error::Error;
use crate::op::failure::{Cause, Failure, panic_message};
use crate::op::mode::Rules;
use crate::op::reified::Reified;
use crate::schedule::{Schedule, Search};
use crate::trace::EntryId;

pub(crate) struct Agenda<Op, T, E> {
    pub schedule: DropOutOfLine<Schedule>,
    pub store: DropOutOfLine<Store<Op, T, E>>,
}

/// What an evaluation keeps besides its list of submitted operations. Most never need it.
pub(crate) struct Nested<Op, T, E> {
    /// The nested operations that were submitted before the latest `state` or `run`.
    pub agenda: Agenda<Op, T, E>,
    pub search: DropOutOfLine<Search>,
    /// Failures that have no entry, such as that of a nested operation that was refused.
    pub failures: Vec<Failure<E>>,
    pub retries: Retries<Op>,
}

/// What `retry_with` was given.
pub(crate) struct Retries<Op> {
    pub ops: Vec<Described<Op>>,
    /// For as many of those as it is known: the place in the batch of the member that left it.
    pub owners: Vec<usize>,
}

impl<Op> Default for Retries<Op> {
    fn default() -> Self {
        Self { ops: Vec::new(), owners: Vec::new() }
    }
}

impl<Op: Reified, T, E> Agenda<Op, T, E> {
    pub fn new(rules: Rules) -> Self {
        Self {
            schedule: DropOutOfLine::new(Schedule::new(rules)),
            store: DropOutOfLine::new(Store::new()),
        }
    }

    /// The entry's operation, unless it has failed.
    pub fn op(&self, id: EntryId) -> Option<&Op> {
        self.store.ops.get(id)
    }

    /// Turns an entry into a failure, with `unfinished` waiting behind it.
    pub fn fail(
        &mut self,
        id: EntryId,
        effect: &Footprint,
        overtakes: bool,
        mut failures: Vec<Failure<E>>,
        unfinished: Vec<Described<Op>>,
    ) {
        self.store.successors = unfinished;
        let lost = self.schedule.fail(id, effect, overtakes, &mut *self.store);
        failures[0].add_lost(&lost.merged, &lost.dropped);
        if let Some(slot) = self.store.slots.get(id) {
            slot.lock().result = Some(Err(Error::new(failures.clone())));
        }
        self.store.failures.insert(id, failures);
    }

    /// Turns an entry into a failure, because its operation vanished in a `merge` that panicked.
    pub fn fail_lost(&mut self, id: EntryId, name: &'static str, line: Line, payload: &Payload) {
        let effect = self.schedule.footprint(id);
        let issued_at = self.schedule.trace()[id].issued_at;
        let cause = Cause::Panic(panic_message(&**payload));
        let failure = Failure::new(name, &effect, issued_at, line, cause);
        self.fail(id, &effect, false, vec![failure], Vec::new());
    }

    /// The failures of these entries.
    pub fn failures_of(&self, ids: &[EntryId]) -> Vec<Failure<E>> {
        let mut failures = Vec::new();
        for &id in ids {
            failures.extend_from_slice(&self.store.failures[id]);
        }
        failures
    }

    /// The error for a call that a failed entry stands in the way of.
    pub fn refusal(&mut self, id: EntryId) -> Error<E> {
        Error::new(self.failures_of(&[id])).repeated(self.schedule.mark_reported(id))
    }

    /// The error for a flush that has left failures, and only what they hold up.
    pub fn report(&mut self) -> Error<E> {
        let ids = self.schedule.failed_entries();
        for &id in &ids {
            self.schedule.mark_reported(id);
        }
        let error = Error::new(self.failures_of(&ids));
        error.holding_up(self.schedule.pending(), self.schedule.pending_calls())
    }
}

impl<Op: Reified, T, E> Nested<Op, T, E> {
    pub fn new(rules: Rules) -> DropOutOfLine<Box<Self>> {
        DropOutOfLine::new(Box::new(Self {
            agenda: Agenda::new(rules),
            search: DropOutOfLine::new(Search::default()),
            failures: Vec::new(),
            retries: Retries::default(),
        }))
    }

    /// Puts the operations that have not run in front of `submitted`. Returns the failures, oldest
    /// first, and the retries.
    pub fn dissolve(
        &mut self,
        submitted: &mut Vec<Described<Op>>,
    ) -> (Vec<Failure<E>>, Vec<Described<Op>>) {
        let Agenda { schedule, store } = &mut self.agenda;
        let mut failures = Vec::new();
        let mut pending = Vec::new();
        for id in schedule.trace().keys() {
            match store.ops.remove(id) {
                Some(op) => pending.push(Described { op, description: schedule.description(id) }),
                None => failures.append(&mut store.failures[id]),
            }
        }
        failures.append(&mut self.failures);
        pending.append(submitted);
        *submitted = pending;
        (failures, mem::take(&mut self.retries.ops))
    }
}
