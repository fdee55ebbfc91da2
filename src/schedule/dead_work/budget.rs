//! When to look for dead work, and for how long.

/// The accesses that any one decision may look at.
pub(super) const FREE_STEPS: usize = 64;

/// What each access of a new entry adds to the savings that pay for longer decisions. Together these keep
/// the total cost linear, yet let a wide write be found dead under thousands of narrow ones.
const CREDIT_PER_ACCESS: usize = 8;

#[derive(Default)]
pub(in crate::schedule) struct DeadWork {
    /// Whether an overwrite may hide an older write. If not, no write can be dead.
    pub is_possible: bool,
    /// Whether every entry has been looked at since the latest such overwrite came.
    pub is_swept: bool,
    credit: usize,
}

impl DeadWork {
    pub fn earn_credit(&mut self, accesses: usize) {
        self.credit = self.credit.saturating_add(CREDIT_PER_ACCESS * accesses);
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
