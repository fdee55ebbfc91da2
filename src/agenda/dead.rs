//! When to look for dead work, and for how long.

/// The accesses that any one decision may look at.
pub(super) const FREE_STEPS: usize = 64;

/// What each access of a new entry adds to the savings that pay for longer decisions. Together these keep
/// the total cost linear, yet let a wide write be found dead under thousands of narrow ones.
const CREDIT_PER_ACCESS: usize = 8;

#[derive(Default)]
pub(super) struct DeadWork {
    /// Whether an overwrite may hide an older write. If not, nothing can be dead.
    pub is_possible: bool,
    /// Whether every entry has been looked at since the latest such overwrite came.
    pub is_swept: bool,
    credit: usize,
}

impl DeadWork {
    #[inline(always)]
    pub fn earn_credit(&mut self, accesses: usize) {
        self.credit = self.credit.saturating_add(CREDIT_PER_ACCESS * accesses);
    }

    /// Gives `decide` the steps that can be afforded, and keeps what it leaves.
    pub fn spend(&mut self, decide: impl FnOnce(&mut usize) -> bool) -> bool {
        let mut steps = self.credit.saturating_add(FREE_STEPS);
        let decision = decide(&mut steps);
        self.credit = self.credit.min(steps);
        decision
    }
}
