//! The trace: entries in program order, with an index by footprint beside them.
//! It knows footprints and runs nothing.

mod arena;
mod conflicts;
mod grid;
mod index;
mod intervals;
mod list;
mod liveness;
mod queue;
mod radix;
mod renumber;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use self::arena::{Arena, Id, NIL};
pub(crate) use self::conflicts::Nearest;
pub(crate) use self::list::{EntryId, Trace};
pub(crate) use self::liveness::Hiders;
pub(crate) use self::search::Age;
