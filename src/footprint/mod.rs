//! What an operation touches.

mod access;
mod area;
mod conflict;
mod demand;
mod display;
mod extra;
mod keys;
mod lookup;
mod region;
mod set;

pub use self::access::{Access, AccessKind, Resource};
pub(crate) use self::area::{Area, Columns};
pub use self::demand::{split_range, split_rect};
pub(crate) use self::keys::KeyHolds;
pub(crate) use self::region::Region;
pub use self::set::Footprint;
