//! The work of an instruction set.
//!
//! [`Eval`] and [`Context`] each name the other, so they share a file. What a context can do is
//! in `runtime/context.rs`.

use std::fmt::Debug;
use std::hash::Hash;

use super::dedupe::Dedupe;
use super::reified::Reified;
use crate::drop_out_of_line::DropOutOfLine;
use crate::monitor::Monitor;
use crate::runtime::{Described, Job, Nested};

/// What an operation does when it finally runs.
pub trait Eval: Reified + Debug {
    /// What the operations act on.
    type State;
    /// What an operation returns.
    type Output;
    /// How an operation fails. Use [`Infallible`](std::convert::Infallible) if none can.
    type Error: std::error::Error + 'static;

    /// Does the work. Every older operation that this one depends on has run.
    ///
    /// ```
    /// use std::num::ParseIntError;
    /// use lazy_effects::{Context, Eval, LazyRuntime, Reified};
    ///
    /// #[derive(Debug)]
    /// struct AddText(&'static str);
    ///
    /// impl Reified for AddText {}
    ///
    /// impl Eval for AddText {
    ///     type State = i64;
    ///     type Output = i64;
    ///     type Error = ParseIntError;
    ///
    ///     fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, ParseIntError> {
    ///         let total = cx.state();
    ///         *total += self.0.parse::<i64>()?;
    ///         Ok(*total)
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(0);
    /// rt.submit(AddText("40"))?;
    /// assert_eq!(rt.run(AddText("2"))?, 42);
    /// assert!(rt.run(AddText("two")).is_err());
    /// # rt.discard();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Self::Output, Self::Error>;

    /// Does the work of two or more operations of one [`batch`](Reified::batch), as `eval` on each
    /// in turn would. They come in program order, and each needs a result, in the same order.
    ///
    /// An error fails only its own operation. A panic, or a wrong number of results, fails them
    /// all. So does the failure of a nested operation, all of which run before the batch ends.
    /// What a failed operation leaves to [`retry_with`](Context::retry_with) runs after the others.
    /// If you write this method, leave retries only for the operations that fail, in program order.
    /// A nested operation is checked only against the footprints of the whole batch together.
    ///
    /// ```
    /// use std::convert::Infallible;
    /// use lazy_effects::{Context, Eval, LazyRuntime, Reified};
    ///
    /// #[derive(Debug)]
    /// struct Fetch(u32);
    ///
    /// impl Reified for Fetch {
    ///     fn batch(&self) -> Option<u32> {
    ///         Some(0)
    ///     }
    /// }
    ///
    /// impl Eval for Fetch {
    ///     type State = Vec<Vec<u32>>; // the ids in each request
    ///     type Output = u32;
    ///     type Error = Infallible;
    ///
    ///     fn eval(self, cx: &mut Context<'_, Self>) -> Result<u32, Infallible> {
    ///         Self::eval_batch(vec![self], cx).remove(0)
    ///     }
    ///
    ///     fn eval_batch(ops: Vec<Self>, cx: &mut Context<'_, Self>) -> Vec<Result<u32, Infallible>> {
    ///         cx.state().push(ops.iter().map(|op| op.0).collect());
    ///         ops.iter().map(|op| Ok(op.0 * 10)).collect()
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(Vec::new());
    /// let handles = [rt.delay(Fetch(1))?, rt.delay(Fetch(2))?];
    /// assert_eq!(rt.force_all(handles)?, [10, 20]);
    /// assert_eq!(rt.finish()?, [[1, 2]]); // one request
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn eval_batch(
        ops: Vec<Self>,
        cx: &mut Context<'_, Self>,
    ) -> Vec<Result<Self::Output, Self::Error>> {
        ops.into_iter().enumerate().map(|(place, op)| cx.eval_in_turn(place, op)).collect()
    }

    /// Lets equal reads run once. If an operation is [delayed](crate::LazyRuntime::delay) while one
    /// with an equal key is pending, and nothing between them conflicts with it, the two handles
    /// share a result. It counts as merged. Only [pure](Reified::is_pure) operations take part.
    ///
    /// ```
    /// use std::convert::Infallible;
    /// use std::hash::Hash;
    /// use lazy_effects::{Context, Dedupe, Eval, Footprint, Inspect, LazyRuntime, Reified};
    ///
    /// #[derive(Debug)]
    /// struct Shout(String);
    ///
    /// impl Reified for Shout {
    ///     fn effect(&self) -> Footprint {
    ///         Footprint::none()
    ///     }
    ///
    ///     fn is_pure(&self) -> bool {
    ///         true
    ///     }
    /// }
    ///
    /// impl Eval for Shout {
    ///     type State = ();
    ///     type Output = String;
    ///     type Error = Infallible;
    ///
    ///     fn eval(self, _: &mut Context<'_, Self>) -> Result<String, Infallible> {
    ///         Ok(self.0.to_uppercase())
    ///     }
    ///
    ///     fn dedupe(&self) -> Option<Dedupe<impl Hash + Eq, String>> {
    ///         Some(Dedupe::by(&self.0))
    ///     }
    /// }
    ///
    /// let mut rt = LazyRuntime::new(());
    /// let handles = [rt.delay(Shout("a".into()))?, rt.delay(Shout("a".into()))?];
    /// assert_eq!(rt.force_all(handles)?, ["A", "A"]);
    /// assert_eq!(rt.stats().ran(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn dedupe(&self) -> Option<Dedupe<impl Hash + Eq, Self::Output>> {
        None::<Dedupe<(), _>>
    }
}

/// An operation's view of the runtime while it runs.
///
/// The examples use the [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples)
/// on the page of `LazyRuntime`. They get a context from
/// [`run_with`](crate::LazyRuntime::run_with), which gives the same kind as `eval` has.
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
