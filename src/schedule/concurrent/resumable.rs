//! A search that goes on in a later call, unless the schedule has changed too much by then.
//!
//! Starting again for each batch would make a long chain cost quadratic time. Entries that come after
//! the goal, go out or leave do not spoil a search, since it looks at each again before it hands it
//! out. Those that change or move do, and `Schedule::replacements` counts them.

use crate::footprint::Footprint;
use crate::schedule::entries::Schedule;
use crate::schedule::scheduler::{Scheduler, Stop};
use crate::schedule::search::{Batch, Goal, Member, Search};
use crate::trace::{EntryId, Nearest};

pub(crate) struct ResumableSearch {
    goal: EntryId,
    effect: Footprint,
    search: Search,
    /// The schedule's count when the search last stopped.
    replacements: u64,
}

/// Entries that are out, oldest first.
pub(crate) struct OwnedBatch {
    pub members: Vec<Member>,
    pub effects: Vec<Footprint>,
    overtakes: bool,
}

impl From<Batch<'_>> for OwnedBatch {
    fn from(Batch { members, effects, overtakes, .. }: Batch<'_>) -> Self {
        Self { members: members.to_vec(), effects: effects.to_vec(), overtakes }
    }
}

impl Schedule {
    /// `false` if a bounded search shows that no newer entry conflicts with this one.
    pub fn may_have_dependent(&self, id: EntryId) -> bool {
        match self.trace.nearest_conflict(&self.trace.footprint(id), None) {
            Nearest::Nothing => false,
            Nearest::Entry(newest) => self.trace.age(newest) > self.trace.age(id),
            Nearest::Unknown => true,
        }
    }
}

impl Scheduler<'_> {
    /// Hands out the next batch on the way to a pending entry, and in the end the entry itself. `kept`
    /// is where the search stays from one call to the next.
    pub fn next_towards(
        &mut self,
        id: EntryId,
        kept: &mut Option<Box<ResumableSearch>>,
    ) -> Result<OwnedBatch, Stop> {
        self.permit(id)?;
        let mut own = match kept.take() {
            Some(own) if self.can_resume(&own, id) => own,
            stale => {
                self.monitor.dispose(stale);
                self.begin_resumable(id)?
            }
        };
        let next = self.resume(&mut own);
        own.replacements = self.schedule.replacements;
        match next {
            // It has stopped halfway through listing an entry's blockers.
            Err(Stop::Failed(_)) => self.monitor.dispose(own),
            _ => *kept = Some(own),
        }
        let batch = next?;
        if batch.overtakes {
            // Otherwise those that it overtakes could go out before it has ended.
            self.schedule.move_ahead_of_overtaken(batch.members[0].id, &batch.effects[0]);
            self.schedule.replacements += 1;
        }
        Ok(batch)
    }

    fn can_resume(&self, own: &ResumableSearch, goal: EntryId) -> bool {
        own.goal == goal
            && own.replacements == self.schedule.replacements
            // An entry that `commute` excused may have gone out since.
            && own.search.waiters.iter().all(|waiter| waiter.excused_at.is_none())
    }

    fn begin_resumable(&mut self, goal: EntryId) -> Result<Box<ResumableSearch>, Stop> {
        let effect = self.ops.effect(goal);
        let mut search = Search::default();
        self.begin_search(&mut search, &Goal::entry(goal, &effect))?;
        Ok(Box::new(ResumableSearch { goal, effect, search, replacements: 0 }))
    }

    fn resume(&mut self, own: &mut ResumableSearch) -> Result<OwnedBatch, Stop> {
        let goal = Goal::entry(own.goal, &own.effect);
        if let Some(batch) = self.next_batch(&mut own.search, &goal)? {
            return Ok(batch.into());
        }
        let batch = self.hand_out_goal(&mut own.search, &goal);
        Ok(batch.expect("a search drops only entries that are older than its goal").into())
    }
}
