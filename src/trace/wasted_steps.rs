//! Moves single cells from their queues into trees, once that would have been cheaper.
//!
//! A search of a wide range looks at every queued cell in it, if only to find that it is too new.
//! A tree skips those, but takes several times as long to file one.

use std::mem;

use super::entry::{EntryId, Filed};
use super::list::Trace;

/// About what it costs to move an entry, in the steps of a search.
const STEPS_PER_MOVE: usize = if cfg!(test) { 2 } else { 16 };

impl Trace {
    #[inline]
    pub(super) fn move_cells_if_wasteful(&mut self) {
        if *self.wasted_steps.get_mut() > STEPS_PER_MOVE * self.len() {
            self.move_cells_to_trees();
        }
    }

    #[cold]
    pub(super) fn move_cells_to_trees(&mut self) {
        *self.wasted_steps.get_mut() = 0;
        let has_queued_cell = |&id: &EntryId| self.entries[id].filed.has_queued_cell();
        let ids: Vec<EntryId> = self.keys().filter(has_queued_cell).collect();
        for id in ids {
            let age = self.age(id);
            let filed = mem::take(&mut self.entries[id].filed);
            self.index.remove(&mut self.entries, id, age, &filed);
            let filings = filed.areas().map(|area| self.index.insert_in_tree(id, age, area));
            self.entries[id].filed = Filed::of(filings, filed.filings().len());
        }
    }
}
