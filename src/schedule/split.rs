//! Putting other entries in the place of one: its parts, or its nested operations.

use super::entries::Successors;
use super::scheduler::Scheduler;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::op::calls::Line;
use crate::trace::EntryId;

impl Scheduler<'_> {
    /// Replaces an entry by its parts, if it has any for this demand.
    pub(super) fn split(&mut self, id: EntryId, demand: &Footprint) -> Option<Successors> {
        if !self.schedule.rules.split || !self.is_unclaimed(id) || !self.ops.split(id, demand) {
            return None;
        }
        let issued_at = self.schedule.trace[id].issued_at;
        self.monitor.note(Event::Split, || self.ops.name(id), issued_at);
        // First, since a part may take over the entry's slot in the maps.
        self.monitor.shield(|| self.ops.remove(id));
        let (removed, parts) = self.schedule.replace(id, self.ops);
        self.monitor.dispose(removed);
        for part in self.schedule.successors(parts) {
            self.monitor.note(Event::Nested, || self.ops.name(part), issued_at);
        }
        self.after_adding(parts);
        Some(parts)
    }

    /// Adds the waiting successors as the newest entries. An operation's own schedule gets its
    /// nested operations so.
    pub fn add_nested(&mut self, issued_at: Line) {
        let nested = self.schedule.add_successors(None, issued_at, true, self.ops);
        self.after_adding(nested);
    }

    pub(super) fn after_adding(&mut self, successors: Successors) {
        self.monitor.note_pending(self.schedule.pending);
        self.drop_dead_among(successors);
    }
}
