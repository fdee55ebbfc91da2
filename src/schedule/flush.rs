//! Choosing entries in program order: all of them, or enough to get back within the limits.

use super::scheduler::{Scheduler, Stop};
use super::search::{Batch, Search};
use crate::footprint::Footprint;
use crate::op::limits::{Evict, Limits};
use crate::trace::EntryId;

impl Scheduler<'_> {
    /// Prepares for [`next_in_order`](Self::next_in_order), unless an entry may be dead or stuck, or
    /// a guard forbids it. The oldest entry depends on nothing, so the index is not kept up until
    /// [`restore_index`](Self::restore_index), which must follow.
    pub fn begin_in_order(&mut self) -> bool {
        if self.schedule.has_failures() || self.schedule.dead_work.is_possible || self.is_guarded()
        {
            return false;
        }
        // A batch needs the index.
        if self.schedule.candidates.is_empty() {
            self.schedule.trace.suspend_index();
        }
        true
    }

    /// The oldest entry that is wanted, until there is none or one has failed. No other may be out.
    pub fn next_in_order(&mut self) -> Option<EntryId> {
        while !self.schedule.has_failures() {
            let id = self.schedule.trace.after(None)?;
            if !self.drop_if_unwanted(id) {
                self.schedule.need_from(id);
                return Some(id);
            }
        }
        None
    }

    /// Hands out that entry, which needs no search.
    pub fn hand_out_oldest<'s>(
        &mut self,
        search: &'s mut Search,
        id: EntryId,
        effect: &'s Footprint,
    ) -> Batch<'s> {
        self.hand_out(id, self.ops.name(id), effect, false, None, &mut search.batch)
    }

    /// The oldest entry that is wanted and not known to be stuck, for the driver to force.
    pub fn next_to_flush(&mut self) -> Result<Option<EntryId>, Stop> {
        while let Some(id) = self.schedule.oldest_runnable() {
            if !self.drop_if_unwanted(id) {
                self.permit(id)?;
                self.schedule.need_from(id);
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// Ends a flush that has left only what is stuck.
    pub fn end_flush(&mut self) -> Result<(), Stop> {
        self.schedule.due.clear();
        if self.schedule.has_failures() { Err(Stop::Failures) } else { Ok(()) }
    }

    /// An entry for the driver to force, until the schedule is within `limits` or all that is left
    /// is stuck.
    pub fn next_to_evict(&mut self, limits: &Limits) -> Result<Option<EntryId>, Stop> {
        while self.schedule.exceeds(limits) {
            let id = match self.schedule.trace.before(None) {
                Some(newest)
                    if limits.evict == Evict::Newest
                        && self.schedule.stuck_behind(newest).is_none() =>
                {
                    Some(newest)
                }
                _ => self.schedule.oldest_runnable(),
            };
            let Some(id) = id else { break };
            if !self.drop_if_dead(id) {
                self.permit(id)?;
                return Ok(Some(id));
            }
        }
        Ok(None)
    }
}
