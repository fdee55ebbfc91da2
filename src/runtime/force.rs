//! Running exactly the entries that a goal depends on, without recursion.
//!
//! A *waiter* is the goal, or an entry that cannot run yet. Its *blockers* are the older entries
//! that it does not commute with. They go on a stack, oldest on top, and each becomes a waiter in
//! turn. Whatever is pushed is older than all below it, so no entry is pushed twice and the work
//! is linear in what runs.

use std::collections::HashSet;
use std::mem;

use super::context::Eval;
use super::scheduler::{Env, Scheduler};
use crate::error::{Cause, Error, Failure};
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::trace::{Age, Key};

/// What is to be made runnable.
pub(super) struct Goal<'a, Op> {
    pub footprint: &'a Footprint,
    /// Its entry, if it is in the trace. Otherwise it is newer than all of them.
    pub key: Option<Key>,
    /// The operation, if it is one and is not in the trace.
    pub op: Option<&'a Op>,
}

/// How far [`Scheduler::clear_the_way`] got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Clear,
    /// Clear, but only because `commute` excused an entry that is still pending.
    Excused,
    /// It ran as many operations as it was allowed.
    Unfinished,
}

struct Waiter {
    key: Option<Key>,
    effect: Footprint,
    /// Where its blockers begin on the stack.
    base: usize,
    /// If `commute` excused an entry: the scheduler's generation at the time.
    excused_in: Option<u64>,
}

#[derive(Default)]
pub(super) struct Stacks {
    waiters: Vec<Waiter>,
    pub blockers: Vec<Key>,
    found: Vec<(Age, Key)>,
    /// Dead once the goal runs. They are kept until then, in case it cannot.
    doomed: HashSet<Key>,
}

impl Stacks {
    fn clear(&mut self) {
        self.waiters.clear();
        self.blockers.clear();
        self.doomed.clear();
    }
}

impl<Op: Eval> Scheduler<Op> {
    /// Runs what `goal` depends on, but not the goal itself.
    #[inline]
    pub(super) fn prepare(
        &mut self,
        goal: &Goal<'_, Op>,
        env: &mut Env<'_, Op>,
    ) -> Result<Way, Error<Op::Error>> {
        if self.trace.before(goal.key).is_none() {
            return Ok(Way::Clear);
        }
        self.clear_the_way(goal, usize::MAX, env)
    }

    /// Runs what an entry depends on, then the entry, then its strict nested operations.
    pub(super) fn force_entry(
        &mut self,
        key: Key,
        env: &mut Env<'_, Op>,
    ) -> Result<(), Error<Op::Error>> {
        self.force_alone(key, env)?;
        self.run_due(env)
    }

    /// Runs the strict nested operations, and returns the first error among them.
    #[inline]
    pub(super) fn run_due(&mut self, env: &mut Env<'_, Op>) -> Result<(), Error<Op::Error>> {
        let mut result = Ok(());
        while let Some(key) = self.due.pop() {
            if self.trace.get(key).is_some() {
                result = result.and(self.force_alone(key, &mut env.unguarded()));
            }
        }
        result
    }

    pub(super) fn force_alone(
        &mut self,
        key: Key,
        env: &mut Env<'_, Op>,
    ) -> Result<(), Error<Op::Error>> {
        self.refuse_if_stuck(key)?;
        self.refuse_if_guarded(key, env)?;
        let effect = self.effect_of(key);
        let way = self.prepare(&Goal { footprint: &effect, key: Some(key), op: None }, env)?;
        self.run_entry(key, None, way == Way::Excused, env);
        self.refuse_if_stuck(key)
    }

    /// Like [`prepare`](Self::prepare), running at most `allowance` operations.
    pub(super) fn clear_the_way(
        &mut self,
        goal: &Goal<'_, Op>,
        allowance: usize,
        env: &mut Env<'_, Op>,
    ) -> Result<Way, Error<Op::Error>> {
        self.with_stacks(|this, stacks| {
            loop {
                let generation = this.generation;
                this.open(goal, stacks, env.monitor)?;
                let way = this.descend(goal, allowance, stacks, env)?;
                if way == Way::Unfinished || stacks.doomed.is_empty() {
                    return Ok(way);
                }
                if generation == this.generation {
                    this.drop_doomed(stacks, env.monitor);
                    return Ok(way);
                }
                // Another blocker may have needed a doomed entry, and left parts of it behind.
                stacks.clear();
            }
        })
    }

    pub(super) fn with_stacks<R>(&mut self, work: impl FnOnce(&mut Self, &mut Stacks) -> R) -> R {
        let mut stacks = mem::take(&mut self.stacks);
        let result = work(self, &mut stacks);
        stacks.clear();
        self.stacks = stacks;
        result
    }

    /// Makes the goal the first waiter.
    pub(super) fn open(
        &mut self,
        goal: &Goal<'_, Op>,
        stacks: &mut Stacks,
        monitor: &mut Monitor,
    ) -> Result<(), Error<Op::Error>> {
        self.wait(goal.key, goal.footprint.clone(), goal, stacks, monitor)?;
        if goal.op.is_some() && goal.footprint.has_overwrite() {
            let Stacks { blockers, doomed, .. } = stacks;
            blockers.retain(|&key| {
                let dead = self.is_dead(key, goal.footprint, |other| doomed.contains(&other));
                !(dead && doomed.insert(key))
            });
        }
        Ok(())
    }

    fn descend(
        &mut self,
        goal: &Goal<'_, Op>,
        mut allowance: usize,
        stacks: &mut Stacks,
        env: &mut Env<'_, Op>,
    ) -> Result<Way, Error<Op::Error>> {
        loop {
            let waiter = stacks.waiters.last().expect("the goal stays until the end");
            if stacks.blockers.len() > waiter.base {
                let key = stacks.blockers.pop().expect("the stack is above the base");
                if self.trace.get(key).is_none() {
                    continue;
                }
                self.refuse_if_stuck(key).map_err(|error| self.strand(stacks, error))?;
                self.refuse_if_guarded(key, env)?;
                if self.split_entry(key, &waiter.effect, env.monitor) {
                    self.push_successors(goal, stacks);
                } else {
                    self.wait(Some(key), self.effect_of(key), goal, stacks, env.monitor)?;
                }
            } else if waiter.excused_in.is_some_and(|generation| generation != self.generation) {
                // An excused entry may have half run since, and its remains may not commute.
                let waiter = stacks.waiters.pop().expect("it was just looked at");
                self.wait(waiter.key, waiter.effect, goal, stacks, env.monitor)?;
            } else if let [.., below, Waiter { key: Some(key), excused_in, .. }] =
                &stacks.waiters[..]
            {
                if allowance == 0 {
                    return Ok(Way::Unfinished);
                }
                allowance -= 1;
                self.run_entry(
                    *key,
                    Some(self.rules.ordering(&below.effect)),
                    excused_in.is_some(),
                    env,
                );
                stacks.waiters.pop();
                self.push_successors(goal, stacks);
            } else {
                return Ok(if waiter.excused_in.is_some() { Way::Excused } else { Way::Clear });
            }
        }
    }

    /// Pushes a waiter and its blockers.
    fn wait(
        &mut self,
        key: Option<Key>,
        effect: Footprint,
        goal: &Goal<'_, Op>,
        stacks: &mut Stacks,
        monitor: &mut Monitor,
    ) -> Result<(), Error<Op::Error>> {
        let obstacle = self.trace.older_conflicts(
            self.rules.ordering(&effect),
            key,
            &mut stacks.found,
            |older| {
                !self.stuck.is_empty()
                    && self.stuck.contains_key(&older)
                    && self.blocks(older, self.op_of(key, goal))
            },
        );
        let mut waiter = Waiter { key, effect, base: stacks.blockers.len(), excused_in: None };
        if let Some(obstacle) = obstacle {
            stacks.waiters.push(waiter);
            return Err(self.strand(stacks, self.stuck[&obstacle].clone()));
        }
        for &(_, older) in &stacks.found {
            if !self.blocks(older, self.op_of(key, goal)) {
                waiter.excused_in = Some(self.generation);
            } else if !self.drop_if_dead(older, monitor) {
                stacks.blockers.push(older);
            }
        }
        stacks.waiters.push(waiter);
        Ok(())
    }

    /// Pushes those entries that a blocker left in its place which block its waiter too.
    fn push_successors(&self, goal: &Goal<'_, Op>, stacks: &mut Stacks) {
        let waiter = stacks.waiters.last().expect("the goal stays until the end");
        let (footprint, op) = (self.rules.ordering(&waiter.effect), self.op_of(waiter.key, goal));
        let conflicting =
            self.successors.iter().filter(|&&key| self.trace.conflicts(key, footprint));
        let mut excused = false;
        stacks.blockers.extend(conflicting.filter(|&&key| {
            let blocks = self.blocks(key, op);
            excused |= !blocks;
            blocks
        }));
        if excused && let Some(waiter) = stacks.waiters.last_mut() {
            waiter.excused_in.get_or_insert(self.generation);
        }
    }

    fn drop_doomed(&mut self, stacks: &mut Stacks, monitor: &mut Monitor) {
        for key in stacks.doomed.drain() {
            if self.trace.get(key).is_some_and(|task| task.op.is_some()) {
                self.skip(key, Event::Dropped, monitor);
            }
        }
    }

    /// Notes that every waiter depends on a failure, so that the next try need not search.
    fn strand(&mut self, stacks: &Stacks, error: Error<Op::Error>) -> Error<Op::Error> {
        let keys = stacks.waiters.iter().filter_map(|waiter| waiter.key);
        self.stuck.extend(keys.map(|key| (key, error.clone())));
        error
    }

    #[inline]
    fn op_of<'a>(&'a self, key: Option<Key>, goal: &Goal<'a, Op>) -> Option<&'a Op> {
        key.map_or(goal.op, |key| self.trace[key].op.as_ref())
    }

    #[inline]
    pub(super) fn effect_of(&self, key: Key) -> Footprint {
        self.trace[key].op.as_ref().expect("the entry is pending").effect()
    }

    #[inline]
    pub(super) fn refuse_if_stuck(&self, key: Key) -> Result<(), Error<Op::Error>> {
        self.stuck.get(&key).cloned().map_or(Ok(()), Err)
    }

    #[inline]
    pub(super) fn refuse_if_guarded(
        &self,
        key: Key,
        env: &Env<'_, Op>,
    ) -> Result<(), Error<Op::Error>> {
        let task = &self.trace[key];
        match &task.op {
            Some(op) if env.guarded => Err(Failure::new(
                op.name(),
                &op.effect(),
                task.issued_at,
                env.forced_at,
                Cause::Forbidden,
            )
            .into()),
            _ => Ok(()),
        }
    }
}
