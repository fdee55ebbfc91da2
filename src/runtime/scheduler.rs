//! An agenda while a call is being served. Its sibling files each add one thing that it can do.

use super::stacks::Stacks;
use crate::agenda::{Departure, Described, Successors};
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::op::error::{Cause, Error, Failure};
use crate::op::eval::{AgendaOf, Call, Eval, Nest};
use crate::op::reified::Reified;
use crate::trace::{EntryId, Nearest};

pub(super) struct Scheduler<'a, Op: Eval> {
    pub agenda: &'a mut AgendaOf<Op>,
    pub state: &'a mut Op::State,
    pub monitor: &'a mut Monitor,
    pub scratch: &'a mut Scratch<Op>,
    pub call: Call,
    /// Whether a `LazyGuard` applies. It does not to what follows from an operation that was
    /// allowed to run.
    pub heeds_guards: bool,
}

/// What is kept between calls only for speed.
pub(super) struct Scratch<Op: Eval> {
    pub nest: Nest<Op>,
    pub stacks: Stacks,
    /// How many merges there had been at the last look, and how many rectangles found none since.
    pub offers: (u64, u64),
}

impl<Op: Eval> Default for Scratch<Op> {
    fn default() -> Self {
        Self { nest: Nest::default(), stacks: Stacks::default(), offers: (0, 0) }
    }
}

/// Why the scheduler could not do what was asked.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    /// This entry has failed. It is the one that was asked for, or holds it up.
    Failed(EntryId),
    /// The same, for an entry whose caller is waiting for the result.
    OwnFailure(EntryId),
    /// A flush has left failures.
    Failures,
    /// A guard forbids running this entry. Nothing may run after this, so that it stays pending.
    Forbidden(EntryId),
}

/// Whether the entry `older`, whose footprint conflicts with that of `newer`, must run first.
#[inline]
pub(crate) fn blocks<Op: Eval>(agenda: &AgendaOf<Op>, older: EntryId, newer: Option<&Op>) -> bool {
    match (agenda.narrow_op(older), newer) {
        (Some(older), Some(newer)) if agenda.rules().commute => !older.commute(newer),
        _ => true,
    }
}

/// Whether the entry is pure, and nobody wants its result.
#[inline(always)]
pub(super) fn is_unwanted<Op: Eval>(agenda: &AgendaOf<Op>, key: EntryId) -> bool {
    agenda.trace()[key].op().is_some_and(Op::is_pure)
        && agenda.rules().overwrites
        && agenda.unclaimed(key).is_some()
}

#[inline(always)]
pub(super) fn describe<Op: Reified>(op: Op, effect: Footprint) -> Described<Op> {
    Described { bytes: op.heap_bytes(), is_strict: op.is_strict(), batch: op.batch(), effect, op }
}

impl<Op: Eval> Scheduler<'_, Op> {
    /// What the caller is told of a stop.
    #[cold]
    pub fn error(&mut self, stop: Stop) -> Error<Op::Error> {
        match stop {
            Stop::Failed(key) | Stop::OwnFailure(key) => self.agenda.refusal(key),
            Stop::Failures => self.agenda.report(),
            Stop::Forbidden(key) => {
                let (op, issued_at) = (self.agenda.op(key), self.agenda.trace()[key].issued_at);
                Failure::new(op.name(), &op.effect(), issued_at, self.call.line, Cause::Forbidden)
                    .into()
            }
        }
    }

    /// The footprint of a pending entry.
    #[inline(always)]
    pub fn effect_of(&self, key: EntryId) -> Footprint {
        self.agenda.keyed_footprint(key).unwrap_or_else(|| self.agenda.op(key).effect())
    }

    #[inline]
    pub fn is_guarded(&self) -> bool {
        self.heeds_guards && self.monitor.is_guarded()
    }

    /// Stops at an entry that may not run: it is stuck, or a guard forbids it.
    #[inline]
    pub fn permit(&self, key: EntryId) -> Result<(), Stop> {
        match self.agenda.stuck_behind(key) {
            Some(failed) => Err(Stop::Failed(failed)),
            None if self.is_guarded() => Err(Stop::Forbidden(key)),
            None => Ok(()),
        }
    }

    /// Counts and drops an operation that has left without running.
    #[inline]
    pub fn see_off(&mut self, departure: Departure<Op, Op::Output, Op::Error>, why: Event) {
        if let Some(op) = &departure.op {
            self.monitor.note(why, || op.name(), departure.issued_at);
        }
        self.monitor.dispose(departure);
    }

    /// Drops the entry if it is unwanted, and says whether it did. A wave or a batch may be under
    /// way, so a panic of the rule waits.
    #[inline(always)]
    pub fn drop_if_unwanted(&mut self, key: EntryId) -> bool {
        let agenda = &*self.agenda;
        let is_unwanted = self.monitor.shield(|| is_unwanted(agenda, key)) == Some(true);
        if is_unwanted {
            let departure = self.agenda.withdraw(key);
            self.see_off(departure, Event::Dropped);
        }
        is_unwanted
    }

    /// Drops the entry if it is unwanted or all its writes are hidden, and says whether it did.
    #[inline]
    pub fn drop_if_dead(&mut self, key: EntryId) -> bool {
        self.drop_if_unwanted(key) || self.drop_if_hidden(key)
    }

    #[inline]
    fn drop_if_hidden(&mut self, key: EntryId) -> bool {
        if !self.agenda.may_have_dead_work() {
            return false;
        }
        self.agenda.restore_index(Op::effect);
        let dead = self.agenda.remove_if_dead(key, true);
        dead.map(|dead| self.see_off(dead, Event::Dropped)).is_some()
    }

    /// Drops the dead ones among these entries.
    pub fn drop_dead_among(&mut self, Successors { older, newer }: Successors) {
        let mut next = self.agenda.trace().before(newer);
        while let Some(key) = next.filter(|_| next != older && self.agenda.may_have_dead_work()) {
            next = self.agenda.trace().before(next);
            self.drop_if_dead(key);
        }
    }

    /// Takes back the newest entry that conflicts with `footprint`, if `is_dead` says so and nothing
    /// pending can tell.
    pub fn withdraw(
        &mut self,
        footprint: &Footprint,
        is_dead: impl FnOnce(&Op, &Op::State) -> bool,
    ) -> Option<Op> {
        let trace = self.agenda.trace();
        let Nearest::Entry(key) = trace.nearest_conflict(footprint, None) else { return None };
        let op = self.agenda.unclaimed(key).filter(|_| self.call.rules.overwrites)?;
        if !is_dead(op, self.state) || !trace.has_last_word(key) {
            return None;
        }
        let Departure { op, mailbox, keys, issued_at } = self.agenda.withdraw(key);
        self.monitor.dispose((mailbox, keys));
        op.inspect(|op| self.monitor.note(Event::Dropped, || op.name(), issued_at))
    }

    /// Removes the entries, pending or failed, whose own footprints conflict with `footprint`.
    pub fn discard_conflicting(&mut self, footprint: &Footprint) {
        let (trace, mut found) = (self.agenda.trace(), Vec::new());
        trace.older_conflicts(footprint, None, &mut found, &|_| false);
        // In coarse mode an entry is filed under more than its own.
        let conflicts = |op: &Op| op.effect().conflicts_with(footprint);
        let keys = found.iter().map(|&(_, key)| key);
        let keys: Vec<EntryId> =
            keys.filter(|&key| trace[key].op().is_none_or(conflicts)).collect();
        for (departure, failures) in self.agenda.discard(&keys) {
            self.see_off(departure, Event::Discarded);
            self.monitor.dispose(failures);
        }
    }
}
