//! Parallel forcing, and law 11.

use std::collections::HashSet;
use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use lazy_effects::share::{Cells, PerResource, Share};
use lazy_effects::{Cause, Context, Eval, Footprint, Inspect, LazyRuntime, Reified, Resource};
use rand::RngExt;

use crate::cells::Op::*;
use crate::cells::*;
use crate::patterns::rng;

pub fn in_pool(threads: usize, work: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work);
}

pub fn eager<Op>(state: Op::State) -> LazyRuntime<Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    let mut rt = LazyRuntime::new(state);
    rt.set_parallel_threshold(Duration::ZERO);
    rt
}

type Work<'a, S> = Box<dyn FnOnce(&mut S) + Send + 'a>;

/// Any work under any footprint. All of them claim to commute.
pub struct Task<'a, S>(Footprint, Work<'a, S>);

pub fn task<'a, S>(footprint: Footprint, work: impl FnOnce(&mut S) + Send + 'a) -> Task<'a, S> {
    Task(footprint, Box::new(work))
}

impl<S> std::fmt::Debug for Task<'_, S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl<S> Reified for Task<'_, S> {
    fn effect(&self) -> Footprint {
        self.0.clone()
    }

    fn commute(&self, _: &Self) -> bool {
        true
    }
}

impl<S> Eval for Task<'_, S> {
    type State = S;
    type Output = ();
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
        (self.1)(cx.state());
        Ok(())
    }
}

#[test]
#[cfg(feature = "check")]
fn the_checker_finds_no_difference() {
    use lazy_effects::check::Checker;
    for threads in [1, 2, 8] {
        in_pool(threads, || {
            let op = |dice: &mut lazy_effects::check::Dice| {
                random_op(&mut rng(dice.below(1 << 30) as u64), 0..12, 2)
            };
            let checker =
                Checker::new(|| state(12, None), op, |a, b| a.0.range(..) == b.0.range(..));
            checker.in_parallel().programs(300).max_operations(30).assert();
        });
    }
}

#[test]
fn failures_and_panics_are_those_of_serial_execution() {
    let outcome = |seed, is_parallel| {
        let (rng, mut rt) = (&mut rng(seed), eager(state(24, None)));
        let mut handles = Vec::new();
        for _ in 0..30 {
            let at = rng.random_range(0..22);
            let op = match rng.random_range(0..12) {
                0 => Fail(at),
                1 => Panic(at),
                _ => Mix(at + rng.random_range(0..2), 1),
            };
            handles.push(rt.delay(op).unwrap());
            rt.submit(Copy { from: at, to: at + 2 }).unwrap();
        }
        let mut flush = || {
            catch_unwind(AssertUnwindSafe(|| if is_parallel { rt.par_flush() } else { rt.flush() }))
        };
        let report = std::iter::repeat_with(&mut flush).find_map(Result::ok).unwrap().err();
        let failures = report.map(|error| {
            (
                error
                    .failures()
                    .iter()
                    .map(|failure| failure.footprint().clone())
                    .collect::<Vec<_>>(),
                error.blocked(),
            )
        });
        (failures, rt.discard().0.into_vec())
    };
    for threads in [1, 2, 8] {
        in_pool(threads, || {
            (0..100).for_each(|seed| {
                assert_eq!(outcome(seed, true), outcome(seed, false), "seed {seed}")
            })
        });
    }
}

#[test]
fn the_oldest_panic_reaches_the_caller() {
    in_pool(2, || {
        let mut rt = eager(state(3, None));
        submit_all(&mut rt, [Mix(0, 1), Panic(2), Panic(1)]);
        let payload = catch_unwind(AssertUnwindSafe(|| rt.par_flush())).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&Broken(2)));
        assert_eq!(rt.finish().unwrap_err().into_state().0.into_vec(), [4, 2, 3]);
    });
}

#[test]
fn independent_operations_run_at_once_on_the_callers_pool() {
    let (both, names) = (Barrier::new(2), Mutex::new(HashSet::new()));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .thread_name(|at| format!("ours {at}"))
        .build()
        .unwrap();
    pool.install(|| {
        let mut rt = LazyRuntime::new(());
        for at in 0..2 {
            let meet = |(): &mut ()| {
                both.wait();
                names.lock().unwrap().insert(thread::current().name().unwrap().to_owned());
            };
            rt.submit(task(writes(at..at + 1), meet)).unwrap();
        }
        rt.par_flush().unwrap();
    });
    assert_eq!(names.into_inner().unwrap(), ["ours 0".to_owned(), "ours 1".to_owned()].into());
}

#[test]
fn forcing_in_parallel_runs_only_what_is_needed() {
    in_pool(2, || {
        let mut rt = eager(state(100, None));
        submit_all(&mut rt, (0..100).map(|at| Mix(at, 0)));
        assert_eq!(rt.par_run(Sum(0..10)).unwrap(), 3 * 55);
        assert_eq!(rt.pending(), 90);
    });
}

#[test]
fn one_wide_operation_is_split_among_the_threads() {
    in_pool(2, || {
        let mut rt = eager(state(64, None));
        rt.submit(Negate(0..64)).unwrap();
        rt.par_flush().unwrap();
        assert_eq!(rt.stats().forced, 8);
        assert!(finished(rt).into_iter().eq((1..=64).map(|cell| -cell)));
    });
}

#[test]
fn operations_under_the_threshold_stay_on_the_calling_thread() {
    let threads = Mutex::new(HashSet::<ThreadId>::new());
    let mut rt = LazyRuntime::new(());
    rt.set_parallel_threshold(Duration::from_secs(3600));
    for at in 0..5000 {
        rt.submit(task(writes(at..at + 1), |()| {
            threads.lock().unwrap().extend([thread::current().id()])
        }))
        .unwrap();
    }
    rt.par_flush().unwrap();
    assert_eq!(*threads.lock().unwrap(), [thread::current().id()].into());
}

#[test]
fn dear_operations_after_cheap_ones_still_reach_the_pool() {
    let threads = Mutex::new(HashSet::<ThreadId>::new());
    in_pool(2, || {
        let mut rt = LazyRuntime::new(());
        rt.set_parallel_threshold(Duration::from_micros(100));
        for at in 0..2800 {
            let threads = &threads;
            let work = move |(): &mut ()| {
                thread::sleep(Duration::from_micros(if at < 2000 { 0 } else { 300 }));
                threads.lock().unwrap().insert(thread::current().id());
            };
            rt.submit(task(writes(at..at + 1), work)).unwrap();
        }
        rt.par_flush().unwrap();
        assert_eq!(rt.stats().forced, 2800);
    });
    assert_eq!(threads.into_inner().unwrap().len(), 2);
}

#[test]
fn operations_that_commute_on_the_same_cells_never_overlap() {
    in_pool(8, || {
        let mut rt = eager(Arc::new([AtomicUsize::new(0), AtomicUsize::new(0)]));
        for at in (0..200).map(|round| round % 2) {
            let visit = move |inside: &mut Arc<[AtomicUsize; 2]>| {
                assert_eq!(inside[at].fetch_add(1, SeqCst), 0);
                thread::yield_now();
                inside[at].fetch_sub(1, SeqCst);
            };
            rt.submit(task(writes(at..at + 1), visit)).unwrap();
        }
        rt.par_flush().unwrap();
    });
}

#[test]
fn a_false_footprint_panics_where_it_would_race() {
    in_pool(2, || {
        let mut rt = eager(Cells::new(CELLS, vec![0; 4]));
        rt.submit(task(writes(0..1), |cells: &mut Cells<'_, u8>| cells.range_mut(0..2).fill(1)))
            .unwrap();
        rt.submit(task(reads(1..2), |cells: &mut Cells<'_, u8>| cells.range_mut(1..2).fill(2)))
            .unwrap();
        rt.submit(task(writes(2..3), |cells: &mut Cells<'_, u8>| cells.push(3))).unwrap();
        catch_unwind(AssertUnwindSafe(|| rt.par_flush())).unwrap_err();
        let failures = rt.clear_failures();
        assert!(
            matches!(failures[0].cause(), Cause::Panic(message) if message.contains("write elements 0..2"))
        );
        assert_eq!((failures.len(), rt.finish().unwrap().into_vec()), (3, vec![0; 4]));
    });
}

#[test]
fn a_part_that_is_kept_keeps_its_elements_to_itself() {
    let mut whole = Cells::new(CELLS, vec![String::from("a"), String::from("b")]);
    let mut part = whole.lend(&writes(0..1));
    assert!(
        !whole.can_lend(&reads(0..2))
            && whole.can_lend(&writes(1..2))
            && !part.can_lend(&reads(0..1))
    );
    whole.reclaim(Cells::new(CELLS, vec![String::new()]).lend(&Footprint::none()));
    catch_unwind(AssertUnwindSafe(|| whole.get(0).is_some())).unwrap_err();
    drop(whole);
    part.range_mut(0..1)[0].push('!');
    assert_eq!(part.get(0).unwrap(), "a!");
}

#[test]
fn values_per_resource_are_written_alone_and_read_together() {
    let [a, b, source] = [0, 1, 2].map(Resource::new);
    in_pool(2, || {
        let mut rt = eager(PerResource::from_iter([(a, 1), (b, 2), (source, 10)]));
        for (at, target) in [a, b, a].into_iter().enumerate() {
            let footprint = Footprint::none().writes(target, at..=at).reads(source, ..);
            rt.submit(task(footprint, move |values: &mut PerResource<i32>| {
                values[target] += values[source]
            }))
            .unwrap();
        }
        rt.par_flush().unwrap();
        assert!(rt.finish().unwrap().into_iter().eq([(a, 21), (b, 12), (source, 10)]));
    });
}

/// Runs each parallel call on four independent operations.
fn make_each_call() {
    for call in 0..4 {
        let mut rt = eager(state(4, None));
        submit_all(&mut rt, (0..4).map(|at| Mix(at, 1)));
        match call {
            0 => rt.par_flush(),
            1 => rt.par_state_for(&reads(0..4)).map(drop),
            2 => rt.par_run(Sum(0..4)).map(drop),
            _ => rt.delay(Sum(0..4)).and_then(|handle| rt.par_force(handle)).map(drop),
        }
        .unwrap();
        assert_eq!(rt.pending(), 0);
    }
}

#[test]
fn the_caller_neither_waits_for_a_busy_pool_nor_runs_its_other_jobs() {
    in_pool(2, || {
        let (busy, has_run) = (Arc::new(Barrier::new(2)), Arc::new(AtomicUsize::new(0)));
        let other_thread = Arc::clone(&busy);
        rayon::spawn(move || _ = [other_thread.wait(), other_thread.wait()]);
        busy.wait();
        let counter = Arc::clone(&has_run);
        rayon::spawn(move || _ = counter.fetch_add(1, SeqCst));
        make_each_call();
        let stolen = has_run.load(SeqCst);
        busy.wait();
        assert_eq!(stolen, 0);
    });
}

#[test]
fn a_caller_that_waits_for_a_helper_runs_no_other_job_meanwhile() {
    in_pool(2, || {
        let (caller, both) = (thread::current().id(), Barrier::new(2));
        let runner = Arc::new(Mutex::new(None));
        let mut rt = eager(());
        for at in 0..2 {
            let work = |(): &mut ()| {
                both.wait();
                if thread::current().id() == caller {
                    let runner = Arc::clone(&runner);
                    rayon::spawn(move || *runner.lock().unwrap() = Some(thread::current().id()));
                } else {
                    thread::sleep(Duration::from_millis(50));
                }
            };
            rt.submit(task(writes(at..at + 1), work)).unwrap();
        }
        rt.par_flush().unwrap();
        assert_ne!(*runner.lock().unwrap(), Some(caller));
    });
}

#[test]
fn a_rule_that_panics_while_others_are_out_leaves_no_part_on_loan() {
    const ROW: Resource = Resource::new(0);

    #[derive(Debug)]
    enum Step {
        Outer(usize),
        Inner(usize),
        Reset(usize),
    }

    impl Reified for Step {
        fn effect(&self) -> Footprint {
            match *self {
                Self::Outer(at) => Footprint::none().writes(ROW, at..=2 * at),
                Self::Inner(at) => Footprint::none().writes(ROW, at..=at),
                Self::Reset(at) => Footprint::none().overwrites(ROW, at..=at),
            }
        }

        fn is_pure(&self) -> bool {
            static CALLS: AtomicUsize = AtomicUsize::new(0);
            assert!(!matches!(self, Self::Inner(_)) || CALLS.fetch_add(1, SeqCst) > 0);
            false
        }
    }

    impl Eval for Step {
        type State = Cells<'static, u8>;
        type Output = ();
        type Error = Infallible;

        fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
            match self {
                Self::Outer(at) => cx.submit(Self::Inner(at)),
                Self::Inner(at) => cx.state().range_mut(at..=at)[0] += 1,
                Self::Reset(at) => cx.state().range_mut(at..=at)[0] = 0,
            }
            Ok(())
        }
    }

    in_pool(2, || {
        let mut runtime = eager(Cells::new(ROW, vec![5; 3]));
        // The overwrite hides part of an operation, so the runtime looks for dead nested ones.
        for step in [Step::Outer(0), Step::Outer(1), Step::Reset(2)] {
            runtime.submit(step).unwrap();
        }
        let first_two = Footprint::none().reads(ROW, 0..2);
        let read = AssertUnwindSafe(|| runtime.par_state_for(&first_two).is_ok());
        assert!(catch_unwind(read).is_err());
        runtime.flush().unwrap();
        assert_eq!(runtime.state_for(&Footprint::everything()).unwrap().range(..), [6, 6, 0]);
    });
}
