//! Orders, and how a comparator's type is erased.

mod any_order;
mod by_rows;
mod caching;
mod erased;
mod signature;
mod table;

pub use self::any_order::Order;

pub(super) use self::caching::Caching;
pub(super) use self::erased::ThreadBound;
pub(super) use self::signature::{Kind, Likeness, Signature};
