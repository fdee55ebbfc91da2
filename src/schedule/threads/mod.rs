//! Choosing entries that can be out at once, each on its own thread.
//!
//! No older entry conflicts with them, so they do not conflict with each other either. Footprints
//! alone decide, since two operations that commute may still touch the same memory.

mod cutting;
mod examine;
mod graph;
mod sequences;

pub(crate) use self::graph::{Graph, Ready};
pub(crate) use self::sequences::Sequence;
