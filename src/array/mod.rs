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
//! past what is read, and leave both sides pending. An [`Order`] names the columns of a table. Everything here is built on the crate's public
//! API alone.

mod api;
mod number;
mod op;
mod order;
mod sort;
mod top_k;

pub use self::api::{
    IntoLazyIter, Iter, LazySlice, LazySorted, LazyVec, Local, Sendable, argsort, argsort_with,
};
pub use self::number::{Float, Number};
pub use self::op::{ArrayOp, ELEMENTS};
pub use self::order::Order;
pub use self::sort::Kernel;
pub use self::top_k::top_k;
