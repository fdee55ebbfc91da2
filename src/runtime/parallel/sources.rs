//! The two sources of work for threads: a graph of entries, and a list of strips.

use std::panic::{self, AssertUnwindSafe};
use std::time::Duration;
use std::vec;

use smallvec::smallvec;

use super::handover::{self, Source};
use super::loan::{Loan, OldestPanic};
#[cfg(feature = "tracing")]
use super::subscription::Subscription;
use crate::clock::Instant;
use crate::op::eval::Eval;
use crate::runtime::driver::Run;
use crate::runtime::run::Runner;
use crate::schedule::{Graph, Sequence};
use crate::share::Share;

/// After each so many operations, their mean time decides whether to go on.
const SAMPLE: u32 = 64;

/// A flush gives up on threads once they are this far behind one thread. It allows for waking the pool,
/// and for a narrow start.
const MAX_LOSS: Duration = Duration::from_millis(1);

/// How many operations ran, and the time in them on all threads together.
#[derive(Clone, Copy, Default)]
pub(super) struct Done {
    pub operations: u32,
    pub time: Duration,
    /// How much longer it all took than the operations alone would have on one thread.
    pub lost: Duration,
    /// Whether a flush was stopped for that.
    pub was_losing: bool,
}

/// What a source is made from.
enum Plan<'g> {
    Graph(Graph<'g>),
    Strips(vec::IntoIter<Sequence>),
}

struct Lender<'r, 'a, 'g, Op: Eval> {
    runner: &'r mut Runner<'a, Op>,
    plan: Plan<'g>,
    /// Operations that take less than this are better run on one thread.
    too_cheap: Duration,
    started: Instant,
    sample: Done,
    sample_started: Instant,
    done: Done,
    is_stopped: bool,
    panic: OldestPanic,
}

impl<Op> Runner<'_, Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// Runs as much of the graph as it can, or until operations turn out to be `too_cheap`.
    pub(super) fn run_graph(&mut self, graph: Graph<'_>, too_cheap: Duration) -> Done {
        self.run_on_threads(Plan::Graph(graph), too_cheap)
    }

    /// Runs each sequence that the state can be lent to, on one thread.
    pub(super) fn run_sequences(&mut self, sequences: Vec<Sequence>) {
        self.run_on_threads(Plan::Strips(sequences.into_iter()), Duration::ZERO);
    }

    fn run_on_threads(&mut self, plan: Plan<'_>, too_cheap: Duration) -> Done {
        let call = self.call;
        let rules = self.agenda.schedule.rules();
        #[cfg(feature = "tracing")]
        let subscription = Subscription::current(self.monitor);
        #[cfg(feature = "tracing")]
        let as_helper = |stay: &dyn Fn()| subscription.cover(stay);
        #[cfg(not(feature = "tracing"))]
        let as_helper = |stay: &dyn Fn()| stay();

        let started = Instant::now();
        let (sample, done) = Default::default();
        let panic = OldestPanic::default();
        let mut lender = Lender {
            runner: self,
            plan,
            too_cheap,
            started,
            sample,
            sample_started: started,
            done,
            is_stopped: false,
            panic,
        };
        handover::run(&mut lender, call.threads, &|loan| loan.run(&call, rules), &as_helper);
        let Lender { done, panic, .. } = lender;
        // With no threads idle, the time that is not in operations is the scheduler's.
        let evaluating = (done.time / call.threads as u32).min(started.elapsed());
        self.monitor.record(|recorder| recorder.waited_for_workers(evaluating));
        #[cfg(feature = "tracing")]
        self.monitor.dispose(subscription);
        panic.resume();
        done
    }
}

impl<Op> Lender<'_, '_, '_, Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    /// Runs code that asks the user's rules. If one panics, no more is handed out, and the panic goes on
    /// once all that is out has ended.
    fn asking_rules<T>(&mut self, ask: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        panic::catch_unwind(AssertUnwindSafe(|| ask(self))).unwrap_or_else(|payload| {
            self.runner.monitor.hold(payload);
            self.is_stopped = true;
            None
        })
    }

    fn lend_next(&mut self) -> Option<Loan<Op>> {
        match &mut self.plan {
            Plan::Strips(sequences) => self.runner.lend(sequences.next()?),
            Plan::Graph(graph) => {
                let ready = self.runner.scheduler().next_ready(graph)?;
                let id = ready.id;
                let loan = self.runner.lend(smallvec![ready]);
                if loan.is_none() {
                    graph.refuse(id);
                }
                loan
            }
        }
    }

    fn note_time(&mut self, time: Duration) {
        for total in [&mut self.done, &mut self.sample] {
            total.operations = total.operations.saturating_add(1);
            total.time += time;
        }
        if self.sample.operations == SAMPLE {
            self.is_stopped |= self.sample.time / SAMPLE < self.too_cheap;
            let is_slow = self.sample_started.elapsed() > self.sample.time;
            self.done.was_losing |= is_slow && self.is_far_behind();
            self.is_stopped |= self.done.was_losing;
            (self.sample, self.sample_started) = (Done::default(), Instant::now());
        }
    }

    /// Never for a goal, whose graph is built first, as one thread's search would be.
    fn is_far_behind(&self) -> bool {
        matches!(&self.plan, Plan::Graph(graph) if graph.is_for_flush())
            && !self.too_cheap.is_zero()
            && self.started.elapsed() > self.done.time + MAX_LOSS
    }
}

impl<Op> Source for Lender<'_, '_, '_, Op>
where
    Op: Eval<State: Share, Output: Send, Error: Send + Sync> + Send,
{
    type Job = Loan<Op>;

    fn take(&mut self) -> Option<Loan<Op>> {
        if self.is_stopped { None } else { self.asking_rules(Self::lend_next) }
    }

    fn has_work(&self) -> bool {
        !self.is_stopped
            && match &self.plan {
                Plan::Graph(graph) => graph.has_work(),
                Plan::Strips(sequences) => sequences.len() > 0,
            }
    }

    fn give_back(&mut self, loan: Loan<Op>) {
        self.note_time(loan.time);
        let id = loan.first();
        let remains = self.runner.take_back(loan, &mut self.panic);
        if !self.is_stopped {
            self.asking_rules(|this| {
                let Plan::Graph(graph) = &mut this.plan else { return None };
                this.runner.scheduler().end_in_graph(graph, id, remains);
                Some(())
            });
        }
    }
}
