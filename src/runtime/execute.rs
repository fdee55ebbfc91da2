//! Running one operation whose way is clear, and putting what it leaves in its place.

use std::panic;

use super::context::{Eval, Job, Wreck};
use super::delayed::Answer;
use super::force::{Goal, Way};
use super::scheduler::{Env, Scheduler, Task};
use crate::error::Line;
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::trace::Key;

impl<Op: Eval> Scheduler<Op> {
    /// Runs an operation that is not in the trace, after what it depends on. If that fails, the
    /// operation is refused: it neither runs nor stays.
    #[inline]
    pub(super) fn run_now(&mut self, op: Op, env: &mut Env<'_, Op>) -> Answer<Op> {
        let (effect, issued_at) = (op.effect(), env.forced_at);
        let way = self.prepare(&Goal { footprint: &effect, key: None, op: Some(&op) }, env)?;
        // A failure here is not this operation's. It stays in the trace for those it concerns.
        let _ = self.run_due(env);
        self.latest = None;
        env.monitor.note(Event::Submitted, || op.name(), issued_at);
        env.monitor.note(Event::Immediate, || op.name(), issued_at);
        let job = Job {
            effect: &effect,
            demand: None,
            issued_at,
            rules: self.rules,
            whole: way == Way::Excused,
        };
        let outcome = job.run(op, &mut self.nested, env);
        self.successors.clear();
        if !self.nested.is_empty() {
            self.adopt_nested(None, issued_at, env.monitor);
        }
        let output = outcome.map_err(|wreck| {
            let key = self.trace.insert(None, Task { op: None, issued_at }, &Footprint::none());
            let error = wreck.error.clone();
            self.record_wreck(key, &effect, *wreck, env.monitor);
            self.acknowledge(key);
            error
        });
        let due = self.run_due(env);
        output.and_then(|output| due.map(|()| output))
    }

    /// Runs an entry. With `whole`, its nested operations run too.
    #[inline(always)]
    pub(super) fn run_entry(
        &mut self,
        key: Key,
        demand: Option<&Footprint>,
        whole: bool,
        env: &mut Env<'_, Op>,
    ) {
        let effect = self.effect_of(key);
        let (op, issued_at) = self.begin(key, env);
        let job = Job { effect: &effect, demand, issued_at, rules: self.rules, whole };
        let outcome = job.run(op, &mut self.nested, env);
        self.conclude(key, &effect, outcome, env.monitor);
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, key: Key, env: &mut Env<'_, Op>) -> (Op, Line) {
        let (op, issued_at) = (self.take_op(key), self.trace[key].issued_at);
        let is_at_once = || env.reason == Event::Forced && self.latest == Some(key);
        env.monitor.note_run(env.reason, || op.name(), issued_at, is_at_once);
        (op, issued_at)
    }

    /// Replaces an entry that has run by its nested operations, or by its failure.
    #[inline(always)]
    pub(super) fn conclude(
        &mut self,
        key: Key,
        effect: &Footprint,
        outcome: Result<Op::Output, Box<Wreck<Op>>>,
        monitor: &mut Monitor,
    ) {
        self.successors.clear();
        match outcome {
            Ok(output) => {
                if let Some(mailbox) = self.mailboxes.get(key) {
                    *mailbox.open() = Some(Ok(output));
                }
                let place = self.trace.after(Some(key));
                let task = self.unlink(key);
                if !self.nested.is_empty() {
                    self.adopt_nested(place, task.issued_at, monitor);
                }
            }
            Err(wreck) => self.record_wreck(key, effect, *wreck, monitor),
        }
    }

    #[inline(never)]
    fn adopt_nested(&mut self, place: Option<Key>, issued_at: Line, monitor: &mut Monitor) {
        let mut nested = std::mem::take(&mut self.nested);
        self.adopt(place, nested.drain(..), issued_at, monitor);
        self.nested = nested;
    }

    /// Turns an entry into a failure, with its unfinished work behind it. Resumes its panic.
    #[cold]
    fn record_wreck(
        &mut self,
        key: Key,
        effect: &Footprint,
        wreck: Wreck<Op>,
        monitor: &mut Monitor,
    ) {
        let due = self.due.len();
        self.mark_failed(key, effect, wreck.error);
        self.adopt(
            self.trace.after(Some(key)),
            wreck.unfinished.into_iter(),
            self.trace[key].issued_at,
            monitor,
        );
        // Even strict ones wait, or a retry that fails again would never end.
        self.due.truncate(due);
        self.successors.push(key);
        if let Some(payload) = wreck.panic {
            panic::resume_unwind(payload);
        }
    }

    /// Replaces an entry by its parts, if it has any for this demand.
    #[inline]
    pub(super) fn split_entry(
        &mut self,
        key: Key,
        demand: &Footprint,
        monitor: &mut Monitor,
    ) -> bool {
        let may_split = self.rules.split;
        let Some(op) = self.unclaimed(key).filter(|_| may_split) else {
            return false;
        };
        let parts = op.split(demand);
        if parts.len() < 2 {
            return false;
        }
        // Parts that reach outside would break the order of the trace; the whole is always right.
        let effect = op.effect();
        if !parts.iter().all(|part| effect.covers(&part.effect())) {
            return false;
        }
        let (place, issued_at) = (self.trace.after(Some(key)), self.trace[key].issued_at);
        self.skip(key, Event::Split, monitor);
        for part in &parts {
            monitor.note(Event::Nested, || part.name(), issued_at);
        }
        self.successors.clear();
        self.adopt(place, parts.into_iter(), issued_at, monitor);
        true
    }
}
