//! Finding dead entries and dropping them.
//!
//! The common case, one overwrite hiding the write before it, is caught on submission. The rest
//! is caught just before it would run, newest first, since dropping a reader can free a writer.

use std::cmp::Reverse;

use super::budget::FREE_STEPS;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::schedule::absorbed::Fate;
use crate::schedule::entries::{Schedule, Successors};
use crate::schedule::scheduler::Scheduler;
use crate::shared_sort;
use crate::trace::{EntryId, Hiders};

impl Schedule {
    /// Notes that an overwrite may hide an entry that is still there.
    pub(in crate::schedule) fn expect_dead_work(&mut self) {
        self.dead_work.is_possible |= self.rules.overwrites;
        self.dead_work.is_swept = false;
    }
}

impl Scheduler<'_> {
    /// Whether the entry may be dropped, if its effect turns out to be invisible.
    fn is_expendable(&self, id: EntryId) -> bool {
        self.schedule.rules.overwrites && self.is_unclaimed(id)
    }

    /// Whether the entry is pure, and nobody wants its result.
    pub(in crate::schedule) fn is_unwanted(&self, id: EntryId) -> bool {
        self.is_expendable(id) && self.ops.is_pure(id)
    }

    /// Drops the entry if it is unwanted, and says whether it did. Entries may be out, so a panic
    /// of the rule waits.
    pub(in crate::schedule) fn drop_if_unwanted(&mut self, id: EntryId) -> bool {
        let is_unwanted = self.schedule.is_pending(id)
            && self.schedule.rules.overwrites
            && self.monitor.shield(|| self.ops.is_pure(id)) == Some(true)
            && self.is_unclaimed(id);
        if is_unwanted {
            self.give_up(id, Event::Dropped);
        }
        is_unwanted
    }

    /// Drops the entry if it is unwanted or all its writes are hidden, and says whether it did.
    pub(in crate::schedule) fn drop_if_dead(&mut self, id: EntryId) -> bool {
        if self.drop_if_unwanted(id) {
            return true;
        }
        if !self.schedule.dead_work.is_possible {
            return false;
        }
        self.restore_index();
        let mut steps = self.schedule.dead_work.steps();
        let is_hidden = self.drop_if_hidden(id, &mut steps);
        self.schedule.dead_work.keep(steps);
        is_hidden
    }

    /// The same, by a search so short that every submission can afford it.
    pub(in crate::schedule) fn drop_if_plainly_dead(&mut self, id: EntryId) -> bool {
        let mut steps = FREE_STEPS;
        self.drop_if_unwanted(id) || self.drop_if_hidden(id, &mut steps)
    }

    /// Drops the entry if a search of so many steps finds that newer ones overwrite all its writes.
    /// Those then stand for its calls.
    pub(in crate::schedule) fn drop_if_hidden(&mut self, id: EntryId, steps: &mut usize) -> bool {
        let mut hiders = Hiders::new();
        let trace = &self.schedule.trace;
        if !self.is_expendable(id)
            || self.schedule.is_before_barrier(id)
            || !trace.is_overwritten(id, &Footprint::none(), &|_| false, steps, &mut hiders)
        {
            return false;
        }
        let mut removed = self.schedule.remove(id);
        let mut calls = removed.take_absorbed().unwrap_or_default();
        calls.demote();
        calls.push(Fate::Dropped, removed.task.issued_at);
        shared_sort::sort_by(&mut hiders, EntryId::cmp);
        hiders.dedup();
        self.schedule.transfer(calls, &hiders);
        self.dispose(removed, Event::Dropped);
        true
    }

    pub(in crate::schedule) fn drop_dead_among(&mut self, Successors { older, newer }: Successors) {
        let mut next = self.schedule.trace.before(newer);
        while let Some(id) = next
            && next != older
            && self.schedule.dead_work.is_possible
        {
            next = self.schedule.trace.before(next);
            self.drop_if_dead(id);
        }
    }

    /// Looks through all entries, unless that was done since the last overwrite came. Flushes that
    /// failures or panics cut short would otherwise each do it again.
    pub fn drop_all_dead(&mut self) {
        if !self.schedule.dead_work.is_swept {
            self.schedule.dead_work.is_swept = true;
            let older = self.schedule.failures.stuck_through;
            self.drop_dead_among(Successors { older, newer: None });
        }
    }

    /// Drops the pure entries whose handles are gone. No read need ever come across them.
    pub(in crate::schedule) fn drop_all_unwanted(&mut self) {
        let mut next = self.schedule.trace.before(None);
        while let Some(id) = next {
            next = self.schedule.trace.before(next);
            if self.schedule.trace[id].has_handle {
                self.drop_if_unwanted(id);
            }
        }
    }

    /// Moves to `hidden` those of `blockers` that an incoming operation with this footprint would
    /// make dead. Both lists are newest first. Unless it `overtakes` some, `blockers` are all the
    /// entries that conflict with it.
    pub(in crate::schedule) fn set_aside_hidden(
        &mut self,
        blockers: &mut Vec<EntryId>,
        incoming: &Footprint,
        overtakes: bool,
        hidden: &mut Vec<EntryId>,
    ) {
        // While every newer one is hidden, nothing can lie between an entry and the overwrite.
        let mut is_next_to_it = !overtakes;
        blockers.retain(|&id| {
            let is_hidden = self.is_expendable(id)
                && (is_next_to_it && self.schedule.trace.is_overwritten_by(id, incoming)
                    || self.would_be_hidden(id, incoming, hidden));
            if is_hidden {
                hidden.push(id);
            } else {
                is_next_to_it = false;
            }
            !is_hidden
        });
    }

    /// Drops what was set aside, now that the goal is sure to run.
    pub(in crate::schedule) fn drop_hidden_by_goal(
        &mut self,
        goal: EntryId,
        effect: &Footprint,
        hidden: &mut Vec<EntryId>,
    ) {
        // Once it is filed, it is found to hide them, and so stands for their calls.
        self.schedule.trace.refile(goal, effect);
        for id in hidden.drain(..) {
            let mut steps = usize::MAX;
            self.drop_if_hidden(id, &mut steps);
        }
    }

    fn would_be_hidden(&mut self, id: EntryId, incoming: &Footprint, gone: &[EntryId]) -> bool {
        let Schedule { trace, dead_work, .. } = &mut *self.schedule;
        let age = |id: &EntryId| Reverse(trace.age(*id));
        let is_gone = |other| gone.binary_search_by_key(&age(&other), age).is_ok();
        let mut steps = dead_work.steps();
        let is_hidden =
            trace.is_overwritten(id, incoming, &is_gone, &mut steps, &mut Hiders::new());
        dead_work.keep(steps);
        is_hidden
    }
}
