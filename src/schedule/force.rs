//! Finding exactly the entries that a goal depends on, without recursion.
//!
//! A *waiter* is the goal, or an entry that cannot run yet. Its *blockers* are the older entries
//! that it does not commute with. They go on a stack, oldest on top, and each becomes a waiter in
//! turn. Whatever is pushed is older than all below it, so no entry is pushed twice and the work
//! is linear in what runs.

use std::mem;

use super::entries::{Successors, is_wide};
use super::scheduler::{Scheduler, Stop};
use super::search::{Batch, Goal, Remains, Search, Waiter};
use crate::footprint::Footprint;
use crate::trace::{EntryId, Status};

const HAS_WAITER: &str = "the goal waits until the end";

impl Scheduler<'_> {
    /// Makes the goal the only waiter.
    pub fn begin_search(&mut self, search: &mut Search, goal: &Goal<'_>) -> Result<(), Stop> {
        search.reset(self.monitor);
        if self.has_left(goal) || self.schedule.trace.before(self.place_of(goal)).is_none() {
            return Ok(());
        }
        if self.schedule.rules.batch_only_needed {
            self.need_goal(goal, self.place_of(goal));
        }
        self.push_waiter(search, goal, goal.entry, goal.footprint.clone())?;
        let Search { waiters, blockers, dead_after_goal, .. } = search;
        if goal.may_hide {
            let overtakes = waiters[0].excused_at.is_some();
            self.set_aside_hidden(blockers, goal.footprint, overtakes, dead_after_goal);
        }
        search.must_choose_again = !dead_after_goal.is_empty() && !blockers.is_empty();
        Ok(())
    }

    /// Hands out the next batch that the goal depends on; `None` once its way is clear.
    pub fn next_batch<'s>(
        &mut self,
        search: &'s mut Search,
        goal: &Goal<'_>,
    ) -> Result<Option<Batch<'s>>, Stop> {
        if matches!(search.remains, Remains::Unforeseen) || self.has_left(goal) {
            self.begin_search(search, goal)?;
        }
        while let Some(waiter) = search.waiters.last() {
            crate::trace::count_step();
            if waiter.entry.is_some_and(|id| !self.is_waiting(id)) {
                self.pop_waiter(search);
            } else if search.blockers.len() > waiter.first_blocker {
                self.visit_blocker(search, goal)?;
            } else if waiter.excused_at.is_some_and(|then| then != self.schedule.replacements) {
                // An excused entry may have half run since, and its remains may not commute.
                let waiter = search.waiters.pop().expect(HAS_WAITER);
                self.push_waiter(search, goal, waiter.entry, waiter.effect)?;
            } else if search.waiters.len() > 1 {
                return Ok(Some(self.hand_out_waiter(search, goal)));
            } else if search.must_choose_again {
                self.begin_search(search, goal)?;
            } else {
                search.goal_overtakes = waiter.excused_at.is_some();
                search.waiters.clear();
            }
        }
        Ok(None)
    }

    pub(super) fn is_waiting(&self, id: EntryId) -> bool {
        matches!(self.schedule.status(id), Some(Status::Incoming | Status::Pending))
    }

    /// Whether a batch has taken the goal along. It can, with waiters still on the stack, if one of
    /// those was found to be dead meanwhile.
    fn has_left(&self, goal: &Goal<'_>) -> bool {
        goal.entry.is_some_and(|id| !self.is_waiting(id))
    }

    /// The entry that the goal comes just before, unless a batch has taken that along.
    fn place_of(&self, goal: &Goal<'_>) -> Option<EntryId> {
        goal.place.filter(|&id| self.schedule.status(id).is_some())
    }

    fn hand_out_waiter<'s>(&mut self, search: &'s mut Search, goal: &Goal<'_>) -> Batch<'s> {
        let [.., below, waiter] = &search.waiters[..] else { unreachable!("{HAS_WAITER}") };
        let id = waiter.entry.expect("only the goal can be without an entry");
        let overtakes = waiter.excused_at.is_some();
        let name = self.ops.name(id);
        let batch =
            self.hand_out(id, name, &waiter.effect, overtakes, Some(goal), &mut search.batch);
        Batch { demand: Some(self.schedule.rules.ordering(&below.effect)), ..batch }
    }

    /// Pops a waiter that has run or been dropped. What it has left may block the one below.
    fn pop_waiter(&mut self, search: &mut Search) {
        let &Waiter { entry, first_blocker, .. } = search.waiters.last().expect(HAS_WAITER);
        // Its footprint may be the last to hold one of the user's keys.
        self.monitor.shield(|| search.waiters.truncate(search.waiters.len() - 1));
        search.blockers.truncate(first_blocker);
        let Some(below) = search.waiters.last_mut() else { return };
        match mem::take(&mut search.remains) {
            Remains::Nested(nested) => self.push_successors(nested, below, &mut search.blockers),
            // It is looked at again, in case it has failed or is still out.
            _ => search.blockers.extend(entry),
        }
    }

    /// Pops the oldest blocker of the top waiter, and makes it a waiter or splits it.
    fn visit_blocker(&mut self, search: &mut Search, goal: &Goal<'_>) -> Result<(), Stop> {
        let id = search.blockers.pop().expect("the waiter has a blocker");
        let waiter = search.waiters.last_mut().expect(HAS_WAITER);
        let Some(status) = self.schedule.status(id) else { return Ok(()) };
        if status == Status::Failed && !self.conflicts(id, waiter) {
            // It failed during this search, and spoilt nothing that the waiter needs.
            for &unfinished in &self.schedule.failures.failed[&id].unfinished {
                self.push_if_blocker(unfinished, waiter, &mut search.blockers);
            }
            return Ok(());
        }
        if self.drop_if_unwanted(id) {
            return Ok(());
        }
        if let Err(stop) = self.permit(id) {
            self.hold_waiters(search, id);
            // For a search that goes on once this has ended.
            search.blockers.push(id);
            return Err(stop);
        }
        match self.split(id, &waiter.effect) {
            Some(parts) => self.push_successors(parts, waiter, &mut search.blockers),
            None => self.push_waiter(search, goal, Some(id), self.ops.effect(id))?,
        }
        Ok(())
    }

    /// Pushes a waiter and its blockers. It stops at once if one of those is stuck.
    fn push_waiter(
        &mut self,
        search: &mut Search,
        goal: &Goal<'_>,
        entry: Option<EntryId>,
        effect: Footprint,
    ) -> Result<(), Stop> {
        let first_blocker = search.blockers.len();
        search.waiters.push(Waiter { entry, effect, first_blocker, excused_at: None });
        let place = entry.or_else(|| self.place_of(goal));
        if self.schedule.trace.before(place).is_none() {
            return Ok(());
        }
        let waiter = search.waiters.last_mut().expect(HAS_WAITER);
        let is_obstacle = |older| {
            self.schedule.stuck_behind(older).is_some()
                && self.is_blocker(older, waiter)
                && !self.is_unwanted(older)
        };
        let footprint = self.schedule.rules.ordering(&waiter.effect);
        let trace = &self.schedule.trace;
        if let Some(stuck) =
            trace.older_conflicts(footprint, place, &mut search.conflicts, &is_obstacle)
        {
            self.hold_waiters(search, stuck);
            return self.permit(stuck);
        }

        let may_hide = goal.may_hide || entry.is_some_and(|id| self.schedule.is_pending(id));
        let mut is_under_overwrite = may_hide && waiter.effect.has_overwrite();
        for &(_, older) in &search.conflicts {
            crate::trace::count_step();
            if !self.is_blocker(older, waiter) {
                waiter.excused_at = Some(self.schedule.replacements);
                continue;
            }
            if self.drop_if_dead(older) {
                continue;
            }
            let may_cover =
                self.schedule.dead_work.is_possible && self.schedule.trace.has_overwrite(older);
            // Newest first, so that each part under an overwrite is found dead and uncovers the next.
            if is_under_overwrite
                && !self.is_guarded()
                && let Some(parts) = self.split(older, &waiter.effect)
            {
                self.push_successors(parts, waiter, &mut search.blockers);
            } else {
                search.blockers.push(older);
            }
            is_under_overwrite |= may_cover;
        }
        // What was split here had not been excused.
        if let Some(excused_at) = &mut waiter.excused_at {
            *excused_at = self.schedule.replacements;
        }
        Ok(())
    }

    fn push_successors(
        &mut self,
        all: Successors,
        waiter: &mut Waiter,
        blockers: &mut Vec<EntryId>,
    ) {
        let first = blockers.len();
        for id in self.schedule.successors(all) {
            self.push_if_blocker(id, waiter, blockers);
        }
        if self.schedule.rules.batch_only_needed {
            self.need(&blockers[first..]);
        }
    }

    fn push_if_blocker(&self, id: EntryId, waiter: &mut Waiter, blockers: &mut Vec<EntryId>) {
        if !self.schedule.is_pending(id) || !self.conflicts(id, waiter) {
            return;
        }
        if self.is_blocker(id, waiter) {
            blockers.push(id);
        } else {
            waiter.excused_at.get_or_insert(self.schedule.replacements);
        }
    }

    fn conflicts(&self, id: EntryId, waiter: &Waiter) -> bool {
        self.schedule.trace.conflicts(id, self.schedule.rules.ordering(&waiter.effect))
    }

    /// Whether `older`, whose footprint conflicts with the waiter's, must run first.
    fn is_blocker(&self, older: EntryId, waiter: &Waiter) -> bool {
        let Some(newer) = waiter.entry else { return true };
        // Waiting for one of its own batch costs nothing, since they go together.
        let batch = self.schedule.batch_with_company(newer);
        let shares_batch = batch.is_some() && batch == self.schedule.batch_of(older);
        shares_batch || is_wide(&waiter.effect) || self.blocks(older, newer)
    }

    /// If the blocker is stuck, notes that the waiters are too, so that the next try need not search.
    fn hold_waiters(&mut self, search: &Search, mut blocker: EntryId) {
        if self.schedule.stuck_behind(blocker).is_none() {
            return;
        }
        for waiter in search.waiters.iter().rev() {
            let Some(id) = waiter.entry.filter(|&id| self.schedule.is_pending(id)) else { return };
            if self.schedule.stuck_behind(id).is_none() {
                self.schedule.failures.hold(id, blocker);
            }
            blocker = id;
        }
    }
}
