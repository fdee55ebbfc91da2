//! Deciding, from measured times, whether threads would pay.

use std::time::Duration;

/// The least mean time of an operation that threads are used for. Handing one over costs about 1 µs.
const DEFAULT_THRESHOLD: Duration = Duration::from_micros(5);

/// All that is pending must be expected to take this many thresholds, since waking a thread of the pool
/// takes 10 to 50 µs.
const MIN_WORK: u32 = 20;

/// With no time measured yet, a trace of up to this many entries for each thread goes straight to
/// the pool: timing one of them first could waste most of the gain. A longer one can spare one.
const BLIND_ENTRIES_PER_THREAD: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pub threshold: Duration,
    /// The mean time of the operations that ran last.
    cost: Option<Duration>,
}

impl Default for Pace {
    fn default() -> Self {
        Self { threshold: DEFAULT_THRESHOLD, cost: None }
    }
}

impl Pace {
    pub fn observe(&mut self, operations: u64, time: Duration) {
        if operations > 0 {
            self.cost = Some(time.div_f64(operations as f64));
        }
    }

    /// Whether to try threads on this many pending operations.
    pub fn is_promising(&self, pending: usize, threads: usize) -> bool {
        let Some(cost) = self.cost else {
            return self.threshold.is_zero() || pending <= BLIND_ENTRIES_PER_THREAD * threads;
        };
        let work = cost.saturating_mul(u32::try_from(pending).unwrap_or(u32::MAX));
        cost >= self.threshold && work >= self.threshold.saturating_mul(MIN_WORK)
    }
}
