//! Choosing the members of a batch.
//!
//! An entry joins if it conflicts with no older entry but members. Members are out as soon as they
//! join, so every rule here is asked under the monitor's shield.

use std::mem;

use super::candidates::Verdict;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::schedule::entries::Schedule;
use crate::schedule::scheduler::Scheduler;
use crate::schedule::search::{BatchBuffer, Goal, Member};
use crate::shared_sort;
use crate::trace::EntryId;

/// A batch that is being collected.
struct Collection<'m> {
    batch: u32,
    buffer: &'m mut BatchBuffer,
    /// Whether the members are the oldest entries, in order. Nothing else can then block the next
    /// oldest. Otherwise they are out of the index for now, so that they do not seem to block others.
    are_oldest: bool,
    bytes_left: usize,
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
    /// Hands out `first`, whose way is clear, and as many others of its batch as fit in `bytes_left`.
    /// An incoming entry, be it `first` or the goal's, goes last.
    pub(in crate::schedule) fn collect_batch(
        &mut self,
        batch: u32,
        first: Member,
        first_effect: &Footprint,
        bytes_left: usize,
        goal: Option<&Goal<'_>>,
        buffer: &mut BatchBuffer,
    ) {
        self.restore_index();
        buffer.effects.clear();
        let limit = self.schedule.rules.batch_len as usize;
        let mut collection = Collection { batch, buffer, are_oldest: true, bytes_left };
        let is_first_incoming = first.event == Event::Immediate;
        if !is_first_incoming {
            self.prepare_to_try(first.id, &mut collection);
            self.join(first, &mut collection);
        }
        let mut candidates = mem::take(&mut self.schedule.candidates);
        let mut needed = mem::take(&mut self.schedule.needed);
        let takes_others = !self.schedule.rules.batch_only_needed;
        let try_one = &mut |id| self.try_to_join(id, &mut collection);
        let room = needed.try_each(batch, first.id, limit - 1, try_one);
        if takes_others {
            candidates.try_each(batch, first.id, room, try_one);
        }
        self.schedule.needed = needed;
        self.schedule.candidates = candidates;
        let Collection { are_oldest, bytes_left, .. } = collection;
        if !are_oldest {
            self.file_in_order(buffer);
        }

        if is_first_incoming {
            self.join_incoming(first, first_effect, buffer);
        } else if let Some(goal) = goal
            && let (Some(id), Some(name)) = (goal.entry, goal.incoming_name)
            && goal.batch == Some(batch)
            && buffer.members.len() < limit
            && self.schedule.bytes_of(id) <= bytes_left
            && self.depends_only_on(&buffer.members, goal)
        {
            self.accept_strict(name);
            self.join_incoming(self.member(id, name), goal.footprint, buffer);
        }
    }

    /// Sorts members that joined out of order, and puts them back in the index.
    fn file_in_order(&mut self, buffer: &mut BatchBuffer) {
        let trace = &mut self.schedule.trace;
        let mut joined: Vec<_> = buffer.members.drain(..).zip(buffer.effects.drain(..)).collect();
        shared_sort::sort_by_key(&mut joined, |(member, _)| trace.age(member.id));
        // Newest first, so that each joins its queues in the index at the front.
        for (member, effect) in joined.iter().rev() {
            trace.refile(member.id, effect);
        }
        for (member, effect) in joined {
            buffer.members.push(member);
            buffer.effects.push(effect);
        }
    }

    fn join_incoming(&mut self, member: Member, effect: &Footprint, buffer: &mut BatchBuffer) {
        let mut effect = effect.clone();
        self.schedule.extras_mut(member.id).keys = effect.take_keys();
        self.schedule.hand_out(member.id);
        buffer.members.push(member);
        buffer.effects.push(effect);
    }

    fn try_to_join(&mut self, id: EntryId, collection: &mut Collection<'_>) -> Verdict {
        crate::trace::count_step();
        if !self.schedule.is_pending(id)
            || self.schedule.batch_of(id) != Some(collection.batch)
            || self.schedule.bytes_of(id) > self.schedule.rules.batch_bytes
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
        let Some(bytes_left) = collection.bytes_left.checked_sub(self.schedule.bytes_of(id)) else {
            return Verdict::DoesNotFit;
        };
        collection.bytes_left = bytes_left;
        self.join(self.member(id, name), collection);
        Verdict::Joins
    }

    /// Takes the members out of the index, unless `next` is the oldest entry besides them.
    fn prepare_to_try(&mut self, next: EntryId, collection: &mut Collection<'_>) {
        let trace = &mut self.schedule.trace;
        let last = collection.buffer.members.last().map(|member| member.id);
        if collection.are_oldest && trace.after(last) != Some(next) {
            collection.are_oldest = false;
            for member in &collection.buffer.members {
                trace.unfile(member.id);
            }
        }
    }

    fn join(&mut self, member: Member, collection: &mut Collection<'_>) {
        collection.buffer.members.push(member);
        collection.buffer.effects.push(self.schedule.trace.footprint(member.id));
        if !collection.are_oldest {
            self.schedule.trace.unfile(member.id);
        }
        self.schedule.hand_out(member.id);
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
