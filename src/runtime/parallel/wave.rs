//! Running one wave.
//!
//! Each sequence of entries gets a state of its own, lent from the real one, and the schedule stays
//! with the caller. So threads share only the queue of work, and no rule of the user's is trusted
//! for memory safety.

use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;

use smallvec::SmallVec;

use super::crew;
#[cfg(feature = "tracing")]
use super::subscription::Subscription;
use crate::clock::Instant;
use crate::footprint::Footprint;
use crate::monitor::{Monitor, Payload};
use crate::op::eval::{Context, Eval};
use crate::op::failure::{Cause, panic_message};
use crate::op::mode::Rules;
use crate::runtime::driver::Run;
use crate::runtime::evaluate::{EvalFailure, Outcome};
use crate::runtime::job::Job;
use crate::runtime::run::Runner;
use crate::runtime::store::Described;
use crate::schedule::{Call, Member, Operations, Ready, Sequence};
use crate::share::Share;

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
struct Loan<Op: Eval> {
    assignments: SmallVec<[Assignment<Op>; 1]>,
    part: Op::State,
    /// The nested operations of the last one that ran.
    nested: Vec<Described<Op>>,
    time: Duration,
}

impl<Op: Eval> Loan<Op> {
    /// Runs the operations until one fails or leaves nested ones, which the next may depend on.
    fn run(&mut self, call: &Call, rules: Rules, monitor: &mut Monitor) {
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
    /// Runs those sequences that the state can be lent to. Returns how many operations ran, and
    /// their total time.
    pub(super) fn run_wave(&mut self, wave: Vec<Sequence>) -> (u64, Duration) {
        let loans = self.lend(wave);
        // From here until the last loan is back, no panic may unwind.
        #[cfg(feature = "tracing")]
        let subscription = Subscription::current(self.monitor);
        let call = self.call;
        let rules = self.agenda.schedule.rules();
        let monitor = &*self.monitor;
        let started = Instant::now();
        let reports = crew::map(loans.into_iter(), call.threads, |mut loan| {
            let mut monitor = monitor.fork(rayon::current_thread_index().map_or(0, |at| at + 1));
            #[cfg(feature = "tracing")]
            subscription.cover(&mut monitor, |monitor| loan.run(&call, rules, monitor));
            #[cfg(not(feature = "tracing"))]
            loan.run(&call, rules, &mut monitor);
            (loan, monitor)
        });
        #[cfg(feature = "tracing")]
        self.monitor.dispose(subscription);
        self.monitor.record(|recorder| recorder.waited_for_workers(started.elapsed()));

        let mut count = 0;
        let mut total = Duration::ZERO;
        let mut oldest_panic = None;
        for (loan, monitor) in reports {
            self.monitor.join(monitor);
            total += loan.time;
            count += self.take_back(loan, &mut oldest_panic);
        }
        if let Some(payload) = oldest_panic {
            panic::resume_unwind(payload);
        }
        (count, total)
    }

    fn lend(&mut self, wave: Vec<Sequence>) -> Vec<Loan<Op>> {
        // The rules are all asked first, since they may panic.
        let mut assign = |Ready { id, demand }| {
            let effect = self.agenda.store.effect(id);
            let name = self.agenda.store.name(id);
            let member = self.scheduler().member(id, name);
            Assignment { member, effect, demand, op: None, outcome: None }
        };
        let sequences: Vec<SmallVec<[Assignment<Op>; 1]>> = wave
            .into_iter()
            .map(|sequence| sequence.into_iter().map(&mut assign).collect())
            .collect();

        let mut loans = Vec::with_capacity(sequences.len());
        for mut assignments in sequences {
            let joint;
            let effect = if let [only] = &assignments[..] {
                &only.effect
            } else {
                joint = Footprint::union(assignments.iter().map(|own| &own.effect));
                &joint
            };
            let state = &mut *self.state;
            let lend = || state.can_lend(effect).then(|| state.lend(effect));
            let Some(lent) = self.monitor.shield(lend) else { break };
            let Some(part) = lent else { continue };
            for Assignment { member, op, .. } in &mut assignments {
                self.agenda.schedule.hand_out(member.id);
                *op = Some(self.agenda.store.take(member.id));
            }
            loans.push(Loan { assignments, part, nested: Vec::new(), time: Duration::ZERO });
        }
        loans
    }

    /// Takes back the part of the state, and ends the entries. Returns how many of them ran.
    fn take_back(&mut self, loan: Loan<Op>, first_panic: &mut Option<Payload>) -> u64 {
        let Loan { mut assignments, part, mut nested, .. } = loan;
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
            self.conclude(member, effect, false, outcome.map(Some), first_panic);
        }
        self.monitor.dispose(assignments);
        if first_panic.is_none() {
            *first_panic = unreclaimed;
        }
        ran as u64
    }
}
