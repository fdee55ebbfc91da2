//! What an operation touches.

// The documentation lists methods in the order of their modules, so these two come first.
mod set;
mod uses;

mod access;
mod area;
mod conflict;
mod demand;
mod display;
mod extra;
mod keys;
mod lookup;
mod region;

pub use self::access::{Access, AccessKind, Resource};
pub(crate) use self::area::{Area, Columns};
pub use self::demand::{split_range, split_rect};
pub(crate) use self::keys::KeyHolds;
pub(crate) use self::region::Region;
pub use self::set::Footprint;
