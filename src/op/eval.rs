//! The work of an instruction set.
//!
//! [`Eval`] and [`Context`] each name the other, so they share a file. What a context can do is
//! in `runtime/context.rs`.

use std::fmt::Debug;

use super::reified::Reified;
use crate::drop_out_of_line::DropOutOfLine;
use crate::monitor::Monitor;
use crate::runtime::{Described, Job, Nested};

/// What an operation does when it finally runs. The crate's front page has an example.
pub trait Eval: Reified + Debug {
    /// What the operations act on.
    type State;
    /// What an operation returns.
    type Output;
    /// How an operation fails. Use [`Infallible`](std::convert::Infallible) if none can.
    type Error: std::error::Error + 'static;

    /// Does the work. Every older operation that this one depends on has run.
    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Self::Output, Self::Error>;

    /// Does the work of two or more operations of one [`batch`](Reified::batch), as `eval` on each
    /// in turn would. They come in program order, and each needs a result, in the same order.
    ///
    /// An error fails only its own operation. A panic, or a wrong number of results, fails them
    /// all. So does the failure of a nested operation, all of which run before the batch ends.
    /// What a failed operation leaves to [`retry_with`](Context::retry_with) runs after the others.
    /// If you write this method, leave retries only for the operations that fail, in program order.
    /// A nested operation is checked only against the footprints of the whole batch together.
    fn eval_batch(
        ops: Vec<Self>,
        cx: &mut Context<'_, Self>,
    ) -> Vec<Result<Self::Output, Self::Error>> {
        ops.into_iter().enumerate().map(|(place, op)| cx.eval_in_turn(place, op)).collect()
    }
}

/// An operation's view of the runtime while it runs.
pub struct Context<'a, Op: Eval> {
    pub(crate) state: &'a mut Op::State,
    pub(crate) monitor: &'a mut Monitor,
    pub(crate) job: &'a Job<'a>,
    /// The nested operations since the latest `state` or `run`. They reach the runtime's schedule
    /// only when `eval` has returned, so an evaluation can happen on any thread.
    pub(crate) submitted: &'a mut Vec<Described<Op>>,
    pub(crate) nested: Option<DropOutOfLine<Box<NestedOf<Op>>>>,
}

type NestedOf<Op> = Nested<Op, <Op as Eval>::Output, <Op as Eval>::Error>;
