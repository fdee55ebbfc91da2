//! Forcing on several threads: waves of independent operations where they pay, and stretches of
//! ordinary serial work where they do not.

mod pace;
mod plan;
mod wave;

use std::time::{Duration, Instant};

pub(super) use self::pace::Pace;
use super::LazyRuntime;
use super::context::Eval;
use super::delayed::Delayed;
use super::flush::STRETCH;
use super::force::{Goal, Way};
use super::scheduler::{Env, Scheduler};
use crate::error::Error;
use crate::footprint::Footprint;
use crate::share::Share;

/// After a search that finds no wave, serial work goes on for this many times as long, which
/// bounds what searching can waste.
const WORK_PER_SEARCH: u32 = 64;

/// # Threads
///
/// These calls do what their serial namesakes do, running operations whose footprints do not
/// conflict at the same time, on the current rayon pool. They time operations as they go and keep
/// cheap ones on the calling thread.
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
        self.par_prepare(Some(&Goal { footprint: &op.effect(), key: None, op: Some(&op) }))?;
        self.run(op)
    }

    /// [`force`](Self::force), with its dependencies in parallel.
    ///
    /// # Errors
    ///
    /// As for `force`.
    #[track_caller]
    pub fn par_force(&mut self, handle: Delayed<Op>) -> Result<Op::Output, Error<Op::Error>> {
        if self.holds(&handle) && !handle.is_ready() {
            let footprint = &self.scheduler.effect_of(handle.key);
            self.par_prepare(Some(&Goal { footprint, key: Some(handle.key), op: None }))?;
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
        self.par_prepare(Some(&Goal { footprint, key: None, op: None }))?;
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
        let mut pace = self.pace;
        let result = self.serve(|scheduler, env| scheduler.par_prepare(goal, &mut pace, env));
        self.pace = pace;
        result
    }
}

impl<Op> Scheduler<Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    fn par_prepare(
        &mut self,
        goal: Option<&Goal<'_, Op>>,
        pace: &mut Pace,
        env: &mut Env<'_, Op>,
    ) -> Result<(), Error<Op::Error>> {
        env.threads = rayon::current_num_threads();
        if goal.is_none() {
            self.drop_all_dead(env.monitor);
        }
        let (mut stride, mut owed, mut may_coast) = (1, Duration::ZERO, goal.is_none());
        loop {
            if owed.is_zero() && pace.is_promising(self.pending(), env.threads) {
                let started = Instant::now();
                let wave = self.plan_wave(goal, env.threads, env.monitor);
                if wave.len() > 1 && pace.pays_for(wave.len()) {
                    let (operations, time) = self.run_wave(wave, env);
                    pace.observe(operations, time);
                    if operations > 0 {
                        stride = 1;
                        continue;
                    }
                }
                owed = if pace.threshold.is_zero() {
                    owed
                } else {
                    started.elapsed() * WORK_PER_SEARCH
                };
            }

            // Once only, since each time that it stops costs a new index.
            if may_coast && stride == STRETCH && !pace.is_promising(self.pending(), env.threads) {
                may_coast = false;
                self.coast(pace, env);
            }

            let (started, ran) = (Instant::now(), env.monitor.stats.ran());
            let finished = self.run_serially(goal, stride, env)?;
            let time = started.elapsed();
            pace.observe(env.monitor.stats.ran() - ran, time);
            if finished {
                // Failures that the goal does not depend on stay in the trace.
                let _ = self.run_due(env);
                return Ok(());
            }
            owed = owed.saturating_sub(time);
            // The way to a goal is searched anew for each stretch, so those must keep growing.
            stride = match goal {
                _ if owed.is_zero() && pace.is_promising(self.pending(), env.threads) => 1,
                Some(_) => stride.saturating_mul(2),
                None => (stride * 2).min(STRETCH),
            };
        }
    }

    /// Flushes at the full serial speed for as long as operations stay cheap.
    fn coast(&mut self, pace: &mut Pace, env: &mut Env<'_, Op>) {
        let (mut started, threads) = (Instant::now(), env.threads);
        self.run_in_order(env, &mut || {
            let now = Instant::now();
            pace.observe(STRETCH as u64, now - std::mem::replace(&mut started, now));
            !pace.is_promising(usize::MAX, threads)
        });
    }

    /// Runs up to `count` operations, and says whether that was all.
    fn run_serially(
        &mut self,
        goal: Option<&Goal<'_, Op>>,
        count: usize,
        env: &mut Env<'_, Op>,
    ) -> Result<bool, Error<Op::Error>> {
        if let Some(goal) = goal {
            return Ok(self.clear_the_way(goal, count, env)? != Way::Unfinished);
        }
        for _ in 0..count {
            if !self.run_oldest(env)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
