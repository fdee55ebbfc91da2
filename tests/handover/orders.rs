//! The library's hand-over between threads, with shuttle choosing the order of their steps.

#[path = "../../src/runtime/parallel/crew.rs"]
mod crew;
#[path = "../../src/runtime/parallel/handover.rs"]
mod handover;

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner};

use self::handover::Source;

// Shuttle runs all its threads on one of the system's, so they share these.
thread_local! {
    static IS_POOL_BUSY: Cell<bool> = const { Cell::new(false) };
    static QUEUED: RefCell<Vec<Box<dyn FnOnce() + Send>>> = const { RefCell::new(Vec::new()) };
}

/// The model of the library's module of this name.
mod sync {
    pub(crate) use shuttle::hint::spin_loop;
    pub(crate) use shuttle::sync::atomic::AtomicUsize;
    pub(crate) use shuttle::sync::{Condvar, Mutex, MutexGuard};
    pub(crate) use shuttle::thread_local;

    pub const SPINS: usize = 1;

    pub fn spawn(job: impl FnOnce() + Send + 'static) {
        if super::IS_POOL_BUSY.get() {
            super::QUEUED.with_borrow_mut(|queued| queued.push(Box::new(job)));
        } else {
            shuttle::thread::spawn(job);
        }
    }
}

/// It widens and narrows twice, so helpers leave and are invited again.
const BLOCKERS: [&[usize]; 8] = [&[], &[0], &[0], &[0], &[1, 2, 3], &[4], &[4], &[5]];

#[derive(Default)]
struct Graph {
    taken: Vec<usize>,
    ended: Vec<usize>,
}

impl Graph {
    fn ready(&self) -> Option<usize> {
        let is_free = |&job: &usize| BLOCKERS[job].iter().all(|other| self.ended.contains(other));
        (0..BLOCKERS.len()).filter(|job| !self.taken.contains(job)).find(is_free)
    }
}

impl Source for Graph {
    /// Its number, and how often it has been done.
    type Job = (usize, u32);

    fn take(&mut self) -> Option<Self::Job> {
        let job = self.ready()?;
        self.taken.push(job);
        Some((job, 0))
    }

    fn has_work(&self) -> bool {
        self.ready().is_some()
    }

    fn give_back(&mut self, (job, times): Self::Job) {
        assert_eq!(times, 1);
        self.ended.push(job);
    }
}

/// Runs the graph, and returns the most jobs that were being done at once.
fn run(threads: usize) -> usize {
    let [working, most, helpers] = [0; 3].map(AtomicUsize::new);
    let work = |job: &mut (usize, u32)| {
        most.fetch_max(working.fetch_add(1, SeqCst) + 1, SeqCst);
        shuttle::thread::yield_now();
        job.1 += 1;
        working.fetch_sub(1, SeqCst);
    };
    let as_helper = |stay: &dyn Fn()| {
        helpers.fetch_add(1, SeqCst);
        stay();
        shuttle::thread::yield_now();
        helpers.fetch_sub(1, SeqCst);
    };
    let mut graph = Graph::default();
    handover::run(&mut graph, threads, &work, &as_helper);
    assert_eq!(helpers.load(SeqCst), 0, "no helper borrows from a caller that has returned");
    assert_eq!(graph.ended.len(), BLOCKERS.len());
    most.into_inner()
}

/// Shuttle itself fails if all threads wait.
fn in_many_orders(program: fn()) {
    Runner::new(RandomScheduler::new_from_seed(1, 1000), Config::new()).run(program);
    Runner::new(PctScheduler::new_from_seed(2, 3, 1000), Config::new()).run(program);
}

#[test]
fn each_job_is_done_once_and_late_helpers_join_the_next_call() {
    static MOST: AtomicUsize = AtomicUsize::new(0);
    in_many_orders(|| {
        MOST.fetch_max(run(3), SeqCst);
        assert!(run(2) <= 2);
    });
    assert_eq!(MOST.load(SeqCst), 3);
}

#[test]
fn the_caller_finishes_alone_and_a_busy_pool_is_not_flooded() {
    in_many_orders(|| {
        IS_POOL_BUSY.set(true);
        assert_eq!([run(3), run(3)], [1, 1]);
        IS_POOL_BUSY.set(false);
        let queued = QUEUED.take();
        assert_eq!(queued.len(), 2);
        queued.into_iter().for_each(sync::spawn);
        run(3);
    });
}
