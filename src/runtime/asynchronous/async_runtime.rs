//! The async runtime's public calls.

use std::fmt;
use std::panic::Location;
use std::sync::{Arc, MutexGuard};

use super::dispatcher::Dispatcher;
use super::shared::Shared;
use super::waiter::Waiter;
use crate::op::async_eval::AsyncEval;
use crate::op::error::Error;
use crate::op::failure::Failure;
use crate::op::limits::Limits;
use crate::op::mode::Mode;

/// The twin of [`LazyRuntime`](crate::LazyRuntime) for operations that await. Calls that are made
/// side by side, as under `join_all`, share a [batch](crate::Reified::batch).
///
/// It works under any executor. A clone is another handle to the same runtime, for another task.
///
/// ```
/// use std::collections::HashMap;
/// use std::convert::Infallible;
/// use std::sync::Mutex;
/// use futures::{executor::block_on, future::try_join_all};
/// use lazy_effects::{AsyncEval, AsyncRuntime, Footprint, Reified, Resource};
///
/// const SCORES: Resource = Resource::new(0);
///
/// #[derive(Debug)]
/// enum Op {
///     Set(u32, i64),
///     Get(u32),
/// }
///
/// impl Reified for Op {
///     fn effect(&self) -> Footprint {
///         match self {
///             Op::Set(id, _) => Footprint::none().overwrites_key(SCORES, id),
///             Op::Get(id) => Footprint::none().reads_key(SCORES, id),
///         }
///     }
///
///     fn batch(&self) -> Option<u32> {
///         Some(0)
///     }
/// }
///
/// impl AsyncEval for Op {
///     type State = Mutex<HashMap<u32, i64>>;
///     type Output = Option<i64>;
///     type Error = Infallible;
///
///     // A real client also writes `eval_batch`, to make one trip for many.
///     async fn eval(self, scores: &Self::State) -> Result<Option<i64>, Infallible> {
///         let mut scores = scores.lock().unwrap();
///         Ok(match self {
///             Op::Set(id, score) => scores.insert(id, score),
///             Op::Get(id) => scores.get(&id).copied(),
///         })
///     }
/// }
///
/// let rt = AsyncRuntime::new(Mutex::default());
/// block_on(async {
///     rt.submit(Op::Set(1, 10)).await?; // nothing runs yet
///     let scores = try_join_all([1, 2].map(|id| rt.run(Op::Get(id)))).await?;
///     assert_eq!(scores, [Some(10), None]);
///     rt.flush().await
/// })?;
/// assert_eq!((rt.stats().batches, rt.stats().batched), (1, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Order
///
/// A call takes its place in the program when its future is first polled. If the future is dropped
/// after that, a [pure](crate::Reified::is_pure) operation is dropped with it. Any other stays, and
/// runs once: when something depends on it, or at a flush.
///
/// # Failures
///
/// A failed operation holds up whatever depends on the cells that it writes, until
/// [`clear_failures`](Self::clear_failures). A failed read concerns only its caller. A panic in
/// `eval` or `eval_batch` does not unwind any caller: it fails each operation of its batch with
/// [`Cause::Panic`](crate::Cause::Panic).
///
/// The methods of [`Reified`](crate::Reified) are called under the runtime's lock, so they must not
/// use the runtime. Nor may an `eval` await a call that depends on its own operation.
///
/// # Dropping
///
/// Await [`flush`](Self::flush) before the last handle goes. If you do not, then with the feature
/// `tokio`, and inside a tokio runtime, a spawned task finishes the work. Otherwise it is abandoned.
/// Every failure and every abandoned call is printed to standard error.
///
/// # The instruction set of the examples
///
/// The examples below wait with `block_on` from the `futures` crate. They use the
/// [instruction set](crate::LazyRuntime#the-instruction-set-of-the-examples) on the page of
/// `LazyRuntime`, with this added:
///
/// ```
#[doc = include_str!("../../doc_examples/sheet.txt")]
#[doc = include_str!("../../doc_examples/async_work.rs")]
///
/// let rt = lazy_effects::AsyncRuntime::new(std::sync::Mutex::new(Sheet::default()));
/// futures::executor::block_on(rt.run(Set(0, 7)))?;
/// assert_eq!(rt.state_unforced().lock().unwrap().cells, [7, 0, 0, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct AsyncRuntime<Op: AsyncEval>(Arc<Shared<Op>>);

impl<Op: AsyncEval> AsyncRuntime<Op> {
    /// A runtime in [`Mode::Lazy`] with the default [`Limits`]. It costs two small allocations, so make
    /// one for each request.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// block_on(rt.submit(Set(0, 7)))?;
    /// assert_eq!(rt.stats().pending, 1);
    /// assert_eq!(block_on(rt.run(Get(0)))?, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn new(state: Op::State) -> Self {
        Self::with_mode(state, Mode::Lazy)
    }

    /// A runtime in the given mode. In [`Mode::Strict`] each call is sent by itself, and awaited.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::with_mode(Mutex::default(), lazy_effects::Mode::Strict);
    /// block_on(rt.submit(Set(0, 7)))?;
    /// assert_eq!(rt.state_unforced().lock().unwrap().ran, [Set(0, 7)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn with_mode(state: Op::State, mode: Mode) -> Self {
        Self(Arc::new(Shared::new(Arc::new(state), mode, Location::caller())))
    }

    /// Bounds the trace and the batches, from the next call on. Operations in flight do not count.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// rt.set_limits(lazy_effects::Limits::new().entries(1));
    /// block_on(rt.submit(Set(0, 7)))?;
    /// block_on(rt.submit(Set(1, 8)))?; // waits for the first to make room
    /// assert_eq!(rt.state_unforced().lock().unwrap().ran, [Set(0, 7)]);
    /// # rt.discard_pending();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_limits(&self, limits: Limits) {
        let mut dispatcher = self.lock();
        dispatcher.limits = limits;
        if self.0.mode == Mode::Lazy {
            dispatcher.agenda.schedule.limit_batches(&limits);
        }
    }

    /// The state as it is now, without the pending operations.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// block_on(rt.submit(Set(0, 7)))?;
    /// assert_eq!(rt.state_unforced().lock().unwrap().cells[0], 0);
    /// block_on(rt.flush())?;
    /// assert_eq!(rt.state_unforced().lock().unwrap().cells[0], 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn state_unforced(&self) -> &Op::State {
        &self.0.state
    }

    /// Delays an operation whose result is not wanted, so that it may merge or turn out to be dead.
    /// The future is ready at once, unless the operation is strict or the trace is full.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// block_on(async {
    ///     rt.submit(Add(0, 1)).await?;
    ///     rt.submit(Add(0, 2)).await?; // merges into the first
    ///     rt.flush().await
    /// })?;
    /// assert_eq!(rt.state_unforced().lock().unwrap().ran, [Add(0, 3)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Only when it has to run now. Then if it fails, or depends on a failure. In the second case
    /// it is refused: it has not run and is not kept.
    #[track_caller]
    pub fn submit(&self, op: Op) -> impl Future<Output = Result<(), Error<Op::Error>>> + Send {
        let mut waiter = Waiter::new(&self.0, Location::caller());
        async move { waiter.call(op, Dispatcher::accept_delayed).await.transpose().map(drop) }
    }

    /// Runs what an operation depends on, then the operation, and gives its result. It yields first,
    /// until the calls beside it have had their turn to join its batch.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// let value = block_on(async {
    ///     rt.submit(Set(0, 7)).await?;
    ///     rt.submit(Set(1, 8)).await?;
    ///     rt.run(Get(1)).await
    /// })?;
    /// assert_eq!(value, 8);
    /// assert_eq!(rt.state_unforced().lock().unwrap().ran, [Set(1, 8), Get(1)]);
    /// # rt.discard_pending();
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it fails, or depends on a failure. In the second case it is refused: it has not run
    /// and is not kept.
    #[track_caller]
    pub fn run(&self, op: Op) -> impl Future<Output = Result<Op::Output, Error<Op::Error>>> + Send {
        let mut waiter = Waiter::new(&self.0, Location::caller());
        async move {
            let result = waiter.call(op, Dispatcher::accept_awaited).await;
            result.expect("an entry that is awaited leaves a result")
        }
    }

    /// Waits until every operation that came before it has ended, or is held up by a failure. It
    /// neither waits for other callers' pure reads nor holds up later calls.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// block_on(async {
    ///     rt.submit(Set(0, 7)).await?;
    ///     rt.submit(Set(3, 8)).await?;
    ///     rt.flush().await
    /// })?;
    /// assert_eq!(rt.state_unforced().lock().unwrap().cells, [7, 0, 0, 8]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Every failure that has not been cleared, old or new.
    #[track_caller]
    pub fn flush(&self) -> impl Future<Output = Result<(), Error<Op::Error>>> + Send {
        let mut waiter = Waiter::new(&self.0, Location::caller());
        async move { waiter.flush().await }
    }

    /// Forgets every failure and returns them, oldest first. What they held up may run again.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// block_on(rt.submit(Fail(0)))?;
    /// block_on(rt.submit(Add(0, 5)))?;
    /// assert!(block_on(rt.run(Get(0))).is_err());
    ///
    /// assert_eq!(rt.clear_failures().len(), 1);
    /// assert_eq!(block_on(rt.run(Get(0)))?, 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use = "these writes have failed, and are not sent again"]
    #[track_caller]
    pub fn clear_failures(&self) -> Vec<Failure<Op::Error>> {
        self.0.enter(Location::caller(), Dispatcher::clear_failures)
    }

    /// Gives up the operations that have not been sent and that no future awaits, such as the writes
    /// of a request that has gone wrong. Work that they had already made dead does not come back.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/async.txt")]
    /// let rt = AsyncRuntime::new(Mutex::new(Sheet::default()));
    /// block_on(rt.submit(Set(0, 7)))?;
    /// rt.discard_pending();
    /// assert_eq!(block_on(rt.run(Get(0)))?, 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[track_caller]
    pub fn discard_pending(&self) {
        self.0.enter(Location::caller(), Dispatcher::discard_pending);
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Dispatcher<Op>> {
        self.0.lock()
    }
}

impl<Op: AsyncEval> Clone for AsyncRuntime<Op> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<Op: AsyncEval> fmt::Debug for AsyncRuntime<Op> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dispatcher = self.lock();
        let pending = dispatcher.agenda.schedule.pending();
        let in_flight = dispatcher.flights.entries.len();
        let failed = dispatcher.agenda.schedule.failed_entries().len();
        drop(dispatcher);
        f.debug_struct("AsyncRuntime")
            .field("mode", &self.0.mode)
            .field("pending", &pending)
            .field("in_flight", &in_flight)
            .field("failed", &failed)
            .finish_non_exhaustive()
    }
}
