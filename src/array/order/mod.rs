//! Orders.

pub(super) mod any_order;
pub(super) mod erased;

pub use self::any_order::Order;
