//! Which entries have failed, and which are known to be held up by them.
//!
//! An entry is *stuck* if it has failed or is held up. The stuck entries form a tree under each
//! failure: each hangs from the older one that it was found to depend on. So an entry that leaves
//! releases just those below it, however many other failures stand.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::footprint::Footprint;
use crate::trace::{EntryId, IdSet};

pub(in crate::schedule) struct Failed {
    /// The cells that it may have left half done. Its entry holds the keys.
    pub damage: Footprint,
    /// What it left to do, newest first; some may have left since. These wait for it whatever their
    /// footprints, or a retry that fails again would never end.
    pub unfinished: Vec<EntryId>,
    pub is_reported: bool,
}

struct Hold {
    failure: EntryId,
    /// The stuck entry that this one depends on; `None` for the failure itself.
    behind: Option<EntryId>,
    dependents: IdSet,
}

#[derive(Default)]
pub(in crate::schedule) struct Failures {
    pub failed: HashMap<EntryId, Failed, FixedState>,
    holds: HashMap<EntryId, Hold, FixedState>,
    /// This entry and all older ones are stuck.
    pub stuck_through: Option<EntryId>,
}

impl Failures {
    /// The failed entry that this one is, or is known to be held up by.
    pub fn cause_of(&self, id: EntryId) -> Option<EntryId> {
        if self.failed.is_empty() {
            return None;
        }
        Some(self.holds.get(&id)?.failure)
    }

    pub fn insert(&mut self, id: EntryId, failed: Failed) {
        self.holds.insert(id, Hold { failure: id, behind: None, dependents: IdSet::default() });
        for &unfinished in &failed.unfinished {
            self.hold(unfinished, id);
        }
        self.failed.insert(id, failed);
    }

    /// Notes that an entry, which was not stuck, depends on one that is.
    pub fn hold(&mut self, id: EntryId, behind: EntryId) {
        let older = self.holds.get_mut(&behind).expect("the older entry is stuck");
        older.dependents.insert(id);
        let failure = older.failure;
        let hold = Hold { failure, behind: Some(behind), dependents: IdSet::default() };
        self.holds.insert(id, hold);
    }

    /// Forgets that this entry and those below it are stuck, and returns how many those are. Any
    /// that depend on a failure in another way too will be found again.
    pub fn release(&mut self, id: EntryId) -> usize {
        let Some(hold) = self.holds.remove(&id) else { return 0 };
        self.failed.remove(&id);
        if let Some(older) = hold.behind.and_then(|behind| self.holds.get_mut(&behind)) {
            older.dependents.remove(&id);
        }
        let mut below = Vec::from_iter(hold.dependents);
        let mut released = 0;
        while let Some(next) = below.pop() {
            crate::trace::count_step();
            let hold = self.holds.remove(&next).expect("a dependent is stuck");
            below.extend(hold.dependents);
            released += 1;
        }
        released
    }

    /// Each stuck entry, with the one that it hangs from.
    #[cfg(test)]
    pub fn stuck(&self) -> impl Iterator<Item = (EntryId, Option<EntryId>)> {
        self.holds.iter().map(|(&id, hold)| (id, hold.behind))
    }
}
