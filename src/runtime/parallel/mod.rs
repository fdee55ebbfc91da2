//! Forcing on several threads: waves of independent operations where they pay, and stretches of
//! ordinary serial work where they do not.

mod crew;
mod plan;
mod strips;
#[cfg(feature = "tracing")]
mod subscription;
mod wave;

use std::panic::Location;
use std::time::Duration;

use super::delayed::Delayed;
use super::flush::STRETCH;
use super::force::Goal;
use super::lazy_runtime::LazyRuntime;
use super::pace::Pace;
use super::scheduler::{Scheduler, Stop};
use crate::clock::Instant;
use crate::footprint::Footprint;
use crate::op::error::Error;
use crate::op::eval::Eval;
use crate::share::Share;

/// After a search that finds no wave, serial work goes on for this many times as long, which
/// bounds what searching can waste.
const WORK_PER_SEARCH: u32 = 64;

/// # Threads
///
/// These calls do what their serial namesakes do, running operations whose footprints do not
/// conflict at the same time, on the current rayon pool. They time operations as they go and keep
/// cheap ones on the calling thread. That thread never waits for a busy pool and never runs the
/// pool's other jobs, so it may hold a lock. With the `tracing` feature, the other threads report
/// to its subscriber, inside its current span.
///
/// Results and failures are those of serial execution. If operations panic, the oldest one's
/// payload reaches the caller, and each counts as a failure. See [`share`](crate::share) for an
/// example.
impl<Op> LazyRuntime<Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// [`flush`](Self::flush), in parallel.
    ///
    /// # Errors
    ///
    /// As for `flush`.
    #[track_caller]
    pub fn par_flush(&mut self) -> Result<(), Error<Op::Error>> {
        self.par_prepare(None)?;
        self.flush()
    }

    /// [`run`](Self::run), with its dependencies in parallel.
    ///
    /// # Errors
    ///
    /// As for `run`.
    #[track_caller]
    pub fn par_run(&mut self, op: Op) -> Result<Op::Output, Error<Op::Error>> {
        // One that joins a batch must not have that batch run without it.
        if op.batch().is_none() {
            self.par_prepare(Some(&Goal::operation(&op, &op.effect())))?;
        }
        self.run(op)
    }

    /// [`force`](Self::force), with its dependencies in parallel.
    ///
    /// # Errors
    ///
    /// As for `force`.
    #[track_caller]
    pub fn par_force(&mut self, handle: Delayed<Op>) -> Result<Op::Output, Error<Op::Error>> {
        if let Some(key) = self.entry_of(&handle).filter(|&key| self.agenda.is_pending(key)) {
            let footprint = &self.agenda.op(key).effect();
            self.par_prepare(Some(&Goal::entry(key, footprint)))?;
        }
        self.force(handle)
    }

    /// [`state_for`](Self::state_for), in parallel.
    ///
    /// # Errors
    ///
    /// As for `state_for`.
    #[track_caller]
    pub fn par_state_for(
        &mut self,
        footprint: &Footprint,
    ) -> Result<&mut Op::State, Error<Op::Error>> {
        self.par_prepare(Some(&Goal::access(footprint)))?;
        self.state_for(footprint)
    }

    /// Sets the mean time that operations must take to be given to other threads. The default is
    /// 5 µs. Zero uses threads wherever footprints allow, which suits tests.
    pub fn set_parallel_threshold(&mut self, threshold: Duration) {
        self.pace.threshold = threshold;
    }

    #[track_caller]
    fn par_prepare(&mut self, goal: Option<&Goal<'_, Op>>) -> Result<(), Error<Op::Error>> {
        // Under a guard, the serial path names the culprit.
        if self.pending() == 0 || self.monitor.is_guarded() || rayon::current_num_threads() == 1 {
            return Ok(());
        }
        let (mut pace, strip_len) = (self.pace, if goal.is_none() { self.strip_len } else { 0 });
        let result = self.serve(Location::caller(), |scheduler| {
            scheduler.call.threads = rayon::current_num_threads();
            let result = scheduler
                .par_run_strips(strip_len)
                .and_then(|()| scheduler.par_prepare(goal, &mut pace));
            // Failures that the goal does not depend on stay in the agenda.
            let _ = scheduler.run_due();
            result
        });
        self.pace = pace;
        result
    }
}

impl<Op> Scheduler<'_, Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// Runs what `goal` depends on, or everything. The serial call that follows finds the way
    /// clear, and does not rely on that.
    fn par_prepare(&mut self, goal: Option<&Goal<'_, Op>>, pace: &mut Pace) -> Result<(), Stop> {
        let threads = self.call.threads;
        if goal.is_none() {
            self.drop_all_dead();
        }
        let (mut stride, mut owed, mut may_coast) = (1, Duration::ZERO, goal.is_none());
        loop {
            if owed.is_zero() && pace.is_promising(self.agenda.pending(), threads) {
                let started = Instant::now();
                let wave = self.plan_wave(goal, pace.wave_len(threads));
                if wave.len() > 1 && pace.pays_for(wave.len()) {
                    let (operations, time) =
                        self.run_wave(wave.into_iter().map(|ready| [ready].into()).collect());
                    pace.observe(operations, time);
                    if operations > 0 {
                        stride = 1;
                        continue;
                    }
                }
                if !pace.threshold.is_zero() {
                    owed = started.elapsed() * WORK_PER_SEARCH;
                }
            }

            // Once only, since each time that it stops costs a new index.
            if may_coast && stride == STRETCH && !pace.is_promising(self.agenda.pending(), threads)
            {
                may_coast = false;
                self.coast(pace);
            }

            let (started, ran) = (Instant::now(), self.monitor.stats.ran());
            let finished = self.run_serially(goal, stride)?;
            let time = started.elapsed();
            pace.observe(self.monitor.stats.ran() - ran, time);
            if finished {
                return Ok(());
            }
            owed = owed.saturating_sub(time);
            // The way to a goal is searched anew for each stretch, so those must keep growing.
            stride = match goal {
                _ if owed.is_zero() && pace.is_promising(self.agenda.pending(), threads) => 1,
                Some(_) => stride.saturating_mul(2),
                None => (stride * 2).min(STRETCH),
            };
        }
    }

    /// Flushes at the full serial speed for as long as operations stay cheap.
    fn coast(&mut self, pace: &mut Pace) {
        let (mut started, threads) = (Instant::now(), self.call.threads);
        self.run_in_order(&mut || {
            let now = Instant::now();
            pace.observe(STRETCH as u64, now - std::mem::replace(&mut started, now));
            !pace.is_promising(usize::MAX, threads)
        });
    }

    /// Runs up to `count` operations, and says whether that was all.
    fn run_serially(&mut self, goal: Option<&Goal<'_, Op>>, count: usize) -> Result<bool, Stop> {
        if let Some(goal) = goal {
            return Ok(self.advance(goal, count)?.is_some());
        }
        for _ in 0..count {
            if !self.run_oldest()? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
