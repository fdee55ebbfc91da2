//! The trace: entries in program order, with an index by footprint beside them.
//! It knows footprints and runs nothing.

mod clear_areas;
mod conflicts;
mod entry;
mod index;
#[cfg(test)]
mod invariants;
mod list;
mod liveness;
mod queue;
mod radix;
mod rectangles;
mod renumber;
#[cfg(test)]
mod scaling;
mod search;
mod shape;
mod shelf;
mod shortcuts;
mod slots;
mod steps;
mod task;
#[cfg(test)]
mod tests;
mod tiling;
mod tree;
mod tree_search;
mod wasted_steps;

pub(crate) use self::conflicts::Nearest;
pub(crate) use self::entry::{Age, EntryId, IdSet};
pub(crate) use self::list::Trace;
pub(crate) use self::liveness::Hiders;
pub(crate) use self::steps::count_step;
#[cfg(test)]
pub(crate) use self::steps::{assert_linear, steps_of};
pub(crate) use self::task::{Status, Task};
