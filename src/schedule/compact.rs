//! Giving memory back after a burst. A `SlotMap` never shrinks, so the entries move to a new one.

use std::mem;

use slotmap::SecondaryMap;

use super::entries::Schedule;
use super::failures::Failed;
use super::scheduler::Scheduler;
use super::search::Search;
use crate::trace::{EntryId, Status};

/// Room for this many entries, some 10 MB, is kept for the next burst, which would otherwise have to
/// fault its pages in again. The differential test has short programs.
const KEPT_CAPACITY: usize = if cfg!(test) { 4 } else { 1 << 16 };

/// More room is given back once it is this many times what is used. Moving an entry then costs little
/// beside making the others that have gone.
const MAX_SLACK: usize = if cfg!(test) { 2 } else { 16 };

impl Schedule {
    pub fn is_mostly_empty(&self) -> bool {
        let capacity = self.trace.capacity();
        capacity > KEPT_CAPACITY
            && capacity / MAX_SLACK > self.trace.len()
            && self.barriers.is_empty()
    }
}

impl Scheduler<'_> {
    /// Moves the entries to a schedule of the size that they need, under new ids. No entry may be
    /// incoming or out, since its id is held elsewhere.
    #[cold]
    pub fn compact(&mut self, search: &mut Search) {
        self.monitor.dispose(mem::take(search));
        let mut old = mem::replace(self.schedule, Schedule::new(self.schedule.rules));
        let new = &mut *self.schedule;
        new.pending = old.pending;
        new.bytes = old.bytes;
        new.replacements = old.replacements + 1;
        new.dead_work = old.dead_work;
        new.dead_work.is_swept = false;

        let mut ids = SecondaryMap::new();
        for old_id in old.trace.keys() {
            let task = old.trace[old_id];
            let id = new.trace.push_filed(task, &old.trace.footprint(old_id));
            if let Some(extras) = old.extras.remove(old_id) {
                if let Some(batch) = extras.batch
                    && task.status == Status::Pending
                    && new.rules.batch_len > 1
                {
                    new.candidates.add(batch, id, &new.trace);
                    if task.is_needed {
                        new.needed.add(batch, id, &new.trace);
                    }
                }
                new.extras.insert(id, extras);
            }
            ids.insert(old_id, id);
        }

        for (hash, old_id) in old.repeatable.into_iter().flatten() {
            if let Some(&id) = ids.get(old_id) {
                new.note_repeatable(hash, id);
            }
        }
        let rename = |old: &[EntryId]| old.iter().filter_map(|&id| ids.get(id).copied()).collect();
        new.due = rename(&old.due);
        // What these hold up through footprints will be found again.
        for (old_id, failed) in old.failures.failed {
            let mut unfinished: Vec<_> = rename(&failed.unfinished);
            unfinished.retain(|&id| new.is_pending(id));
            new.failures.insert(ids[old_id], Failed { unfinished, ..failed });
        }
        self.ops.rename(&ids);
    }
}
