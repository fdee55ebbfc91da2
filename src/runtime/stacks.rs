//! The working memory of a search for what a goal depends on. It is kept only for its capacity.

use crate::footprint::Footprint;
use crate::trace::{Age, EntryId};

/// The goal, or an entry that cannot run yet.
pub(super) struct Waiter {
    pub key: Option<EntryId>,
    pub effect: Footprint,
    /// Where its blockers begin on the stack.
    pub base: usize,
    /// If `commute` excused an entry: the search's generation at the time.
    pub excused_in: Option<u64>,
}

#[derive(Default)]
pub(super) struct Stacks {
    pub waiters: Vec<Waiter>,
    pub blockers: Vec<EntryId>,
    pub found: Vec<(Age, EntryId)>,
    /// Counts the times that an entry left others in its place.
    pub generation: u64,
}
