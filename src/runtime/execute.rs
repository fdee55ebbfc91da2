//! Running one operation whose way is clear, and putting what it leaves in its place.

use std::panic;

use super::evaluate::{Outcome, Work, Wreck};
use super::force::{Clearance, Goal};
use super::scheduler::{Scheduler, Stop, describe};
use crate::agenda::{Described, Mailbox, Successors};
use crate::footprint::Footprint;
use crate::monitor::{Event, Payload};
use crate::op::calls::Line;
use crate::op::eval::{Eval, Job};
use crate::trace::EntryId;

/// What concluding an entry leaves for the caller to attend to.
#[derive(Default)]
#[must_use]
pub(super) struct Conclusion {
    pub successors: Option<Successors>,
    /// The operation's own panic. It is on record as a failure, and must still reach the user.
    pub panic: Option<Payload>,
}

impl<Op: Eval> Scheduler<'_, Op> {
    /// Runs an operation that has no entry, after what it depends on. If that fails, the
    /// operation is refused: it neither runs nor stays.
    #[inline(always)]
    pub fn run_now(&mut self, op: Op) -> Result<Op::Output, Stop> {
        if let Some(batch) = self.batch_with_company(&op).filter(|_| !self.is_guarded()) {
            return self.run_in_batch(batch, op);
        }
        let (effect, name) = (op.effect(), op.name());
        let clearance = self.reach(&Goal::operation(&op, &effect))?;
        self.run_unlisted(name, &effect, clearance, |cx| op.eval(cx))
    }

    /// Runs work that has no entry, and whose way is clear.
    #[inline(always)]
    pub fn run_unlisted<T>(
        &mut self,
        name: &'static str,
        effect: &Footprint,
        clearance: Clearance,
        work: impl Work<T, Op>,
    ) -> Result<T, Stop> {
        let (call, issued_at, overtakes) = (self.call, self.call.line, clearance.overtakes);
        self.monitor.note(Event::Submitted, || name, issued_at);
        let job =
            Job { call: &call, name, effect, demand: None, issued_at, entry: None, overtakes };
        match job.evaluate(work, self.state, self.monitor, &mut self.scratch.nest) {
            Ok(output) if self.scratch.nest.ops.is_empty() && clearance.doomed.is_empty() => {
                Ok(output)
            }
            outcome => self.conclude_unlisted(&job, outcome, &clearance.doomed),
        }
    }

    /// Gives an operation that has run an entry after all, so that it ends as any other does.
    #[inline(never)]
    fn conclude_unlisted<T>(
        &mut self,
        job: &Job<'_>,
        outcome: Outcome<T, Op>,
        doomed: &[EntryId],
    ) -> Result<T, Stop> {
        let key = self.agenda.insert_taken(job.name, job.effect, job.issued_at);
        for &dead in doomed {
            let dead = self.agenda.remove_doomed(dead);
            self.see_off(dead, Event::Dropped);
        }
        let (output, outcome) = match outcome {
            Ok(output) => (Ok(output), Ok(None)),
            Err(wreck) => (Err(Stop::OwnFailure(key)), Err(wreck)),
        };
        if let Some(payload) = self.conclude(key, job, outcome).panic {
            panic::resume_unwind(payload);
        }
        let due = self.run_due();
        output.and_then(|output| due.map(|()| output))
    }

    /// Runs an entry, and returns what it left in its place.
    #[inline(always)]
    pub fn run_entry(
        &mut self,
        key: EntryId,
        effect: &Footprint,
        demand: Option<&Footprint>,
        overtakes: bool,
    ) -> Option<Successors> {
        let (name, call) = (self.agenda.op(key).name(), self.call);
        let (issued_at, op) = (self.agenda.trace()[key].issued_at, self.agenda.take(key, name));
        let job = Job { call: &call, name, effect, demand, issued_at, entry: Some(key), overtakes };
        let outcome =
            job.evaluate(|cx| op.eval(cx), self.state, self.monitor, &mut self.scratch.nest);
        match self.conclude(key, &job, outcome.map(Some)) {
            Conclusion { panic: Some(payload), .. } => panic::resume_unwind(payload),
            Conclusion { successors, .. } => successors,
        }
    }

    /// Replaces an entry that has run by the nested operations in the nest, or by its failure.
    #[inline(always)]
    pub fn conclude(
        &mut self,
        key: EntryId,
        job: &Job<'_>,
        outcome: Outcome<Option<Op::Output>, Op>,
    ) -> Conclusion {
        match outcome {
            Ok(output) if self.scratch.nest.ops.is_empty() => {
                match self.agenda.retire_if_plain(key) {
                    true => self.monitor.dispose(output),
                    false => self.retire(key, output),
                }
                Conclusion::default()
            }
            Ok(output) => Conclusion { successors: self.hand_over(key, output), panic: None },
            Err(wreck) => self.record_wreck(key, job, *wreck),
        }
    }

    /// Removes an entry that has run and left nothing, and gives its result to its handle.
    #[inline(never)]
    pub fn retire(&mut self, key: EntryId, output: Option<Op::Output>) {
        let (mailbox, keys) = self.agenda.retire(key);
        self.monitor.dispose(keys);
        self.deliver(output, mailbox);
    }

    /// Gives an entry's place to its nested operations, and its result to its handle.
    #[inline(never)]
    fn hand_over(&mut self, key: EntryId, output: Option<Op::Output>) -> Option<Successors> {
        let (departure, successors) = self.agenda.replace(key, &mut self.scratch.nest.ops);
        self.monitor.dispose(departure.keys);
        self.deliver(output, departure.mailbox);
        successors.map(|nested| self.welcome(nested))
    }

    #[inline(always)]
    fn deliver(&mut self, output: Option<Op::Output>, to: Option<Mailbox<Op::Output, Op::Error>>) {
        match to {
            Some(mailbox) => {
                *mailbox.open() = output.map(Ok);
                self.monitor.dispose(mailbox);
            }
            None => self.monitor.dispose(output),
        }
    }

    #[cold]
    fn record_wreck(&mut self, key: EntryId, job: &Job<'_>, mut wreck: Wreck<Op>) -> Conclusion {
        wreck.add_own_failure(job);
        wreck.unfinished.append(&mut wreck.retries);
        let successors =
            self.agenda.fail(key, job.effect, job.overtakes, wreck.failures, wreck.unfinished);
        self.monitor.note(Event::Failed, || job.name, job.issued_at);
        self.monitor.note_pending(self.agenda.pending());
        Conclusion { successors: Some(successors), panic: wreck.panic }
    }

    /// Adds nested operations as the newest entries.
    pub fn adopt(&mut self, ops: &mut Vec<Described<Op>>, issued_at: Line) {
        let older = self.agenda.trace().before(None);
        self.agenda.adopt(None, ops, issued_at);
        self.welcome(Successors { older, newer: None });
    }

    #[inline(never)]
    fn welcome(&mut self, successors: Successors) -> Successors {
        self.monitor.note_pending(self.agenda.pending());
        self.drop_dead_among(successors);
        successors
    }

    /// Replaces an entry by its parts, if it has any for this demand.
    #[inline]
    pub fn split_entry(&mut self, key: EntryId, demand: &Footprint) -> Option<Successors> {
        let parts = self.agenda.unclaimed(key).filter(|_| self.call.rules.split)?.split(demand);
        if parts.len() < 2 { None } else { self.replace_by_parts(key, parts) }
    }

    fn replace_by_parts(&mut self, key: EntryId, parts: Vec<Op>) -> Option<Successors> {
        let whole = self.agenda.op(key).effect();
        let describe = |part: Op| {
            // Parts that reach outside would break the order of entries; the whole is always right.
            let effect = Some(part.effect()).filter(|effect| whole.covers(effect))?;
            Some(describe(part, effect))
        };
        let mut parts: Vec<_> = parts.into_iter().map(describe).collect::<Option<_>>()?;
        let issued_at = self.agenda.trace()[key].issued_at;
        parts
            .iter()
            .for_each(|part| self.monitor.note(Event::Nested, || part.op.name(), issued_at));
        let (departure, successors) = self.agenda.replace(key, &mut parts);
        self.see_off(departure, Event::Split);
        successors.map(|parts| self.welcome(parts))
    }
}
