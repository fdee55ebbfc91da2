//! Deciding, from measured times, whether threads would pay.

use std::time::Duration;

/// The least mean time of an operation that threads are used for. Handing a wave to the pool
/// and waking the caller again costs 10 to 50 µs, and each operation in it about 0.5 µs.
const DEFAULT_THRESHOLD: Duration = Duration::from_micros(5);

/// A wave must be expected to take this many thresholds, to cover that fixed cost.
const MIN_WAVE_WORK: u32 = 20;

/// A wave stops growing once it is expected to take this long, if each thread has so many operations.
/// Larger waves idle threads less, but make all of one step's results before the next step uses any,
/// so that more temporaries are alive at once.
const FULL_WAVE: (Duration, usize) = (Duration::from_millis(20), 7);

/// With no time measured yet, a trace of up to this many entries for each thread goes straight to
/// the pool: timing one of them first could waste most of the gain. A longer one can spare one.
const BLIND_ENTRIES_PER_THREAD: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pub threshold: Duration,
    /// The mean time of the operations that ran last.
    cost: Option<Duration>,
    /// The highest of those, fading. One wave of cheap operations must not let the next grow huge.
    dearest: Duration,
}

impl Default for Pace {
    fn default() -> Self {
        Self { threshold: DEFAULT_THRESHOLD, cost: None, dearest: Duration::ZERO }
    }
}

impl Pace {
    pub fn observe(&mut self, operations: u64, time: Duration) {
        if operations > 0 {
            let cost = time.div_f64(operations as f64);
            self.cost = Some(cost);
            self.dearest = cost.max(self.dearest / 2);
        }
    }

    /// Whether to look for a wave among this many pending operations.
    pub fn is_promising(&self, pending: usize, threads: usize) -> bool {
        match self.cost {
            Some(cost) => cost >= self.threshold,
            None => self.threshold.is_zero() || pending <= BLIND_ENTRIES_PER_THREAD * threads,
        }
    }

    /// The most operations that a wave should have.
    pub fn wave_len(&self, threads: usize) -> usize {
        let (time, per_thread) = FULL_WAVE;
        let enough = time.max(self.threshold.saturating_mul(2 * MIN_WAVE_WORK));
        let fitting = self.cost.map_or(f64::INFINITY, |_| enough.div_duration_f64(self.dearest));
        (fitting as usize).max(per_thread * threads)
    }

    /// Whether a wave of this many operations is worth handing over.
    pub fn pays_for(&self, operations: usize) -> bool {
        let enough = self.threshold.saturating_mul(MIN_WAVE_WORK);
        self.cost.is_none_or(|cost| cost.saturating_mul(operations as u32) >= enough)
    }
}
