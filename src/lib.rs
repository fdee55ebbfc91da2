//! Makes imperative code lazy.
//!
//! Describe operations as data, and say what each one touches. A [`LazyRuntime`] keeps them in a
//! trace. Before a read it runs only those that the read depends on, merges those that can be
//! merged, and drops those whose effect nothing can see. The answers are those of running
//! everything at once. The idea is from Douence and Tabareau, *Lazier Imperative Programming*.
//!
//! The manual is the [`guide`]. Start with its [tutorial](guide::tutorial).
//!
//! There are two traits. [`Reified`] gives an operation's rules, and [`Eval`] its work:
//!
//! ```
//! use std::convert::Infallible;
//! use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource};
//!
//! const CELLS: Resource = Resource::new(0);
//!
//! #[derive(Debug)]
//! enum Op {
//!     Add { at: usize, amount: i64 },
//!     Get { at: usize },
//! }
//!
//! impl Reified for Op {
//!     fn effect(&self) -> Footprint {
//!         match *self {
//!             Op::Add { at, .. } => Footprint::none().writes(CELLS, at..=at),
//!             Op::Get { at } => Footprint::none().reads(CELLS, at..=at),
//!         }
//!     }
//! }
//!
//! impl Eval for Op {
//!     type State = Vec<i64>;
//!     type Output = i64;
//!     type Error = Infallible;
//!
//!     fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, Infallible> {
//!         let cells = cx.state();
//!         Ok(match self {
//!             Op::Add { at, amount } => {
//!                 cells[at] += amount;
//!                 cells[at]
//!             }
//!             Op::Get { at } => cells[at],
//!         })
//!     }
//! }
//!
//! let mut rt = LazyRuntime::new(vec![0; 3]);
//! for at in 0..3 {
//!     rt.submit(Op::Add { at, amount: 10 })?; // nothing runs yet
//! }
//! assert_eq!(rt.run(Op::Get { at: 1 })?, 10); // one addition runs
//! assert_eq!(rt.pending(), 2);
//! assert_eq!(rt.finish()?, [10, 10, 10]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | sort only as much as is read | [`array`](mod@array) |
//! | buffer writes to many files | [`fs`] |
//! | wrap a library that hands out objects | [`object`] |
//! | wrap a library in a few annotations | `#[lazify]` and `#[derive(Reified)]` |
//! | batch the calls of an async client | [`AsyncRuntime`], or `#[lazify]` on `async` methods |
//! | test that the annotations are true | `check` |
//! | see why something ran, and whether laziness paid | [`inspect`] |
//! | run independent operations on several threads | [`share`] |
//! | be lazy in other ways | [`promise`], [`generator`], [`pretty`], [`module`] |
//!
//! # Features
//!
//! | Feature | Default | Gives |
//! |---|---|---|
//! | `derive` | on | the two macros |
//! | `parallel` | on | `par_flush` and its kin, on rayon |
//! | `check` | on | the `check` module |
//! | `tokio` | off | an [`AsyncRuntime`] that is dropped finishes its work in a spawned task |
//! | `tracing` | off | a `tracing` span for each operation that runs, and an event for each that is submitted, merged or dropped |

// Marks each item with the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

pub mod array;
#[cfg(feature = "check")]
pub mod check;
mod clock;
mod drop_out_of_line;
mod footprint;
pub mod fs;
pub mod generator;
pub mod guide;
pub mod inspect;
#[cfg(feature = "derive")]
mod macro_support;
pub mod module;
mod monitor;
pub mod object;
mod op;
pub mod pretty;
pub mod promise;
mod runtime;
mod schedule;
pub mod share;
mod shared_sort;
mod trace;

#[cfg(feature = "derive")]
pub use lazy_effects_derive::{Reified, lazify};

pub use crate::footprint::{Access, AccessKind, Footprint, Resource, split_range, split_rect};
pub use crate::inspect::Inspect;
pub use crate::op::async_eval::AsyncEval;
pub use crate::op::calls::Calls;
pub use crate::op::dedupe::Dedupe;
pub use crate::op::error::{Error, FinishError};
pub use crate::op::eval::{Context, Eval};
pub use crate::op::failure::{Cause, Failure};
pub use crate::op::limits::{Evict, Limits};
pub use crate::op::mode::Mode;
pub use crate::op::reified::{Merge, Reified};
#[cfg(feature = "derive")]
pub use crate::runtime::later::Later;
pub use crate::runtime::{AsyncRuntime, Delayed, LazyRuntime};

/// For generated code only. It may change in any release.
#[cfg(feature = "derive")]
#[doc(hidden)]
pub mod __private {
    pub use crate::macro_support::{
        CannotCopy, Cut, Fallible, Kept, Modal, OnThreads, Probe, or_panic, send_checked,
        send_checked_async,
    };
    pub use crate::runtime::later::{force_all, later, ready};

    /// Puts the error for an argument that `dedupe` cannot compare on that argument.
    pub fn dedupe_key<K: std::hash::Hash + Eq>(argument: &K) -> &K {
        argument
    }

    /// Has explanations say why calls of this name run at once.
    pub fn note_undelayable(
        monitor: &mut crate::inspect::Monitor,
        name: &'static str,
        why: &'static str,
    ) {
        if !monitor.undelayable.contains(&(name, why)) {
            monitor.undelayable.push((name, why));
        }
    }

    /// The same for an async runtime.
    pub fn note_awaited<Op: crate::AsyncEval>(
        runtime: &crate::AsyncRuntime<Op>,
        name: &'static str,
        why: &'static str,
    ) {
        note_undelayable(&mut runtime.lock().monitor, name, why);
    }
}

/// Compiles and runs the code in the README.
#[cfg(all(doctest, feature = "derive"))]
#[doc = include_str!("../README.md")]
struct Readme;
