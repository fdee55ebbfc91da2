//! Which entries have failed, and which are known to be held up by them.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::footprint::Footprint;
use crate::op::error::Failure;
use crate::trace::EntryId;

pub(super) struct Failed<E> {
    /// The entry's own failure, and those of nested operations that ran inside it. Never empty.
    pub failures: Vec<Failure<E>>,
    /// The cells that it may have left half done.
    pub damage: Footprint,
    /// What it left to do. These wait for it whatever their footprints, or a retry that fails
    /// again would never end.
    pub unfinished: Vec<EntryId>,
    pub is_reported: bool,
}

/// An entry is *stuck* if it has failed or is held up by one that has.
pub(super) struct Failures<E> {
    failed: HashMap<EntryId, Failed<E>, FixedState>,
    /// Each stuck entry, with the failed one that is the cause.
    stuck: HashMap<EntryId, EntryId, FixedState>,
    /// This entry and all older ones are stuck.
    pub stuck_through: Option<EntryId>,
}

impl<E> Failures<E> {
    pub fn new() -> Self {
        Self { failed: HashMap::default(), stuck: HashMap::default(), stuck_through: None }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.failed.len()
    }

    pub fn keys(&self) -> impl Iterator<Item = EntryId> {
        self.failed.keys().copied()
    }

    pub fn get(&self, key: EntryId) -> Option<&Failed<E>> {
        self.failed.get(&key)
    }

    pub fn get_mut(&mut self, key: EntryId) -> Option<&mut Failed<E>> {
        self.failed.get_mut(&key)
    }

    #[inline(always)]
    pub fn cause_of(&self, key: EntryId) -> Option<EntryId> {
        if self.failed.is_empty() { None } else { self.stuck.get(&key).copied() }
    }

    pub fn insert(&mut self, key: EntryId, failed: Failed<E>) {
        self.stuck.extend(failed.unfinished.iter().chain([&key]).map(|&stuck| (stuck, key)));
        self.failed.insert(key, failed);
    }

    pub fn hold(&mut self, key: EntryId, cause: EntryId) {
        self.stuck.insert(key, cause);
    }

    /// Forgets an entry that is leaving, and whose older neighbour is `before`. If it had failed,
    /// [`release_all`](Self::release_all) must follow unless it held nothing up.
    pub fn remove(&mut self, key: EntryId, before: Option<EntryId>) -> Option<Failed<E>> {
        self.stuck.remove(&key)?;
        if self.stuck_through == Some(key) {
            self.stuck_through = before;
        }
        self.failed.remove(&key)
    }

    /// Forgets which entries were found to be held up. Those that still are will be found again.
    pub fn release_all(&mut self, is_present: impl Fn(EntryId) -> bool) {
        self.stuck.clear();
        self.stuck_through = None;
        for (&key, failed) in &mut self.failed {
            failed.unfinished.retain(|&unfinished| is_present(unfinished));
            self.stuck.extend(failed.unfinished.iter().map(|&stuck| (stuck, key)));
        }
        self.stuck.extend(self.failed.keys().map(|&key| (key, key)));
    }

    #[cfg(test)]
    pub fn stuck(&self) -> impl Iterator<Item = (EntryId, EntryId)> {
        self.stuck.iter().map(|(&key, &cause)| (key, cause))
    }
}
