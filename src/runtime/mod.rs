//! [`LazyRuntime`], and all else that knows the type of an operation.
//!
//! Every instruction set compiles a copy of this, so it only keeps values and calls `eval`. The
//! decisions are in `schedule/`.

// The documentation lists methods in the order of their modules. Blank lines keep rustfmt from
// sorting these.
mod lazy_runtime;

mod submitting;

mod forcing;

mod force_all;
mod giving_up;

mod agenda;
mod asynchronous;
mod context;
mod delayed;
#[cfg(test)]
mod differential;
mod driver;
mod dropping;
mod evaluate;
mod evaluate_batch;
mod job;
#[cfg(feature = "derive")]
pub(crate) mod later;
#[cfg(feature = "parallel")]
mod pace;
#[cfg(feature = "parallel")]
mod parallel;
mod repeats;
mod result_slot;
mod run;
#[cfg(test)]
mod scaling;
mod server;
mod store;

pub(crate) use self::agenda::{Agenda, Nested};
pub use self::asynchronous::AsyncRuntime;
pub use self::delayed::Delayed;
pub(crate) use self::job::Job;
pub use self::lazy_runtime::LazyRuntime;
pub(crate) use self::store::Described;
