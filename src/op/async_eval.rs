//! The work of an instruction set that awaits.

use std::fmt::Debug;
use std::hash::Hash;

use super::dedupe::Dedupe;
use super::reified::Reified;

/// What an operation does when an [`AsyncRuntime`](crate::AsyncRuntime) finally runs it. That page
/// has an example.
///
/// It is the twin of [`Eval`](crate::Eval), and you may write its methods as `async fn`. Operations
/// that do not conflict run at the same time, so they share the state. They have no nested operations.
pub trait AsyncEval: Reified + Debug + Send + 'static {
    /// What the operations act on, such as a client or a pool of connections.
    type State: Send + Sync + 'static;
    /// What an operation returns.
    type Output: Send + 'static;
    /// How an operation fails. Use [`Infallible`](std::convert::Infallible) if none can.
    type Error: std::error::Error + Send + Sync + 'static;

    /// Does the work. Every older operation that this one depends on has ended.
    fn eval(
        self,
        state: &Self::State,
    ) -> impl Future<Output = Result<Self::Output, Self::Error>> + Send;

    /// Does the work of two or more operations of one [`batch`](Reified::batch), as `eval` on each
    /// in turn would. They come in program order, and each needs a result, in the same order.
    ///
    /// An error fails only its own operation. A panic, or a wrong number of results, fails them all.
    ///
    /// ```
    /// use std::{convert::Infallible, sync::Mutex};
    /// use futures::{executor::block_on, future::try_join_all};
    /// use lazy_effects::{AsyncEval, AsyncRuntime, Reified};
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
    /// impl AsyncEval for Fetch {
    ///     type State = Mutex<Vec<Vec<u32>>>; // the ids in each request
    ///     type Output = u32;
    ///     type Error = Infallible;
    ///
    ///     async fn eval(self, requests: &Self::State) -> Result<u32, Infallible> {
    ///         Self::eval_batch(vec![self], requests).await.remove(0)
    ///     }
    ///
    ///     async fn eval_batch(ops: Vec<Self>, requests: &Self::State) -> Vec<Result<u32, Infallible>> {
    ///         requests.lock().unwrap().push(ops.iter().map(|op| op.0).collect());
    ///         ops.iter().map(|op| Ok(op.0 * 10)).collect()
    ///     }
    /// }
    ///
    /// let rt = AsyncRuntime::new(Mutex::default());
    /// assert_eq!(block_on(try_join_all([1, 2].map(|id| rt.run(Fetch(id)))))?, [10, 20]);
    /// assert_eq!(*rt.state_unforced().lock().unwrap(), [[1, 2]]); // one request
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn eval_batch(
        ops: Vec<Self>,
        state: &Self::State,
    ) -> impl Future<Output = Vec<Result<Self::Output, Self::Error>>> + Send {
        async move {
            let mut results = Vec::with_capacity(ops.len());
            for op in ops {
                results.push(op.eval(state).await);
            }
            results
        }
    }

    /// Lets equal reads run once. If an operation is [run](crate::AsyncRuntime::run) while one with an
    /// equal key is pending, and nothing between them conflicts with it, the two share a result. Only
    /// [pure](Reified::is_pure) operations take part.
    fn dedupe(&self) -> Option<Dedupe<impl Hash + Eq, Self::Output>> {
        None::<Dedupe<(), _>>
    }
}
