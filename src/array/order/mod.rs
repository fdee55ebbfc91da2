//! Orders, and how a comparator's type is erased.

mod any_order;
mod erased;

pub use self::any_order::Order;

pub(super) use self::erased::{Caching, ErasedComparator, ThreadBound};
