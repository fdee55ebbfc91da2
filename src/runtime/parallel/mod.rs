//! Forcing on several threads: the graph of operations where they are dear enough, and stretches of
//! ordinary serial work where they are not.

mod crew;
mod handover;
mod loan;
mod pool;
mod sources;
#[cfg(feature = "tracing")]
mod subscription;
mod sync;

use std::panic::Location;
use std::time::Duration;
use std::{iter, mem};

use self::sources::Done;
use super::delayed::Delayed;
use super::driver::{Run, STRETCH};
use super::lazy_runtime::LazyRuntime;
use super::pace::Pace;
use super::server::Server;
use crate::clock::Instant;
use crate::footprint::Footprint;
use crate::op::error::Error;
use crate::op::eval::Eval;
use crate::schedule::{Goal, Stop};
use crate::share::Share;

/// How many strips each thread gets in one round. More wake the pool less often, and even out the
/// load, but keep more parts pending at once.
const STRIPS_PER_THREAD: usize = 16;

/// After threads have lost some time, serial work goes on for this many times as long, which bounds
/// what trying them can waste.
const WORK_PER_LOSS: u32 = 64;

/// Running in order drops the index. It goes on for at least this long for each entry, several times what
/// filing that again would take.
const WORK_PER_INDEXED_ENTRY: Duration = Duration::from_micros(4);

/// The serial work after a graph doubles each time that a call has built this many.
const GRAPHS_PER_DOUBLING: u32 = 16;

/// # Threads
///
/// These calls do what their serial namesakes do, running operations whose footprints do not
/// conflict at the same time, on the current rayon pool. They time operations as they go and keep
/// cheap ones on the calling thread. That thread never waits for a busy pool and never runs the
/// pool's other jobs, so it may hold a lock. With the `tracing` feature, the other threads report
/// to its subscriber, inside its current span.
///
/// Results and failures are those of serial execution. If operations panic, the oldest one's
/// payload reaches the caller, and each counts as a failure. The state must implement [`Share`].
///
/// The examples below use this instruction set:
///
/// ```
#[doc = include_str!("../../doc_examples/squares.rs")]
/// # assert_eq!(Square(0..2).effect(), Footprint::none().writes(SAMPLES, 0..2));
/// ```
impl<Op> LazyRuntime<Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// Runs everything that does not depend on a failure, on several threads.
    ///
    /// Needs the feature `parallel`.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/squares.txt")]
    /// let mut rt = LazyRuntime::new(Cells::new(SAMPLES, vec![1, 2, 3, 4]));
    /// rt.submit(Square(0..2))?;
    /// rt.submit(Square(2..4))?; // may run beside the first
    /// rt.par_flush()?;
    /// assert_eq!(rt.state_unforced().range(..), [1, 4, 9, 16]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Every failure that has not been cleared, old or new.
    #[track_caller]
    pub fn par_flush(&mut self) -> Result<(), Error<Op::Error>> {
        self.par_prepare(None)?;
        self.flush()
    }

    /// Runs what an operation depends on, on several threads, then the operation, and returns its
    /// result. For an operation with a [`batch`](crate::Reified::batch), all stays on this thread.
    ///
    /// Needs the feature `parallel`.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/squares.txt")]
    /// let mut rt = LazyRuntime::new(Cells::new(SAMPLES, vec![2, 3, 4]));
    /// for at in 0..3 {
    ///     rt.submit(Square(at..at + 1))?;
    /// }
    /// assert_eq!(rt.par_run(Square(0..2))?, 16 + 81); // the first two may run side by side
    /// assert_eq!(rt.pending(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it fails, or depends on a failure. In the second case it is refused: it has not run
    /// and is not kept.
    #[track_caller]
    pub fn par_run(&mut self, op: Op) -> Result<Op::Output, Error<Op::Error>> {
        // One that joins a batch must not have that batch run without it.
        if op.batch().is_some() || !self.may_use_threads() {
            return self.run(op);
        }
        let mut pace = self.pace;
        let result =
            self.run_after(op, |server, goal| server.par_prepare(Some(goal), 0, &mut pace));
        self.pace = pace;
        result
    }

    /// The result of a delayed operation. If it has not run, what it depends on runs first, on
    /// several threads.
    ///
    /// Needs the feature `parallel`.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/squares.txt")]
    /// let mut rt = LazyRuntime::new(Cells::new(SAMPLES, vec![2, 3, 4]));
    /// for at in 0..3 {
    ///     rt.submit(Square(at..at + 1))?;
    /// }
    /// let sum = rt.delay(Square(0..2))?;
    /// assert_eq!(rt.par_force(sum)?, 16 + 81); // the first two may run side by side
    /// assert_eq!(rt.pending(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the operation fails, depends on a failure, or is not in this runtime.
    #[track_caller]
    pub fn par_force(&mut self, handle: Delayed<Op>) -> Result<Op::Output, Error<Op::Error>> {
        if let Some(id) = self.agenda.store.entry_of(&handle.slot)
            && let Some(effect) = self.agenda.op(id).map(Op::effect)
        {
            self.par_prepare(Some(&Goal::entry(id, &effect)))?;
        }
        self.force(handle)
    }

    /// Runs what conflicts with `footprint`, on several threads, then lends the state. Keep to the
    /// footprint: other cells may be out of date.
    ///
    /// Needs the feature `parallel`.
    ///
    /// ```
    #[doc = include_str!("../../doc_examples/squares.txt")]
    /// let mut rt = LazyRuntime::new(Cells::new(SAMPLES, vec![2, 3, 4]));
    /// for at in 0..3 {
    ///     rt.submit(Square(at..at + 1))?;
    /// }
    /// let samples = rt.par_state_for(&Footprint::none().reads(SAMPLES, 0..2))?;
    /// assert_eq!(samples.range(0..2), [4, 9]);
    /// assert_eq!(rt.pending(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the footprint depends on a failure.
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
    ///
    /// Needs the feature `parallel`.
    ///
    /// ```
    /// use std::{convert::Infallible, sync::Arc, time::Duration};
    /// use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified};
    ///
    /// /// Tells whether it was lent a clone of the state, as work for the pool is.
    /// #[derive(Debug)]
    /// struct IsLent;
    ///
    /// impl Reified for IsLent {
    ///     fn effect(&self) -> Footprint {
    ///         Footprint::none()
    ///     }
    /// }
    ///
    /// impl Eval for IsLent {
    ///     type State = Arc<()>;
    ///     type Output = bool;
    ///     type Error = Infallible;
    ///
    ///     fn eval(self, cx: &mut Context<'_, Self>) -> Result<bool, Infallible> {
    ///         Ok(Arc::strong_count(cx.state()) > 1)
    ///     }
    /// }
    ///
    /// let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    /// for (threshold, uses_pool) in [(Duration::ZERO, true), (Duration::from_secs(60), false)] {
    ///     let mut rt = LazyRuntime::new(Arc::new(()));
    ///     rt.set_parallel_threshold(threshold);
    ///     let handles = (0..100).map(|_| rt.delay(IsLent)).collect::<Result<Vec<_>, _>>()?;
    ///     pool.install(|| rt.par_flush())?;
    ///     assert_eq!(rt.force_all(handles)?.contains(&true), uses_pool);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_parallel_threshold(&mut self, threshold: Duration) {
        self.pace.threshold = threshold;
    }

    fn may_use_threads(&self) -> bool {
        // Under a guard, the serial path names the culprit.
        self.pending() > 0
            && self.agenda.schedule.rules().footprints
            && !self.monitor.is_guarded()
            && pool::thread_count() > 1
    }

    #[track_caller]
    fn par_prepare(&mut self, goal: Option<&Goal<'_>>) -> Result<(), Error<Op::Error>> {
        if !self.may_use_threads() {
            return Ok(());
        }
        let mut pace = self.pace;
        let strip_len = if goal.is_none() { self.strip_len } else { 0 };
        let result =
            self.serve(Location::caller(), |server| server.par_prepare(goal, strip_len, &mut pace));
        self.pace = pace;
        result
    }
}

impl<Op> Server<'_, Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// Runs what `goal` depends on, or everything. The serial work that follows finds the way
    /// clear, and does not rely on that.
    fn par_prepare(
        &mut self,
        goal: Option<&Goal<'_>>,
        strip_len: usize,
        pace: &mut Pace,
    ) -> Result<(), Stop> {
        self.runner.call.threads = pool::thread_count();
        let result = self.run_strips(strip_len).and_then(|()| self.run_in_turns(goal, pace));
        // Failures that the goal does not depend on stay in the schedule.
        let _ = self.driver().run_due();
        self.runner.call.threads = 1;
        result
    }

    fn run_strips(&mut self, strip_len: usize) -> Result<(), Stop> {
        let round_len = STRIPS_PER_THREAD * self.runner.call.threads;
        let mut next = self.scheduler().first_chain(strip_len);
        while let Some(mut chain) = next {
            let strips: Vec<_> = iter::from_fn(|| chain.next_strip()).take(round_len).collect();
            if strips.is_empty() {
                next = self.scheduler().next_chain(chain);
                continue;
            }
            let sequences = self.scheduler().plan_strips(&strips, chain.barrier);
            self.runner.run_sequences(sequences);
            // What is left needs a neighbouring strip, or the whole state.
            for strip in &strips {
                self.driver().run_strip(&Goal::access_before(chain.barrier, strip))?;
            }
            next = Some(chain);
        }
        Ok(())
    }

    fn run_in_turns(&mut self, goal: Option<&Goal<'_>>, pace: &mut Pace) -> Result<(), Stop> {
        if goal.is_none() {
            self.scheduler().drop_all_dead();
        }
        let mut stride = 1;
        let mut owed = Duration::ZERO;
        let mut may_run_in_order = goal.is_none();
        let mut graphs = 0_u32;
        loop {
            if owed.is_zero() && self.is_promising(pace) {
                let done = self.run_graph(goal, pace);
                owed = done.lost * WORK_PER_LOSS;
                // Each graph is built anew, so there must not be one for each serial step.
                graphs += 1;
                stride = 2_usize.saturating_pow(graphs / GRAPHS_PER_DOUBLING);
                if done.was_losing && mem::take(&mut may_run_in_order) {
                    let pending = self.runner.agenda.schedule.pending();
                    let new_index = WORK_PER_INDEXED_ENTRY.saturating_mul(pending as u32);
                    self.run_in_order(pace, mem::take(&mut owed) + new_index);
                }
            }

            // Once only, since each time that it stops costs a new index.
            if may_run_in_order && stride >= STRETCH && !self.is_promising(pace) {
                may_run_in_order = false;
                self.run_in_order(pace, Duration::ZERO);
            }

            let started = Instant::now();
            let ran_before = self.runner.monitor.stats.ran();
            let is_finished = self.run_serially(goal, stride)?;
            let time = started.elapsed();
            pace.observe(self.runner.monitor.stats.ran() - ran_before, time);
            if is_finished {
                return Ok(());
            }
            owed = owed.saturating_sub(time);
            // The way to a goal is searched anew for each stretch, so those must keep growing.
            stride = match goal {
                _ if owed.is_zero() && self.is_promising(pace) => 1,
                Some(_) => stride.saturating_mul(2),
                None => stride.saturating_mul(2).min(STRETCH),
            };
        }
    }

    fn is_promising(&self, pace: &Pace) -> bool {
        pace.is_promising(self.runner.agenda.schedule.pending(), self.runner.call.threads)
    }

    /// Runs what threads can, for as long as that pays.
    fn run_graph(&mut self, goal: Option<&Goal<'_>>, pace: &mut Pace) -> Done {
        let started = Instant::now();
        let graph = self.runner.scheduler().begin_graph(self.search, goal);
        // Lower than the threshold, so that operations near that do not switch back and forth.
        let mut done = self.runner.run_graph(graph, pace.threshold / 2);
        pace.observe(done.operations.into(), done.time);
        if !pace.threshold.is_zero() {
            done.lost = started.elapsed().saturating_sub(done.time);
        }
        done
    }

    /// Flushes at the full serial speed for `at_least` so long, and then while operations stay cheap.
    fn run_in_order(&mut self, pace: &mut Pace, at_least: Duration) {
        let threads = self.runner.call.threads;
        let started = Instant::now();
        let mut stretch_started = started;
        self.driver().run_in_order(&mut || {
            let now = Instant::now();
            pace.observe(STRETCH as u64, now - mem::replace(&mut stretch_started, now));
            now - started < at_least || !pace.is_promising(usize::MAX, threads)
        });
    }

    /// Runs up to `count` operations, and says whether that was all.
    fn run_serially(&mut self, goal: Option<&Goal<'_>>, count: usize) -> Result<bool, Stop> {
        if let Some(goal) = goal {
            return self.driver().advance(goal, count);
        }
        for _ in 0..count {
            if !self.driver().run_oldest()? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
