//! Running exactly the entries that a goal depends on, without recursion.
//!
//! A *waiter* is the goal, or an entry that cannot run yet. Its *blockers* are the older entries
//! that it does not commute with. They go on a stack, oldest on top, and each becomes a waiter in
//! turn. Whatever is pushed is older than all below it, so no entry is pushed twice and the work
//! is linear in what runs.

use std::mem;
use std::ops::ControlFlow::{self, Break, Continue};

use super::passengers::Passengers;
use super::scheduler::{Scheduler, Stop, blocks, is_unwanted};
use super::stacks::{Stacks, Waiter};
use crate::agenda::{Successors, is_wide};
use crate::footprint::Footprint;
use crate::op::eval::Eval;
use crate::trace::EntryId;

/// What is to be made runnable.
pub(super) struct Goal<'a, Op> {
    pub footprint: &'a Footprint,
    /// Its entry, if it has one.
    key: Option<EntryId>,
    /// Otherwise it comes just before this entry, or after them all.
    place: Option<EntryId>,
    /// Its operation, if it is one and has no entry.
    op: Option<&'a Op>,
    /// Whether the writes that it would hide can be left out of what it depends on.
    may_hide: bool,
    /// The batch that it may join.
    batch: Option<u32>,
}

impl<'a, Op> Goal<'a, Op> {
    /// A direct use of the state.
    pub fn access(footprint: &'a Footprint) -> Self {
        Self { footprint, key: None, place: None, op: None, may_hide: false, batch: None }
    }

    /// A use of the state in the middle of the program.
    pub fn access_before(place: Option<EntryId>, footprint: &'a Footprint) -> Self {
        Self { place, ..Self::access(footprint) }
    }

    pub fn entry(key: EntryId, footprint: &'a Footprint) -> Self {
        Self { key: Some(key), ..Self::access(footprint) }
    }

    /// Work that stands for an operation, but has no rules besides its footprint.
    pub fn work(footprint: &'a Footprint) -> Self {
        Self { may_hide: footprint.has_overwrite(), ..Self::access(footprint) }
    }

    pub fn operation(op: &'a Op, footprint: &'a Footprint) -> Self {
        Self { op: Some(op), ..Self::work(footprint) }
    }

    /// An operation that may go in one batch with what it depends on.
    pub fn joining(op: &'a Op, footprint: &'a Footprint, batch: u32) -> Self {
        Self { op: Some(op), batch: Some(batch), ..Self::access(footprint) }
    }

    /// An operation whose parent may handle its error. No failure would then report the writes
    /// that were dropped in its favour, so none is.
    pub fn nested(op: &'a Op, footprint: &'a Footprint) -> Self {
        Self { may_hide: false, ..Self::operation(op, footprint) }
    }
}

/// Leave for a goal to run. It lasts only until the agenda next changes.
#[derive(Default)]
#[must_use]
pub(super) struct Clearance {
    /// Whether a pending entry conflicts with the goal, and only `commute` excuses it.
    pub overtakes: bool,
    /// The entries that are dead once the goal has run, newest first. They are kept until then,
    /// in case it does not.
    pub doomed: Vec<EntryId>,
}

/// How far a search has got.
enum Progress<Op> {
    Clear(Clearance),
    /// Nothing is in the goal's way but these, which have boarded and wait for it to join them.
    Boarded(Passengers<Op>),
    /// The allowance has run out.
    Unfinished,
    /// A batch has left entries that the stacks know nothing of.
    Outdated,
}

impl<Op: Eval> Scheduler<'_, Op> {
    /// Runs what a goal without an entry depends on, and the strict nested operations that this
    /// leaves, but not the goal itself.
    #[inline(always)]
    pub fn reach(&mut self, goal: &Goal<'_, Op>) -> Result<Clearance, Stop> {
        if self.agenda.trace().is_empty() { Ok(Clearance::default()) } else { self.search(goal) }
    }

    #[inline(never)]
    fn search(&mut self, goal: &Goal<'_, Op>) -> Result<Clearance, Stop> {
        loop {
            let clearance = self.clear_the_way(goal);
            if !self.agenda.has_due() || matches!(clearance, Err(Stop::Forbidden(_))) {
                return clearance;
            }
            // A failure among these stays in the agenda, for those that it concerns.
            let _ = self.run_due();
            match clearance {
                // They may have disturbed a conflicting entry, if one was left.
                Ok(Clearance { overtakes, doomed }) if overtakes || !doomed.is_empty() => {}
                final_word => return final_word,
            }
        }
    }

    /// Like [`reach`](Self::reach), for a goal that may join a batch. It gives those that the goal
    /// goes with, or else leave to run alone.
    pub fn reach_in_batch(
        &mut self,
        goal: &Goal<'_, Op>,
    ) -> Result<Result<Passengers<Op>, Clearance>, Stop> {
        if let Ok(Progress::Boarded(passengers)) = self.proceed(goal, usize::MAX) {
            return Ok(Ok(passengers));
        }
        let clearance = self.search(&Goal { batch: None, ..*goal })?;
        Ok(match goal.batch.filter(|_| !clearance.overtakes) {
            Some(batch) => Ok(self.board(batch, None, self.call.rules.batch_len as usize - 1)),
            None => Err(clearance),
        })
    }

    /// Runs what an entry depends on, then the entry.
    pub fn force(&mut self, key: EntryId) -> Result<(), Stop> {
        self.permit(key)?;
        let effect = self.effect_of(key);
        let clearance = match self.agenda.trace().before(Some(key)) {
            Some(_) => self.clear_the_way(&Goal::entry(key, &effect))?,
            None => Clearance::default(),
        };
        // A batch may have taken it along.
        if let Some(op) = self.agenda.trace().get(key).and_then(|task| task.op()) {
            match self.batch_with_company(op).filter(|_| !clearance.overtakes) {
                Some(batch) => self.run_batch(batch, key),
                None => _ = self.run_entry(key, &effect, None, clearance.overtakes),
            }
        }
        self.agenda.stuck_behind(key).map_or(Ok(()), |failed| Err(Stop::Failed(failed)))
    }

    /// The same, and then the strict nested operations.
    pub fn force_with_due(&mut self, key: EntryId) -> Result<(), Stop> {
        match self.force(key) {
            forbidden @ Err(Stop::Forbidden(_)) => forbidden,
            forced => forced.and(self.run_due()),
        }
    }

    /// Runs the strict nested operations, and returns the first stop among them.
    pub fn run_due(&mut self) -> Result<(), Stop> {
        let (heeds_guards, mut result) = (mem::replace(&mut self.heeds_guards, false), Ok(()));
        while let Some(key) = self.agenda.next_due() {
            result = result.and(self.force(key));
        }
        self.heeds_guards = heeds_guards;
        result
    }

    fn clear_the_way(&mut self, goal: &Goal<'_, Op>) -> Result<Clearance, Stop> {
        Ok(self.advance(goal, usize::MAX)?.expect("that allowance does not run out"))
    }

    /// Runs what `goal` depends on, unless that is more than `allowance` operations.
    pub fn advance(
        &mut self,
        goal: &Goal<'_, Op>,
        allowance: usize,
    ) -> Result<Option<Clearance>, Stop> {
        Ok(match self.proceed(goal, allowance)? {
            Progress::Clear(clearance) => Some(clearance),
            Progress::Unfinished => None,
            Progress::Boarded(_) | Progress::Outdated => unreachable!("this goal joins no batch"),
        })
    }

    fn proceed(&mut self, goal: &Goal<'_, Op>, mut allowance: usize) -> Result<Progress<Op>, Stop> {
        self.with_stacks(|this, stacks| {
            while goal.key.is_none_or(|key| this.agenda.is_pending(key)) {
                let doomed = this.open(goal, stacks)?;
                // What runs may need a doomed entry, so they are doomed afresh if anything does.
                let is_final = doomed.is_empty() || stacks.blockers.is_empty();
                match this.descend(goal, &mut allowance, stacks)? {
                    Progress::Clear(clearance) if is_final => {
                        return Ok(Progress::Clear(Clearance { doomed, ..clearance }));
                    }
                    Progress::Clear(_) | Progress::Outdated => {}
                    progress => return Ok(progress),
                }
            }
            Ok(Progress::Clear(Clearance::default()))
        })
    }

    pub fn with_stacks<R>(&mut self, work: impl FnOnce(&mut Self, &mut Stacks) -> R) -> R {
        let mut stacks = mem::take(&mut self.scratch.stacks);
        let result = work(self, &mut stacks);
        self.scratch.stacks = stacks;
        result
    }

    /// Makes the goal the only waiter, and returns the entries that it dooms.
    pub fn open(&mut self, goal: &Goal<'_, Op>, stacks: &mut Stacks) -> Result<Vec<EntryId>, Stop> {
        stacks.waiters.clear();
        stacks.blockers.clear();
        self.wait(goal.key, goal.footprint.clone(), goal, stacks)?;
        let mut doomed = Vec::new();
        if goal.may_hide {
            let overtakes = stacks.waiters[0].excused_in.is_some();
            self.agenda.doom(&mut stacks.blockers, goal.footprint, overtakes, &mut doomed);
        }
        Ok(doomed)
    }

    /// Works the stack off.
    fn descend(
        &mut self,
        goal: &Goal<'_, Op>,
        allowance: &mut usize,
        stacks: &mut Stacks,
    ) -> Result<Progress<Op>, Stop> {
        loop {
            let waiter = stacks.waiters.last().expect("the goal stays until the end");
            let successors = if waiter.key.is_some_and(|key| !self.agenda.is_pending(key)) {
                // A batch has taken it along.
                stacks.blockers.truncate(waiter.base);
                stacks.waiters.pop();
                if stacks.waiters.is_empty() {
                    return Ok(Progress::Outdated);
                }
                None
            } else if stacks.blockers.len() > waiter.base {
                let key = stacks.blockers.pop().expect("the stack is above the base");
                if self.agenda.trace().get(key).is_none() || self.drop_if_unwanted(key) {
                    continue;
                }
                self.permit(key).inspect_err(|&stop| self.strand(stacks, stop))?;
                let parts = self.split_entry(key, &waiter.effect);
                if parts.is_none() {
                    self.wait(Some(key), self.effect_of(key), goal, stacks)?;
                }
                parts
            } else if waiter.excused_in.is_some_and(|generation| generation != stacks.generation) {
                // An excused entry may have half run since, and its remains may not commute.
                let waiter = stacks.waiters.pop().expect("it was just looked at");
                self.wait(waiter.key, waiter.effect, goal, stacks)?;
                None
            } else if let [.., below, Waiter { key: Some(key), effect, excused_in, .. }] =
                &stacks.waiters[..]
            {
                let Some(left) = allowance.checked_sub(1) else { return Ok(Progress::Unfinished) };
                *allowance = left;
                let batch =
                    self.batch_with_company(self.agenda.op(*key)).filter(|_| excused_in.is_none());
                let demand = self.call.rules.ordering(&below.effect);
                let successors = match batch.map(|batch| self.send_batch(batch, *key, goal)) {
                    Some(Break(progress)) => return Ok(progress),
                    Some(Continue(successors)) => successors,
                    None => self.run_entry(*key, effect, Some(demand), excused_in.is_some()),
                };
                stacks.waiters.pop();
                successors
            } else {
                let overtakes = waiter.excused_in.is_some();
                return Ok(Progress::Clear(Clearance { overtakes, doomed: Vec::new() }));
            };
            if let Some(successors) = successors {
                let Stacks { waiters, blockers, generation, .. } = stacks;
                let waiter = waiters.last_mut().expect("the goal stays until the end");
                self.push_successors(successors, waiter, goal, blockers, generation);
            }
        }
    }

    /// Runs the batch of a waiter whose way is clear, unless the goal can join it. If the
    /// search can go on, this gives the waiter's successors.
    #[inline(never)]
    fn send_batch(
        &mut self,
        batch: u32,
        key: EntryId,
        goal: &Goal<'_, Op>,
    ) -> ControlFlow<Progress<Op>, Option<Successors>> {
        let seats = self.call.rules.batch_len as usize;
        let passengers = self.board(batch, Some(key), seats);
        let is_clear = || {
            self.agenda
                .trace()
                .older_conflicts(goal.footprint, None, &mut Vec::new(), &|_| true)
                .is_none()
        };
        if goal.batch == Some(batch) && passengers.len() < seats && is_clear() {
            return Break(Progress::Boarded(passengers));
        }
        match (passengers.len(), self.run_passengers(passengers)) {
            (2.., Some(_)) => Break(Progress::Outdated),
            (_, successors) => Continue(successors),
        }
    }

    /// Pushes a waiter and its blockers.
    fn wait(
        &mut self,
        key: Option<EntryId>,
        effect: Footprint,
        goal: &Goal<'_, Op>,
        stacks: &mut Stacks,
    ) -> Result<(), Stop> {
        let mut waiter = Waiter { key, effect, base: stacks.blockers.len(), excused_in: None };
        if key.is_some() && key == self.agenda.trace().after(None) {
            stacks.waiters.push(waiter);
            return Ok(());
        }
        let is_obstacle = |older| {
            self.agenda.stuck_behind(older).is_some()
                && self.is_blocker(older, &waiter, goal)
                && !is_unwanted(self.agenda, older)
        };
        let is_there = |&place: &EntryId| self.agenda.trace().get(place).is_some();
        let (footprint, place) =
            (self.call.rules.ordering(&waiter.effect), key.or(goal.place.filter(is_there)));
        let obstacle =
            self.agenda.trace().older_conflicts(footprint, place, &mut stacks.found, &is_obstacle);
        if let Some(obstacle) = obstacle {
            stacks.waiters.push(waiter);
            return self.permit(obstacle).inspect_err(|&stop| self.strand(stacks, stop));
        }
        let mut is_covered = (key.is_some() || goal.may_hide) && waiter.effect.has_overwrite();
        for at in 0..stacks.found.len() {
            let older = stacks.found[at].1;
            if !self.is_blocker(older, &waiter, goal) {
                waiter.excused_in = Some(stacks.generation);
            } else if !self.drop_if_dead(older) {
                let may_cover =
                    self.agenda.may_have_dead_work() && self.agenda.trace().has_overwrite(older);
                // Newest first, so that each part under an overwrite is found dead and lays the next bare.
                match (is_covered && !self.is_guarded())
                    .then(|| self.split_entry(older, &waiter.effect))
                    .flatten()
                {
                    Some(parts) => self.push_successors(
                        parts,
                        &mut waiter,
                        goal,
                        &mut stacks.blockers,
                        &mut stacks.generation,
                    ),
                    None => stacks.blockers.push(older),
                }
                is_covered |= may_cover;
            }
        }
        // What was split here was not excused.
        waiter.excused_in = waiter.excused_in.map(|_| stacks.generation);
        stacks.waiters.push(waiter);
        Ok(())
    }

    /// Pushes those entries that a blocker left in its place which block its waiter too.
    fn push_successors(
        &self,
        successors: Successors,
        waiter: &mut Waiter,
        goal: &Goal<'_, Op>,
        blockers: &mut Vec<EntryId>,
        generation: &mut u64,
    ) {
        *generation += 1;
        // A batch may have found the waiter dead.
        if waiter.key.is_some_and(|key| !self.agenda.is_pending(key)) {
            return;
        }
        for key in self.agenda.successors(successors) {
            if !self.agenda.trace().conflicts(key, self.call.rules.ordering(&waiter.effect)) {
                continue;
            }
            if self.is_blocker(key, waiter, goal) {
                blockers.push(key);
            } else {
                waiter.excused_in.get_or_insert(*generation);
            }
        }
    }

    /// If the stop is a failure, notes that every waiter is held up by it.
    fn strand(&mut self, stacks: &Stacks, stop: Stop) {
        if let Stop::Failed(failed) = stop {
            let keys = stacks.waiters.iter().filter_map(|waiter| waiter.key);
            keys.for_each(|key| self.agenda.hold(key, failed));
        }
    }

    /// Whether `older`, whose footprint conflicts with the waiter's, must run first.
    #[inline]
    fn is_blocker(&self, older: EntryId, waiter: &Waiter, goal: &Goal<'_, Op>) -> bool {
        let newer = waiter.key.map_or(goal.op, |key| self.agenda.trace()[key].op());
        // Waiting for one of its own batch costs nothing, since they go together.
        let older_batch = || self.agenda.trace()[older].op().and_then(Op::batch);
        newer
            .and_then(|op| self.batch_with_company(op))
            .is_some_and(|own| older_batch() == Some(own))
            || is_wide(&waiter.effect)
            || blocks(self.agenda, older, newer)
    }
}
