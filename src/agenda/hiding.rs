//! Finding and dropping writes that nothing can see.
//!
//! The common case, one overwrite hiding the write before it, is caught on submission. The rest
//! is caught just before it would run, newest first, since dropping a reader can free a writer.

use std::cmp::Reverse;

use super::dead::FREE_STEPS;
use super::entries::{Agenda, Departure, Successors};
use super::riders::Fate;
use crate::footprint::Footprint;
use crate::trace::{EntryId, Hiders};

impl<Op, T, E> Agenda<Op, T, E> {
    #[inline(always)]
    pub fn may_have_dead_work(&self) -> bool {
        self.dead_work.is_possible
    }

    /// Notes that an overwrite may hide an entry that is still there.
    #[inline]
    pub fn expect_dead_work(&mut self) {
        self.dead_work.is_possible |= self.rules.overwrites;
        self.dead_work.is_swept = false;
    }

    /// The entries that a flush should look through for dead ones. Flushes that failures or panics
    /// cut short would otherwise each look through them all again.
    pub fn begin_sweep(&mut self) -> Option<Successors> {
        let is_due = !std::mem::replace(&mut self.dead_work.is_swept, true);
        is_due.then_some(Successors { older: self.failures.stuck_through, newer: None })
    }

    /// Removes the entry if it is dead. With `is_thorough`, the search may spend what has been
    /// saved up; without, it is a glance.
    pub fn remove_if_dead(
        &mut self,
        key: EntryId,
        is_thorough: bool,
    ) -> Option<Departure<Op, T, E>> {
        self.unclaimed(key).filter(|_| self.rules.overwrites)?;
        let mut hiders = Hiders::new();
        let mut decide = |steps: &mut usize| {
            self.trace.is_overwritten(key, &Footprint::none(), &|_| false, steps, &mut hiders)
        };
        let is_dead =
            if is_thorough { self.dead_work.spend(decide) } else { decide(&mut { FREE_STEPS }) };
        is_dead.then(|| self.remove_hidden(key, hiders))
    }

    /// Moves to `doomed` those of `keys` that an operation with footprint `incoming` would make
    /// dead, if it were the newest. Both lists are newest first. Unless that operation `overtakes`
    /// some, `keys` are all the entries that conflict with it.
    pub fn doom(
        &mut self,
        keys: &mut Vec<EntryId>,
        incoming: &Footprint,
        overtakes: bool,
        doomed: &mut Vec<EntryId>,
    ) {
        // While every newer one is doomed, nothing can lie between an entry and the overwrite.
        let mut is_bare = !overtakes;
        keys.retain(|&key| {
            let (is_expendable, trace) =
                (self.rules.overwrites && self.unclaimed(key).is_some(), &self.trace);
            let age = |key: &EntryId| Reverse(trace.age(*key));
            let is_doomed = |other| doomed.binary_search_by_key(&age(&other), age).is_ok();
            let search = |steps: &mut usize| {
                trace.is_overwritten(key, incoming, &is_doomed, steps, &mut Hiders::new())
            };
            let is_dead = is_expendable
                && ((is_bare && trace.is_overwritten_by(key, incoming))
                    || self.dead_work.spend(search));
            is_bare &= is_dead;
            doomed.extend(is_dead.then_some(key));
            !is_dead
        });
    }

    /// Removes the newest of the doomed entries, now that their incoming operation has an entry.
    pub fn remove_doomed(&mut self, key: EntryId) -> Departure<Op, T, E> {
        let (mut hiders, mut steps) = (Hiders::new(), usize::MAX);
        self.trace.is_overwritten(key, &Footprint::none(), &|_| false, &mut steps, &mut hiders);
        self.remove_hidden(key, hiders)
    }

    fn remove_hidden(&mut self, key: EntryId, mut hiders: Hiders) -> Departure<Op, T, E> {
        let (departure, riders) = self.unlink(key);
        let mut riders = riders.unwrap_or_default();
        riders.demote();
        riders.push(Fate::Dropped, departure.issued_at);
        hiders.sort_unstable();
        hiders.dedup();
        self.bequeath(Some(riders), &hiders);
        departure
    }
}
