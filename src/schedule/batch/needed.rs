//! Which entries something is waiting for. They are offered to a batch before any other, and under
//! `batch_only_needed` no other is.
//!
//! The marks only choose a batch's company, so a missing or a stale one changes no answer.

use std::collections::BinaryHeap;

use crate::footprint::Footprint;
use crate::schedule::entries::Schedule;
use crate::schedule::scheduler::Scheduler;
use crate::schedule::search::Goal;
use crate::trace::{Age, EntryId, Nearest};

/// Entries that are needed, newest on top. With each is whether it lies within the footprint that
/// led to it, so that its own dependencies have been found already.
type Found = BinaryHeap<(Age, EntryId, bool)>;

impl Schedule {
    /// Marks a pending entry as needed. Mark older ones first: they are tried in this order.
    pub(in crate::schedule) fn mark_needed(&mut self, id: EntryId) {
        if self.is_unmarked(id) {
            self.trace[id].is_needed = true;
            if let Some(batch) = self.batch_of(id) {
                self.needed.add_last(batch, id, &self.trace);
            }
        }
    }

    fn is_unmarked(&self, id: EntryId) -> bool {
        self.is_pending(id) && !self.trace[id].is_needed
    }

    /// Marks the entries from `oldest` on, for a flush, until one is marked already.
    pub(in crate::schedule) fn need_from(&mut self, oldest: EntryId) {
        let mut next = self.rules.batch_only_needed.then_some(oldest);
        while let Some(id) = next.filter(|&id| self.is_unmarked(id)) {
            self.mark_needed(id);
            next = self.trace.after(next);
        }
    }

    fn find_older(&self, footprint: &Footprint, mut place: Option<EntryId>, found: &mut Found) {
        // Among many calls on one key, the nearest write leads to all the others.
        while let Nearest::Entry(id) = self.trace.nearest_conflict(footprint, place) {
            crate::trace::count_step();
            let own = self.trace.footprint(id);
            let leads_on = own.covers(footprint);
            found.push((self.trace.age(id), id, !leads_on && footprint.covers(&own)));
            if leads_on {
                return;
            }
            place = Some(id);
        }
        let mut conflicts = Vec::new();
        self.trace.older_conflicts(footprint, place, &mut conflicts, &|_| false);
        for (age, id) in conflicts {
            crate::trace::count_step();
            if !self.trace[id].is_needed {
                found.push((age, id, footprint.covers(&self.trace.footprint(id))));
            }
        }
    }
}

impl Scheduler<'_> {
    /// Marks these entries as needed, and all that they depend on.
    pub fn need(&mut self, entries: &[EntryId]) {
        let trace = &self.schedule.trace;
        self.need_all_of(entries.iter().map(|&id| (trace.age(id), id, false)).collect());
    }

    /// The same for a goal, which need not be pending.
    pub(in crate::schedule) fn need_goal(&mut self, goal: &Goal<'_>, place: Option<EntryId>) {
        match goal.entry {
            Some(id) if self.schedule.is_pending(id) => self.need(&[id]),
            _ => {
                let mut found = Found::new();
                self.schedule.find_older(goal.footprint, place, &mut found);
                self.need_all_of(found);
            }
        }
    }

    fn need_all_of(&mut self, mut found: Found) {
        if self.schedule.candidates.is_empty() {
            return;
        }
        let mut newest_first = Vec::new();
        while let Some((_, id, is_covered)) = found.pop() {
            crate::trace::count_step();
            // An entry that was found twice comes off the heap twice in a row.
            if newest_first.last() == Some(&id)
                || !self.schedule.is_unmarked(id)
                || self.is_unwanted(id)
            {
                continue;
            }
            newest_first.push(id);
            if !is_covered {
                self.schedule.find_older(&self.schedule.trace.footprint(id), Some(id), &mut found);
            }
        }
        newest_first.into_iter().rev().for_each(|id| self.schedule.mark_needed(id));
    }
}
