//! Arrays that are sorted only as far as they are read.
//!
//! ```
//! use lazy_effects::array::LazyVec;
//!
//! let mut latencies = LazyVec::from(vec![12.5, 3.1, 250.0, 7.9, 4.4]);
//! latencies.sort_floats(..);
//! assert_eq!(latencies.quantile(0.5), Some(&7.9));
//! assert!(latencies.largest(2).eq(&[250.0, 12.5]));
//! ```
//!
//! A sort is one pending operation. A read makes it partition once, with the pivot aimed just
//! past what is read, and leave both sides pending. Everything here is built on the crate's public
//! API alone.

mod algorithm;
mod backlog;
mod eval;
mod gap;
mod into_iter;
mod iter;
mod kernel;
mod key;
mod lazy_slice;
mod lazy_vec;
mod number;
mod op;
mod order;
mod packed;
mod plan;
mod ranking;
mod ranks;
mod resize;
mod resort;
mod sorted;
mod sorter;
mod sorts;
mod step;

pub use self::into_iter::IntoLazyIter;
pub use self::iter::Iter;
pub use self::kernel::Kernel;
pub use self::lazy_slice::{LazySlice, Local, Sendable};
pub use self::lazy_vec::LazyVec;
pub use self::number::{Float, Number};
pub use self::op::{ArrayOp, ELEMENTS};
pub use self::order::Order;
pub use self::sorts::argsort;
