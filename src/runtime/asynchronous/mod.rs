//! [`AsyncRuntime`]: the futures of its calls as a driver of the scheduler.
//!
//! Each call that has to wait is a *waiter* (`waiter.rs`). Whenever it
//! is polled, it takes the lock on the `Dispatcher` and asks for its next step (`steps.rs`):
//!
//! 1. It yields, until other calls have stopped arriving (`turns.rs`).
//! 2. It has the next batch that it depends on handed out. That becomes a *flight* (`flights.rs`): the
//!    future of `eval_batch`, which belongs to the runtime.
//! 3. It polls that flight, with the lock released, as does every other waiter that needs it
//!    (`shared_future.rs`). The one that sees it end gives each member its result (`ending.rs`).
//!
//! A flight that has lost all its waiters is an *orphan*. It may hold a connection that others are
//! waiting for, so every waiter polls it too, and with the feature `tokio` a task takes it on. One of nothing but unwanted reads is dropped instead.
//!
//! Only the rules of `Reified` are asked under the lock. Wakers are called, and the user's operations
//! and results are dropped, once it has been released (`deferred.rs`).

mod accept;
mod async_runtime;
mod deferred;
mod dispatcher;
mod dropping;
mod ending;
mod flights;
mod launch;
mod shared;
mod shared_future;
mod steps;
mod turns;
mod wait;
mod waiter;

pub use self::async_runtime::AsyncRuntime;
