//! Handing entries to a driver, and being told that they have run.
//!
//! A strict call, a forced entry and a batch all leave through [`Scheduler::hand_out`]. Each member
//! comes back through [`Scheduler::succeed`] or `Schedule::fail`. No panic may unwind in between.

use super::entries::Schedule;
use super::scheduler::Scheduler;
use super::search::{Batch, Goal, Member, Remains, Search};
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::trace::{EntryId, Status};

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
            self.schedule.extras_mut(id).batch = Some(batch);
            goal.batch = Some(batch);
        } else {
            goal.may_hide = effect.has_overwrite();
        }
        goal
    }

    /// Hands out the goal of a search that has ended, unless a batch has taken it along.
    pub fn hand_out_goal<'s>(
        &mut self,
        search: &'s mut Search,
        goal: &Goal<'_>,
    ) -> Option<Batch<'s>> {
        let id = goal.entry.filter(|&id| self.is_waiting(id))?;
        let member = match goal.incoming_name {
            Some(name) => self.accept_strict(id, name, goal.footprint),
            None => self.member(id, goal.footprint.clone()),
        };
        if !search.dead_after_goal.is_empty() {
            // Once it is filed, it is found to hide them, and so stands for their calls.
            self.schedule.trace.refile(id, goal.footprint);
            for dead in search.dead_after_goal.drain(..) {
                let mut steps = usize::MAX;
                self.drop_if_hidden(dead, &mut steps);
            }
        }
        let overtakes = search.goal_overtakes;
        self.hand_out(member, overtakes, None, &mut search.members);
        Some(Batch { members: &mut search.members, demand: None, overtakes })
    }

    /// Fills `members` with `first`, whose way is clear, and those that can go in one batch with it.
    /// The goal that it was found for may be among them.
    pub(super) fn hand_out(
        &mut self,
        first: Member,
        overtakes: bool,
        goal: Option<&Goal<'_>>,
        members: &mut Vec<Member>,
    ) {
        match self.schedule.batch_with_company(first.id) {
            Some(batch) if !overtakes => self.collect_batch(batch, first, goal, members),
            _ => {
                self.schedule.set_status(first.id, Status::Out);
                members.push(first);
            }
        }
    }

    /// What a driver needs to know of a pending entry, which is not out yet.
    pub fn member(&self, id: EntryId, effect: Footprint) -> Member {
        self.member_named(id, self.ops.name(id), effect)
    }

    pub(super) fn member_named(
        &self,
        id: EntryId,
        name: &'static str,
        effect: Footprint,
    ) -> Member {
        let event = if self.call.is_evicting { Event::Evicted } else { Event::Forced };
        Member { id, name, issued_at: self.schedule.trace[id].issued_at, effect, event }
    }

    /// Counts the incoming entry as accepted, now that it is sure to run. It need not be filed while
    /// it is out, because its caller has the runtime until it has ended.
    pub(super) fn accept_strict(
        &mut self,
        id: EntryId,
        name: &'static str,
        effect: &Footprint,
    ) -> Member {
        let issued_at = self.call.line;
        self.monitor.note(Event::Submitted, || name, issued_at);
        Member { id, name, issued_at, effect: effect.clone(), event: Event::Immediate }
    }

    /// Removes an entry that has run. If it `has_nested` operations, those are the waiting
    /// successors, and take its place.
    pub fn succeed(&mut self, id: EntryId, has_nested: bool) -> Remains {
        if !has_nested {
            if let Some(extras) = self.schedule.remove(id).extras {
                self.monitor.dispose(extras);
            }
            return Remains::Nothing;
        }
        let (removed, nested) = self.schedule.replace(id, self.ops);
        self.monitor.dispose(removed);
        self.after_adding(nested);
        Remains::Nested(nested)
    }
}

impl Schedule {
    /// Has a member's footprint hold its keys, so that it can outlive the entry.
    pub fn hold_keys(&self, member: &mut Member) {
        if let Some(extras) = self.extras.get(member.id)
            && member.effect.keys().is_empty()
        {
            member.effect = member.effect.clone().holding(extras.keys.iter().cloned());
        }
    }
}
