//! The working memory of a search for what a goal depends on. It is kept only for its capacity.

use crate::footprint::Footprint;
use crate::trace::{Age, Key};

/// The goal, or an entry that cannot run yet.
pub(super) struct Waiter {
    pub key: Option<Key>,
    pub effect: Footprint,
    /// Where its blockers begin on the stack.
    pub base: usize,
    /// If `commute` excused an entry: the search's generation at the time.
    pub excused_in: Option<u64>,
}

#[derive(Default)]
pub(super) struct Stacks {
    pub waiters: Vec<Waiter>,
    pub blockers: Vec<Key>,
    pub found: Vec<(Age, Key)>,
    /// Counts the times that an entry left others in its place.
    pub generation: u64,
}
