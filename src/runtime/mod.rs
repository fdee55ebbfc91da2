#![doc = include_str!("README.md")]

mod batch;
mod batch_failure;
mod boarding;
mod context;
mod delayed;
#[cfg(test)]
mod differential;
mod dropping;
mod evaluate;
mod execute;
mod flush;
mod force;
#[cfg(feature = "derive")]
pub(crate) mod later;
mod lazy_runtime;
#[cfg(feature = "parallel")]
mod pace;
#[cfg(feature = "parallel")]
mod parallel;
mod passengers;
mod scheduler;
mod stacks;
mod strips;
mod submit;
mod unwinding;

pub use self::delayed::Delayed;
pub use self::lazy_runtime::LazyRuntime;
pub(crate) use self::scheduler::blocks;
