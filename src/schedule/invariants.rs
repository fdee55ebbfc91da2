//! The invariants of `README.md`, as assertions.

use super::entries::Schedule;
use crate::footprint::Footprint;
use crate::trace::{EntryId, Status};

impl Schedule {
    /// Panics unless the list, the index and the counters agree. `describe` gives the footprint and
    /// the bytes of a pending entry. After a panic, an entry may be filed under the safe answer
    /// instead, and strict operations may still be due.
    pub fn assert_invariants(
        &self,
        describe: &dyn Fn(EntryId) -> (Footprint, usize),
        is_in_flight: &dyn Fn(EntryId) -> bool,
        has_panicked: bool,
    ) {
        assert!(self.changing.is_none() && self.offered.is_none(), "no merge is half made");
        assert!(!self.trace.is_suspended(), "the index is kept up");
        self.trace.assert_invariants();
        assert!(self.extras.keys().all(|id| self.status(id).is_some()), "extras have entries");

        let mut pending = 0;
        let mut out = 0;
        let mut bytes = 0;
        for id in self.trace.keys() {
            let filed = self.trace.footprint(id);
            match self.trace[id].status {
                Status::Pending => {
                    let (effect, own_bytes) = describe(id);
                    let is_filed = filed == *self.rules.ordering(&effect)
                        || self.trace[id].has_handle && filed == effect.without_overwrites();
                    assert!(is_filed || has_panicked && filed.is_everything());
                    assert!(
                        self.bytes_of(id) == own_bytes || has_panicked && self.bytes_of(id) == 0
                    );
                    pending += 1;
                    bytes += self.bytes_of(id);
                }
                Status::Failed => assert_eq!(filed, self.failures.failed[&id].damage),
                Status::Out if is_in_flight(id) || self.is_barrier(id) => out += 1,
                status => panic!("an entry is {status:?} between calls"),
            }
        }
        assert_eq!((self.pending, self.bytes()), (pending, bytes));
        assert_eq!(self.failures.failed.len(), self.trace.len() - pending - out);
        assert!(has_panicked || !self.due.iter().any(|&id| self.is_pending(id)), "nothing is due");
        self.assert_holds();
    }

    fn assert_holds(&self) {
        for (&id, failed) in &self.failures.failed {
            assert_eq!(self.stuck_behind(id), Some(id));
            for &unfinished in failed.unfinished.iter().filter(|&&id| self.is_pending(id)) {
                assert_eq!(
                    self.stuck_behind(unfinished),
                    Some(id),
                    "a retry waits for its failure"
                );
            }
        }
        for (id, behind) in self.failures.stuck() {
            let Some(behind) = behind else { continue };
            assert!(
                self.trace.age(behind) < self.trace.age(id),
                "older entries hold up newer ones"
            );
            assert_eq!(self.stuck_behind(behind), self.stuck_behind(id));
        }
        if let Some(last) = self.failures.stuck_through {
            let mut stuck = self.trace.keys_back_from(Some(last)).chain([last]);
            assert!(stuck.all(|id| self.stuck_behind(id).is_some()));
        }
    }
}
