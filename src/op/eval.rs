//! The work of an instruction set.
//!
//! [`Eval`] and [`Context`] each name the other, so they share a file. What a context can do is
//! in `runtime/context.rs`.

use std::fmt::Debug;

use crate::agenda::{Agenda, Described};
use crate::footprint::Footprint;
use crate::monitor::Monitor;
use crate::op::calls::Line;
use crate::op::error::Failure;
use crate::op::mode::Rules;
use crate::op::reified::Reified;
use crate::trace::EntryId;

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
    /// A nested operation is checked only against the footprints of the whole batch together.
    fn eval_batch(
        ops: Vec<Self>,
        cx: &mut Context<'_, Self>,
    ) -> Vec<Result<Self::Output, Self::Error>> {
        ops.into_iter().map(|op| cx.eval_in_turn(op)).collect()
    }
}

/// An operation's view of the runtime while it runs.
pub struct Context<'a, Op: Eval> {
    pub(crate) state: &'a mut Op::State,
    pub(crate) monitor: &'a mut Monitor,
    pub(crate) nest: &'a mut Nest<Op>,
    pub(crate) job: &'a Job<'a>,
}

pub(crate) type AgendaOf<Op> = Agenda<Op, <Op as Eval>::Output, <Op as Eval>::Error>;

/// The public call that is being served.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub line: Line,
    pub rules: Rules,
    /// Whether entries are being run to get back within the limits.
    pub is_evicting: bool,
    pub threads: usize,
}

/// The circumstances in which an operation runs.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub call: &'a Call,
    pub name: &'static str,
    pub effect: &'a Footprint,
    pub demand: Option<&'a Footprint>,
    pub issued_at: Line,
    /// `None` if it runs at once, without one.
    pub entry: Option<EntryId>,
    /// Whether it runs ahead of an entry that only `commute` excuses. All its nested operations
    /// must then run too, since they need not commute with that entry.
    pub overtakes: bool,
}

/// The nested operations of one evaluation. They reach the runtime's agenda only when `eval` has
/// returned, so an evaluation can happen on any thread.
pub(crate) struct Nest<Op: Eval> {
    pub ops: Vec<Described<Op>>,
    pub aside: Option<Box<Aside<Op>>>,
}

/// The part of a nest that most evaluations never need.
pub(crate) struct Aside<Op: Eval> {
    /// The nested operations issued before the latest `state` or `run`.
    pub earlier: AgendaOf<Op>,
    /// Failures that have no entry, such as that of a nested operation that was refused.
    pub failures: Vec<Failure<Op::Error>>,
    pub retries: Vec<Described<Op>>,
}

impl<Op: Eval> Default for Nest<Op> {
    fn default() -> Self {
        Self { ops: Vec::new(), aside: None }
    }
}

impl<Op: Eval> Nest<Op> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.ops.is_empty() && self.aside.is_none()
    }
}
