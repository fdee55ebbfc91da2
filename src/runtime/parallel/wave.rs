//! Running one wave on the pool.
//!
//! Each operation gets a state of its own, lent from the real one, and the trace stays with the
//! caller. So workers share only the queue of work, and no rule of the user's is trusted for
//! memory safety.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::plan::Ready;
use crate::error::Line;
use crate::footprint::Footprint;
use crate::runtime::context::{Eval, Job};
use crate::runtime::scheduler::{Env, Scheduler};
use crate::share::Share;
use crate::trace::Key;

struct Assignment<Op: Eval> {
    key: Key,
    effect: Footprint,
    demand: Option<Footprint>,
    issued_at: Line,
    state: Op::State,
}

impl<Op> Scheduler<Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// Runs those of `wave` that the state can be lent to. Returns how many, and their total time.
    pub(super) fn run_wave(&mut self, wave: Vec<Ready>, env: &mut Env<'_, Op>) -> (u64, Duration) {
        let mut assignments = Vec::with_capacity(wave.len());
        for Ready { key, demand } in wave {
            let effect = self.effect_of(key);
            if env.state.can_lend(&effect) {
                let (state, issued_at) = (env.state.lend(&effect), self.trace[key].issued_at);
                assignments.push(Assignment::<Op> { key, effect, demand, issued_at, state });
            }
        }
        let ops: Vec<Op> =
            assignments.iter().map(|assignment| self.begin(assignment.key, env).0).collect();

        let (rules, monitor) = (self.rules, &*env.monitor);
        let Env { forced_at, reason, threads, .. } = *env;
        let started = Instant::now();
        let reports =
            map_in_parallel(assignments.iter_mut().zip(ops), threads, |(assignment, op)| {
                let Assignment { effect, demand, issued_at, state, .. } = assignment;
                let mut monitor =
                    monitor.fork(rayon::current_thread_index().map_or(0, |index| index + 1));
                let mut env = Env {
                    state,
                    monitor: &mut monitor,
                    forced_at,
                    reason,
                    guarded: false,
                    threads,
                };
                let job = Job { effect, demand: demand.as_ref(), issued_at, rules, whole: false };
                let (started, mut nested) = (Instant::now(), Vec::new());
                (job.run(op, &mut nested, &mut env), nested, monitor, started.elapsed())
            });
        env.monitor.record(|recorder| recorder.waited_for_workers(started.elapsed()));

        let (count, mut total, mut oldest_panic) = (reports.len() as u64, Duration::ZERO, None);
        for (assignment, (outcome, nested, monitor, time)) in assignments.into_iter().zip(reports) {
            total += time;
            env.monitor.join(monitor);
            self.nested = nested;
            // Every part of the state must be back before a panic goes on.
            let concluded = panic::catch_unwind(AssertUnwindSafe(|| {
                env.state.reclaim(assignment.state);
                self.conclude(assignment.key, &assignment.effect, outcome, env.monitor);
            }));
            oldest_panic = oldest_panic.or(concluded.err());
        }
        oldest_panic.map_or((count, total), |payload| panic::resume_unwind(payload))
    }
}

/// Like rayon's `par_iter().map()`, but the calling thread works too. If it slept, it would have
/// to be woken after every wave, and the system tends to put the workers that it wakes on one core.
fn map_in_parallel<T: Send, R: Send>(
    items: impl ExactSizeIterator<Item = T> + Send,
    threads: usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut results: Vec<Option<R>> = std::iter::repeat_with(|| None).take(items.len()).collect();
    let helpers = threads.min(items.len()).saturating_sub(1);
    let queue = Mutex::new(items.zip(&mut results));
    // The lock is held only to take an item, never while working or calling rayon.
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(|(item, result)| *result = Some(work(item)));
    rayon::in_place_scope(|scope| {
        (0..helpers).for_each(|_| scope.spawn(|_| drain()));
        drain();
    });
    drop(queue);
    results.into_iter().flatten().collect()
}
