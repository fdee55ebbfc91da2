//! What an operation touches.

mod access;
mod set;

pub use self::access::{Access, AccessKind, Resource};
pub use self::set::Footprint;
