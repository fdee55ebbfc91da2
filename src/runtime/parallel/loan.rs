//! Lending the state to a sequence of entries, and taking it back.
//!
//! Each sequence gets a state of its own, lent from the real one, and runs without the schedule. So no
//! rule of the user's is trusted for memory safety.

use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use smallvec::SmallVec;

use crate::clock::Instant;
use crate::footprint::Footprint;
use crate::monitor::{Monitor, Payload, drop_payload};
use crate::op::eval::{Context, Eval};
use crate::op::failure::{Cause, panic_message};
use crate::op::mode::Rules;
use crate::runtime::driver::Run;
use crate::runtime::evaluate::{EvalFailure, Outcome};
use crate::runtime::job::Job;
use crate::runtime::run::Runner;
use crate::runtime::store::Described;
use crate::schedule::{Call, Member, Operations, Ready, Remains, Sequence};
use crate::share::Share;
use crate::trace::{EntryId, Trace};

/// An entry that is out with a thread.
struct Assignment<Op: Eval> {
    member: Member,
    effect: Footprint,
    demand: Option<Footprint>,
    /// Until it is begun.
    op: Option<Op>,
    /// Once it has ended.
    outcome: Option<Outcome<Op::Output, Op>>,
}

/// A sequence, with the part of the state that it runs on.
pub(super) struct Loan<Op: Eval> {
    assignments: SmallVec<[Assignment<Op>; 1]>,
    part: Op::State,
    /// The nested operations of the last one that ran.
    nested: Vec<Described<Op>>,
    monitor: Monitor,
    pub time: Duration,
}

/// The panic of the oldest operation that has panicked.
#[derive(Default)]
pub(super) struct OldestPanic(Option<(EntryId, Payload)>);

impl OldestPanic {
    /// The entry has failed, and so stays in the trace.
    fn offer(&mut self, id: EntryId, payload: Payload, trace: &Trace) {
        let is_oldest = self.0.as_ref().is_none_or(|&(known, _)| trace.age(id) < trace.age(known));
        let newer = if is_oldest { self.0.replace((id, payload)) } else { Some((id, payload)) };
        if let Some((_, payload)) = newer {
            drop_payload(payload);
        }
    }

    pub fn resume(self) {
        if let Some((_, payload)) = self.0 {
            panic::resume_unwind(payload);
        }
    }
}

impl<Op: Eval> Loan<Op> {
    pub fn first(&self) -> EntryId {
        self.assignments[0].member.id
    }

    /// Runs the operations until one fails or leaves nested ones, which the next may depend on.
    pub fn run(&mut self, call: &Call, rules: Rules) {
        let monitor = &mut self.monitor;
        monitor.record(|recorder| {
            recorder.thread = rayon::current_thread_index().map_or(0, |at| at + 1)
        });
        let started = Instant::now();
        for Assignment { member, effect, demand, op, outcome } in &mut self.assignments {
            let job = Job { demand: demand.as_ref(), ..Job::of(member, effect, call, rules) };
            let op = op.take().expect("it has not been begun");
            let outcome = outcome.insert(
                Context::new(&job, &mut self.part, monitor, &mut self.nested).evaluate_op(op),
            );
            if outcome.is_err() || !self.nested.is_empty() {
                break;
            }
        }
        self.time = started.elapsed();
    }
}

impl<Op> Runner<'_, Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// `None` if the state cannot be lent to it. A rule may panic here, but only before anything is out.
    pub(super) fn lend(&mut self, sequence: Sequence) -> Option<Loan<Op>> {
        let mut assignments = SmallVec::<[Assignment<Op>; 1]>::new();
        for Ready { id, demand } in sequence {
            let effect = self.agenda.store.effect(id);
            let name = self.agenda.store.name(id);
            let member = self.scheduler().member(id, name);
            assignments.push(Assignment { member, effect, demand, op: None, outcome: None });
        }
        let joint;
        let effect = if let [only] = &assignments[..] {
            &only.effect
        } else {
            joint = Footprint::union(assignments.iter().map(|own| &own.effect));
            &joint
        };
        let part = self.state.can_lend(effect).then(|| self.state.lend(effect))?;
        for Assignment { member, op, .. } in &mut assignments {
            self.agenda.schedule.hand_out(member.id);
            *op = Some(self.agenda.store.take(member.id));
        }
        let monitor = self.monitor.fork();
        Some(Loan { assignments, part, nested: Vec::new(), monitor, time: Duration::ZERO })
    }

    /// Takes back the part of the state, and ends the entries. Returns what the last to run has left.
    pub(super) fn take_back(&mut self, loan: Loan<Op>, oldest_panic: &mut OldestPanic) -> Remains {
        let Loan { mut assignments, part, mut nested, monitor, .. } = loan;
        self.monitor.join(monitor);
        let mut remains = Remains::Nothing;
        for Assignment { member, op, .. } in &mut assignments {
            if let Some(op) = op.take() {
                self.agenda.store.ops.insert(member.id, op);
                self.agenda.schedule.take_back(member.id);
            }
        }
        let unreclaimed = panic::catch_unwind(AssertUnwindSafe(|| self.state.reclaim(part))).err();
        let ran = assignments.iter().take_while(|own| own.outcome.is_some()).count();
        for (at, Assignment { member, effect, outcome, .. }) in assignments.iter_mut().enumerate() {
            let Some(mut outcome) = outcome.take() else { break };
            let mut own_nested = if at + 1 == ran { mem::take(&mut nested) } else { Vec::new() };
            // What the operation did may be lost with its part.
            if let Some(payload) = &unreclaimed {
                let outcome_before = outcome.map(|output| self.monitor.dispose(output));
                let mut failure = outcome_before.err().unwrap_or_else(|| EvalFailure::new(None));
                failure.unfinished.append(&mut own_nested);
                let job = Job::of(member, effect, &self.call, self.agenda.schedule.rules());
                failure.nested.push(job.failure(Cause::Panic(panic_message(&**payload))));
                outcome = Err(failure);
            }
            self.agenda.store.successors.append(&mut own_nested);
            let mut panic = None;
            remains = self.conclude(member, effect, false, outcome.map(Some), &mut panic);
            if let Some(payload) = panic {
                oldest_panic.offer(member.id, payload, self.agenda.schedule.trace());
            }
        }
        self.monitor.dispose(assignments);
        if let Some(payload) = unreclaimed {
            self.monitor.hold(payload);
        }
        remains
    }
}
