//! Finding the pending entry that a new read repeats, so that the two can share its result.

use super::entries::Schedule;
use super::scheduler::Scheduler;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::trace::{EntryId, Nearest};

/// How many entries that have left may stay in a small table.
const SLACK: usize = 64;

impl Schedule {
    /// The entry with this hash, if it is still pending and nothing has been issued since that
    /// conflicts with `effect`. One that is out would give an answer from before the new call.
    pub fn repeatable(&self, hash: u64, effect: &Footprint) -> Option<EntryId> {
        let id = *self.repeatable.as_ref()?.get(&hash).filter(|&&id| self.is_pending(id))?;
        match self.trace.nearest_conflict(effect, None) {
            Nearest::Nothing => Some(id),
            Nearest::Entry(nearest) if self.trace.age(nearest) <= self.trace.age(id) => Some(id),
            Nearest::Entry(_) | Nearest::Unknown => None,
        }
    }

    pub fn note_repeatable(&mut self, hash: u64, id: EntryId) {
        let table = self.repeatable.get_or_insert_default();
        if table.len() > 2 * self.trace.len() + SLACK {
            table.retain(|_, &mut id| self.trace.get(id).is_some());
            table.shrink_to(2 * self.trace.len() + SLACK);
        }
        table.insert(hash, id);
    }
}

impl Scheduler<'_> {
    /// Accepts the call that is being served as a repeat of this entry.
    pub fn accept_repeat(&mut self, id: EntryId, name: &'static str) {
        self.schedule.note_merged(id, self.call.line);
        self.monitor.note(Event::Submitted, || name, self.call.line);
        self.monitor.note(Event::Merged, || name, self.call.line);
    }
}
