//! When to look for dead work, and for how long.

/// The accesses that any one decision may look at.
pub(super) const FREE_STEPS: usize = 64;

/// What each access of a new entry adds to the savings that pay for longer decisions. Together these keep
/// the total cost linear, yet let a wide write be found dead under thousands of narrow ones.
const CREDIT_PER_ACCESS: usize = 8;

/// The fewest handles that are given out between two looks for dropped ones. The differential test
/// has short programs.
const HANDLES_BETWEEN_SWEEPS: usize = if cfg!(test) { 2 } else { 1024 };

#[derive(Default)]

pub(in crate::schedule) struct DeadWork {
    /// Whether an overwrite may hide an older write. If not, no write can be dead.
    pub is_possible: bool,
    /// Whether every entry has been looked at since the latest such overwrite came.
    pub is_swept: bool,
    credit: usize,
    /// The handles given out since the last look for dropped ones.
    new_handles: usize,
}

impl DeadWork {
    pub fn earn_credit(&mut self, accesses: usize) {
        self.credit = self.credit.saturating_add(CREDIT_PER_ACCESS * accesses);
    }

    /// Counts a handle, and says whether to look through so many entries for dropped ones. That is
    /// when half of them may be unwanted, so each handle pays for two steps.
    pub fn note_handle(&mut self, entries: usize) -> bool {
        self.new_handles += 1;
        let is_time = self.new_handles >= HANDLES_BETWEEN_SWEEPS.max(entries / 2);
        if is_time {
            self.new_handles = 0;
        }
        is_time
    }

    /// The steps that a decision can afford.
    pub fn steps(&self) -> usize {
        self.credit.saturating_add(FREE_STEPS)
    }

    /// Keeps what a decision has left of its [`steps`](Self::steps).
    pub fn keep(&mut self, steps_left: usize) {
        self.credit = self.credit.min(steps_left);
    }
}
