//! `LazySlice`, `LazyVec` and their iterators.

mod argsort;
mod array_core;
mod edits;
mod into_iter;
mod iter;
mod lazy_slice;
mod lazy_sorted;
mod lazy_vec;
mod pending_work;
mod quantiles;
mod resize;
mod reuse;
mod sorted_ranges;
mod sorting;

pub use self::argsort::{argsort, argsort_with};
pub use self::into_iter::IntoLazyIter;
pub use self::iter::Iter;
pub use self::lazy_slice::{LazySlice, Local, Sendable};
pub use self::lazy_sorted::LazySorted;
pub use self::lazy_vec::LazyVec;
