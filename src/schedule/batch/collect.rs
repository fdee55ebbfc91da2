//! Choosing the members of a batch.
//!
//! An entry joins if it conflicts with no older entry but members. Members are out as soon as they
//! join, so every rule here is asked under the monitor's shield.

use std::mem;

use super::candidates::Verdict;
use crate::monitor::Event;
use crate::schedule::entries::Schedule;
use crate::schedule::scheduler::Scheduler;
use crate::schedule::search::{Goal, Member};
use crate::trace::{EntryId, Status};

/// A batch that is being collected.
struct Collection<'m> {
    batch: u32,
    members: &'m mut Vec<Member>,
    /// Whether the members are the oldest entries, in order. Nothing else can then block the next
    /// oldest. Otherwise they are out of the index for now, so that they do not seem to block others.
    are_oldest: bool,
}

impl Schedule {
    /// The entry's batch, if others may be waiting to go with it.
    pub(in crate::schedule) fn batch_with_company(&self, id: EntryId) -> Option<u32> {
        if self.candidates.is_empty() {
            return None;
        }
        self.batch_of(id).filter(|&batch| self.candidates.has(batch))
    }
}

impl Scheduler<'_> {
    /// Hands out `first`, whose way is clear, and as many others of its batch as can go. An incoming
    /// entry, be it `first` or the goal's, goes last.
    pub(in crate::schedule) fn collect_batch(
        &mut self,
        batch: u32,
        first: Member,
        goal: Option<&Goal<'_>>,
        members: &mut Vec<Member>,
    ) {
        self.restore_index();
        let limit = self.schedule.rules.batch_len as usize;
        let first_id = first.id;
        let mut collection = Collection { batch, members, are_oldest: true };
        let mut incoming = None;
        if first.event == Event::Immediate {
            incoming = Some(first);
        } else {
            self.prepare_to_try(first_id, &mut collection);
            self.join(first, &mut collection);
        }
        let mut candidates = mem::take(&mut self.schedule.candidates);
        candidates
            .try_each(batch, first_id, limit - 1, &mut |id| self.try_to_join(id, &mut collection));
        self.schedule.candidates = candidates;

        let trace = &mut self.schedule.trace;
        if !collection.are_oldest {
            members.sort_unstable_by_key(|member| trace.age(member.id));
            // Newest first, so that each joins its queues in the index at the front.
            for member in members.iter().rev() {
                trace.refile(member.id, &member.effect);
            }
        }
        if let Some(goal) = goal
            && let (Some(id), Some(name)) = (goal.entry, goal.incoming_name)
            && goal.batch == Some(batch)
            && members.len() < limit
            && self.depends_only_on(members, goal)
        {
            incoming = Some(self.accept_strict(id, name, goal.footprint));
        }
        if let Some(member) = incoming {
            self.schedule.set_status(member.id, Status::Out);
            members.push(member);
        }
    }

    fn try_to_join(&mut self, id: EntryId, collection: &mut Collection<'_>) -> Verdict {
        crate::trace::count_step();
        if !self.schedule.is_pending(id)
            || self.schedule.batch_of(id) != Some(collection.batch)
            || self.drop_if_dead(id)
        {
            return Verdict::IsGone;
        }
        self.prepare_to_try(id, collection);
        let trace = &self.schedule.trace;
        let is_clear = collection.are_oldest || trace.is_unhindered(id);
        if !is_clear || self.schedule.stuck_behind(id).is_some() {
            return Verdict::IsBlocked;
        }
        let Some(name) = self.monitor.shield(|| self.ops.name(id)) else {
            return Verdict::IsBlocked;
        };
        let member = self.member_named(id, name, trace.footprint(id));
        self.join(member, collection);
        Verdict::Joins
    }

    /// Takes the members out of the index, unless `next` is the oldest entry besides them.
    fn prepare_to_try(&mut self, next: EntryId, collection: &mut Collection<'_>) {
        let trace = &mut self.schedule.trace;
        let last = collection.members.last().map(|member| member.id);
        if collection.are_oldest && trace.after(last) != Some(next) {
            collection.are_oldest = false;
            for member in collection.members.iter() {
                trace.unfile(member.id);
            }
        }
    }

    fn join(&mut self, member: Member, collection: &mut Collection<'_>) {
        if !collection.are_oldest {
            self.schedule.trace.unfile(member.id);
        }
        self.schedule.set_status(member.id, Status::Out);
        collection.members.push(member);
    }

    /// Whether all that conflicts with the goal is among `members`, which are in order.
    fn depends_only_on(&self, members: &[Member], goal: &Goal<'_>) -> bool {
        let trace = &self.schedule.trace;
        let is_outsider = |id| {
            members.binary_search_by_key(&trace.age(id), |member| trace.age(member.id)).is_err()
        };
        trace.older_conflicts(goal.footprint, goal.entry, &mut Vec::new(), &is_outsider).is_none()
    }
}
