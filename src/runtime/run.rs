//! The one way to run what the scheduler hands out: evaluate it, and say how each member ended.

use std::{mem, panic};

use super::agenda::Agenda;
use super::driver::Run;
use super::evaluate::{EvalFailure, Outcome};
use super::evaluate_batch::evaluate_batch;
use super::job::Job;
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor, Payload};
use crate::op::eval::{Context, Eval};
use crate::schedule::{Batch, Call, Member, Remains, Scheduler};

/// Work that stands in for an operation. It keeps its own result.
pub(super) type Closure<'a, Op> =
    &'a mut dyn FnMut(&mut Context<'_, Op>) -> Result<(), <Op as Eval>::Error>;

pub(super) struct Runner<'a, Op: Eval> {
    pub agenda: &'a mut Agenda<Op, Op::Output, Op::Error>,
    pub state: &'a mut Op::State,
    pub monitor: &'a mut Monitor,
    pub call: Call,
    /// That of the call which is being served, once it has run.
    pub own_output: Option<Op::Output>,
}

impl<Op: Eval> Run for Runner<'_, Op> {
    #[inline]
    fn scheduler(&mut self) -> Scheduler<'_> {
        let Agenda { schedule, store } = &mut *self.agenda;
        Scheduler { schedule, ops: &mut **store, monitor: self.monitor, call: &mut self.call }
    }

    fn run(&mut self, batch: &Batch<'_>) -> Remains {
        self.run_batch(batch, None)
    }
}

impl<Op: Eval> Runner<'_, Op> {
    /// Runs a batch, of one or of many. If its only member has no operation, `closure` is the work.
    /// A panic of `eval` goes on from here, once every member has ended.
    pub fn run_batch(&mut self, batch: &Batch<'_>, closure: Option<Closure<'_, Op>>) -> Remains {
        let rules = self.agenda.schedule.rules();
        let mut panic = None;
        let remains = if let ([only], [effect]) = (batch.members, batch.effects) {
            let Batch { demand, overtakes, .. } = *batch;
            let job = Job { demand, overtakes, ..Job::of(only, effect, &self.call, rules) };
            let store = &mut *self.agenda.store;
            let mut cx = Context::new(&job, self.state, self.monitor, &mut store.successors);
            let outcome = match closure {
                Some(closure) => cx.evaluate(closure).map(|()| None),
                None => {
                    let op = store.ops.remove(only.id).expect("the entry has an operation");
                    cx.evaluate_op(op).map(Some)
                }
            };
            drop(cx);
            self.conclude(only, effect, overtakes, outcome, &mut panic)
        } else {
            let mut ending =
                evaluate_batch(self.agenda, self.state, self.monitor, &self.call, batch);
            panic = ending.panic;
            // Newest first, so that the retries become candidates for the next batch in program order.
            while let Some(outcome) = ending.outcomes.pop() {
                let place = ending.outcomes.len();
                let effect = &batch.effects[place];
                self.conclude(&batch.members[place], effect, false, outcome.map(Some), &mut panic);
            }
            ending.remains
        };
        if let Some(payload) = panic {
            panic::resume_unwind(payload);
        }
        remains
    }

    /// Ends an entry that is out. If it has succeeded, the store's successors are its nested
    /// operations. If it has panicked, and `panic` is empty, the payload goes there.
    pub fn conclude(
        &mut self,
        member: &Member,
        effect: &Footprint,
        overtakes: bool,
        outcome: Outcome<Option<Op::Output>, Op>,
        panic: &mut Option<Payload>,
    ) -> Remains {
        let output = match outcome {
            Ok(output) => output,
            Err(mut failure) => {
                self.record_failure(member, effect, overtakes, &mut failure, panic);
                return Remains::Nothing;
            }
        };
        if member.event == Event::Immediate {
            self.own_output = output;
        } else if let Some(slot) = self.agenda.store.slots.remove(member.id) {
            slot.lock().result = output.map(Ok);
            self.monitor.dispose(slot);
        } else {
            self.monitor.dispose(output);
        }
        let has_nested = !self.agenda.store.successors.is_empty();
        self.scheduler().succeed(member.id, has_nested)
    }

    #[cold]
    fn record_failure(
        &mut self,
        member: &Member,
        effect: &Footprint,
        overtakes: bool,
        failure: &mut EvalFailure<Op>,
        panic: &mut Option<Payload>,
    ) {
        let effect = self.agenda.schedule.with_keys(member.id, effect);
        let job = Job::of(member, &effect, &self.call, self.agenda.schedule.rules());
        let failures = failure.take_failures(&job);
        let mut unfinished = mem::take(&mut failure.unfinished);
        unfinished.append(&mut failure.retries);
        self.agenda.fail(member.id, &effect, overtakes, failures, unfinished);
        self.monitor.note(Event::Failed, || member.name, member.issued_at);
        self.monitor.note_pending(self.agenda.schedule.pending());
        if panic.is_none() {
            *panic = failure.panic.take();
        }
    }
}
