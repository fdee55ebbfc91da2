//! Handing entries to a driver, and being told that they have run.
//!
//! A strict call, a forced entry and a batch all leave through [`Scheduler::hand_out`]. Each member
//! comes back through [`Scheduler::succeed`] or `Schedule::fail`. No panic may unwind in between.

use std::slice;

use super::scheduler::Scheduler;
use super::search::{Batch, BatchBuffer, Goal, Member, Remains, Search};
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::trace::{EntryId, Status, Task};

impl Scheduler<'_> {
    /// The goal of running the incoming entry at once.
    pub fn strict_goal<'a>(
        &mut self,
        id: EntryId,
        name: &'static str,
        effect: &'a Footprint,
        batch: Option<u32>,
    ) -> Goal<'a> {
        let mut goal = Goal { incoming_name: Some(name), ..Goal::entry(id, effect) };
        if let Some(batch) = batch
            && self.schedule.candidates.has(batch)
            && !self.is_guarded()
        {
            self.prepare_to_join(id, batch);
            goal.batch = Some(batch);
        } else {
            goal.may_hide = effect.has_overwrite();
        }
        goal
    }

    /// Notes what a batch must know of the incoming entry.
    fn prepare_to_join(&mut self, id: EntryId, batch: u32) {
        let bytes = self.ops.heap_bytes(id);
        self.schedule.trace[id].bytes = u32::try_from(bytes).unwrap_or(u32::MAX);
        let extras = self.schedule.extras_mut(id);
        extras.bytes = bytes;
        extras.batch = Some(batch);
    }

    /// Hands out the goal of a search that has ended, unless a batch has taken it along.
    pub fn hand_out_goal<'s>(
        &mut self,
        search: &'s mut Search,
        goal: &Goal<'s>,
    ) -> Option<Batch<'s>> {
        let id = goal.entry.filter(|&id| self.is_waiting(id))?;
        let name = goal.incoming_name.unwrap_or_else(|| self.ops.name(id));
        if goal.incoming_name.is_some() {
            self.accept_strict(name);
        }
        if !search.dead_after_goal.is_empty() {
            self.drop_hidden_by_goal(id, goal.footprint, &mut search.dead_after_goal);
        }
        Some(self.hand_out(
            id,
            name,
            goal.footprint,
            search.goal_overtakes,
            None,
            &mut search.batch,
        ))
    }

    /// Hands out an entry whose way is clear, and those that can go in one batch with it. The goal
    /// that it was found for may be among them.
    #[inline(always)]
    pub(super) fn hand_out<'s>(
        &mut self,
        id: EntryId,
        name: &'static str,
        effect: &'s Footprint,
        overtakes: bool,
        goal: Option<&Goal<'_>>,
        buffer: &'s mut BatchBuffer,
    ) -> Batch<'s> {
        buffer.members.clear();
        let most_bytes = self.schedule.rules.batch_bytes;
        match self.schedule.batch_with_company(id) {
            Some(batch) if !overtakes && self.schedule.bytes_of(id) <= most_bytes => {
                let bytes_left = most_bytes - self.schedule.bytes_of(id);
                self.collect_batch(batch, self.member(id, name), effect, bytes_left, goal, buffer);
            }
            _ => {
                buffer.members.push(self.member(id, name));
                self.schedule.hand_out(id);
            }
        }
        let members = &buffer.members[..];
        let effects = if members.len() == 1 { slice::from_ref(effect) } else { &buffer.effects };
        Batch { members, effects, demand: None, overtakes }
    }

    /// What a driver needs to know of an entry that is about to go out.
    pub fn member(&self, id: EntryId, name: &'static str) -> Member {
        let Task { issued_at, status, .. } = self.schedule.trace[id];
        let event = match status {
            Status::Incoming => Event::Immediate,
            _ if self.call.is_evicting => Event::Evicted,
            _ => Event::Forced,
        };
        Member { id, name, issued_at, event }
    }

    /// Counts the incoming entry as accepted, now that it is sure to run. It need not be filed while
    /// it is out, because its caller has the runtime until it has ended.
    pub(super) fn accept_strict(&mut self, name: &'static str) {
        self.monitor.note(Event::Submitted, || name, self.call.line);
    }

    /// Removes an entry that has run. If it `has_nested` operations, those are the waiting
    /// successors, and take its place.
    pub fn succeed(&mut self, id: EntryId, has_nested: bool) -> Remains {
        if has_nested {
            return self.leave_nested(id);
        }
        self.schedule.unlink(id);
        if let Some(extras) = self.schedule.extras.remove(id) {
            self.monitor.dispose(extras);
        }
        Remains::Nothing
    }

    #[inline(never)]
    fn leave_nested(&mut self, id: EntryId) -> Remains {
        let (removed, nested) = self.schedule.replace(id, self.ops);
        self.monitor.dispose(removed);
        self.after_adding(nested);
        Remains::Nested(nested)
    }
}
