//! Counts the turns of loops, so that a test can see how work grows without timing it.

#[cfg(test)]
thread_local! {
    static STEPS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

/// For ten times the calls. Trees get deeper, which accounts for some. A search that is linear would
/// make it 100.
#[cfg(test)]
pub(super) const MAX_GROWTH: u64 = 25;

/// Counts one turn of a loop. Outside the unit tests it does nothing.
#[inline]
pub(crate) fn count_step() {
    #[cfg(test)]
    STEPS.set(STEPS.get() + 1);
}

/// The steps that `work` takes on this thread.
#[cfg(test)]
pub(crate) fn steps_of(work: impl FnOnce()) -> u64 {
    let before = STEPS.get();
    work();
    STEPS.get() - before
}

/// Panics if ten times the calls take far more than ten times the steps.
#[cfg(test)]
#[track_caller]
pub(crate) fn assert_linear(few: usize, work: impl Fn(usize)) {
    let [few, many] = [few, 10 * few].map(|n| steps_of(|| work(n)));
    assert!(few > 0 && many <= MAX_GROWTH * few, "{few} steps, and then {many}");
}
