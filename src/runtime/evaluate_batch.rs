//! Calling `eval_batch`, and giving each member its own outcome.

use std::mem;

use super::agenda::{Agenda, Retries};
use super::evaluate::{EvalFailure, Outcome};
use super::job::Job;
use super::store::Described;
use crate::monitor::{Monitor, Payload};
use crate::op::eval::{Context, Eval};
use crate::op::failure::{Cause, miscount, panic_message};
use crate::schedule::{Batch, Call, Owners, Remains};

pub(super) struct BatchEnding<Op: Eval> {
    /// One for each member.
    pub outcomes: Vec<Outcome<Op::Output, Op>>,
    pub panic: Option<Payload>,
    pub remains: Remains,
}

#[inline(never)]
pub(super) fn evaluate_batch<Op: Eval>(
    agenda: &mut Agenda<Op, Op::Output, Op::Error>,
    state: &mut Op::State,
    monitor: &mut Monitor,
    call: &Call,
    batch: &Batch<'_>,
) -> BatchEnding<Op> {
    let members = batch.members;
    let mut ops = Vec::with_capacity(members.len());
    for member in members {
        ops.push(agenda.store.take(member.id));
    }
    let effect = batch.joint_effect();
    // Nested operations cannot be told apart by their parents, so all run before the batch ends.
    let job =
        Job { overtakes: true, ..Job::of(&members[0], &effect, call, agenda.schedule.rules()) };
    let mut results = Vec::new();
    let mut retries = Retries::default();
    let outcome = Context::new(&job, state, monitor, &mut agenda.store.successors).evaluate(|cx| {
        results = Op::eval_batch(ops, cx);
        if let Some(nested) = &mut cx.nested {
            retries = mem::take(&mut nested.retries);
        }
        Ok(())
    });
    batch.note_evaluated(monitor);

    let mut whole = outcome.err();
    let panic = whole.as_mut().and_then(|whole| whole.panic.take());
    let problem = Problem::of(&panic, whole.is_some(), results.len(), members.len());
    if results.len() != members.len() {
        // No result can be trusted to be that of its place.
        monitor.dispose(mem::take(&mut results));
    }
    let mut results = results.into_iter();
    let mut outcomes = Vec::with_capacity(members.len());
    for _ in members {
        outcomes.push(match (results.next(), &problem) {
            (Some(Ok(output)), None) => Ok(output),
            (Some(Err(error)), _) => Err(EvalFailure::new(Some(Cause::Eval(error)))),
            (spoilt, problem) => {
                monitor.dispose(spoilt);
                Err(EvalFailure::new(problem.as_ref().map(Problem::cause)))
            }
        });
    }

    let mut ending = BatchEnding { outcomes, panic, remains: Remains::Nothing };
    if let Some(mut whole) = whole {
        if let Err(first) = &mut ending.outcomes[0] {
            first.nested = mem::take(&mut whole.nested);
        }
        let unfinished = Retries { ops: mem::take(&mut whole.unfinished), owners: Vec::new() };
        ending.share_out(unfinished, batch, monitor, &job);
        retries.ops.append(&mut whole.retries);
    }
    ending.share_out(retries, batch, monitor, &job);
    ending
}

impl<Op: Eval> BatchEnding<Op> {
    /// Gives each operation that is left over to the failure that it is to wait behind.
    fn share_out(
        &mut self,
        left: Retries<Op>,
        batch: &Batch<'_>,
        monitor: &mut Monitor,
        job: &Job<'_>,
    ) {
        if left.ops.is_empty() {
            return;
        }
        let has_failed = |place: usize| self.outcomes[place].is_err();
        let effect_of = |at: usize| &left.ops[at].description.effect;
        let owners =
            Owners::of(left.ops.len(), &left.owners, &effect_of, batch.effects, &has_failed);
        if owners.is_one_shared {
            self.remains = Remains::Unforeseen;
        }
        for (at, leftover) in left.ops.into_iter().enumerate() {
            match owners.places[at].map(|place| &mut self.outcomes[place]) {
                Some(Err(failure)) => failure.unfinished.push(leftover),
                _ => Described::discard(leftover, monitor, job),
            }
        }
    }
}

/// What has gone wrong with a batch as a whole.
enum Problem {
    Panic(String),
    Other(String),
}

impl Problem {
    fn of(
        panic: &Option<Payload>,
        has_failed: bool,
        results: usize,
        members: usize,
    ) -> Option<Self> {
        if let Some(payload) = panic {
            Some(Self::Panic(panic_message(&**payload)))
        } else if results != members && (results > 0 || !has_failed) {
            Some(Self::Other(miscount(results, members)))
        } else if has_failed {
            Some(Self::Other("a nested operation failed".to_owned()))
        } else {
            None
        }
    }

    fn cause<E>(&self) -> Cause<E> {
        match self {
            Self::Panic(message) => Cause::Panic(message.clone()),
            Self::Other(problem) => Cause::Batch(problem.clone()),
        }
    }
}
