//! Orders, and how a comparator's type is erased.

mod any_order;
mod by_rows;
mod caching;
mod column;
mod erased;
mod relations;
mod table;

pub use self::any_order::Order;

pub(super) use self::caching::Caching;
pub(super) use self::erased::{ErasedComparator, ThreadBound};
pub(super) use self::relations::Likeness;
