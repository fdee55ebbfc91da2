//! The invariants of `runtime/README.md`, as assertions.

use super::entries::Agenda;
use crate::footprint::Footprint;

impl<Op, T, E> Agenda<Op, T, E> {
    /// Panics unless the list, the index and the counters agree. `describe` gives an operation's
    /// footprint and bytes. After a panic, an entry may be filed under the safe answer instead,
    /// and strict operations may still be due.
    pub fn assert_invariants(
        &self,
        describe: impl Fn(&Op) -> (Footprint, usize),
        has_panicked: bool,
    ) {
        assert!(self.is_whole(), "no change is half made");
        self.trace.assert_invariants();

        let (mut pending, mut bytes, mut annexes) = (0, 0, 0);
        let mut is_stuck_so_far = self.failures.stuck_through.is_some();
        for key in self.trace.keys() {
            let (task, filed) = (&self.trace[key], self.trace.footprint(key));
            annexes += usize::from(self.annexes.get(task).is_some());
            match (task.op(), self.failures.get(key)) {
                (Some(op), None) => {
                    let ((effect, own), counted) = (describe(op), self.annexes.bytes(task));
                    assert!(
                        filed == *self.rules.ordering(&effect)
                            || has_panicked && filed.is_everything()
                    );
                    assert!(self.keyed_footprint(key).is_none_or(|keyed| keyed == effect));
                    assert!(counted == own || has_panicked && counted == 0);
                    (pending, bytes) = (pending + 1, bytes + counted);
                }
                (None, Some(failed)) => {
                    assert_eq!((filed, self.stuck_behind(key)), (failed.damage.clone(), Some(key)));
                    let mut waiting = failed.unfinished.iter().filter(|&&key| self.is_pending(key));
                    assert!(waiting.all(|&key| self.stuck_behind(key).is_some()));
                }
                _ => panic!("an entry is either pending or failed"),
            }
            assert!(!is_stuck_so_far || self.stuck_behind(key).is_some());
            is_stuck_so_far &= self.failures.stuck_through != Some(key);
        }
        assert!(!is_stuck_so_far, "`stuck_through` is an entry");
        assert_eq!((self.pending, self.bytes(), self.annexes.len()), (pending, bytes, annexes));
        for (key, cause) in self.failures.stuck() {
            assert!(
                self.trace.age(cause) <= self.trace.age(key),
                "a failure holds up newer entries"
            );
            assert!(self.failures.get(cause).is_some(), "only a failure holds an entry up");
        }
        assert!(
            has_panicked || !self.due.iter().any(|&key| self.is_pending(key)),
            "nothing is due"
        );
    }
}
