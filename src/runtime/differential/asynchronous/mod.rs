//! The same programs on an `AsyncRuntime`, with each call as a task.
//!
//! Tasks get their first poll in program order. Between those, a seeded executor chooses which to poll,
//! which to drop, which to leave alone for good, and which request the server answers.

mod server;

use std::panic::{self, AssertUnwindSafe, Location};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, Wake, Waker};

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use self::server::Server;
use super::instructions::{Op, bytes};
use super::model::{LEN, Shape};
use super::program::{Ending, How, Program, Step};
use super::running::Broken;
use super::state::{footprint, touching};
use super::transcript::{Answer, Caller, Question, Transcript, from_own_line};
use super::world::{Injected, World};
use crate::runtime::Agenda;
use crate::{AccessKind, AsyncRuntime, Error, Footprint};

/// No program needs nearly so many turns to come to rest.
const MAX_TURNS: usize = 100_000;

type Work<'a> = Pin<Box<dyn Future<Output = Result<Option<i64>, Error<Broken>>> + 'a>>;

#[derive(Clone, Copy)]
enum Job {
    Call(usize),
    /// After so many calls.
    Flush(usize),
}

struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

struct Task<'a> {
    job: Job,
    work: Work<'a>,
    is_woken: Arc<Flag>,
    /// Whether it is never polled again, as the loser of a `select` that is kept.
    is_neglected: bool,
}

struct Executor<'a> {
    rt: &'a AsyncRuntime<Op>,
    server: &'a Server,
    world: &'static World,
    rng: SmallRng,
    tasks: Vec<Task<'a>>,
    transcript: Transcript,
    has_gone_on: bool,
    has_flushed: bool,
}

pub fn run(program: &Program, seed: u64, world: &'static World) -> Transcript {
    program.prepare(world);
    let server = Arc::new(Server::new());
    let rt = AsyncRuntime::with_mode(Arc::clone(&server), program.mode);
    let mut executor = Executor {
        rt: &rt,
        server: &server,
        world,
        rng: SmallRng::seed_from_u64(!seed),
        tasks: Vec::new(),
        transcript: Transcript::default(),
        has_gone_on: false,
        has_flushed: false,
    };
    let most_turns = *[1, 4, 16].choose(&mut executor.rng).unwrap();
    for (step, _) in &program.steps {
        executor.take(step);
        for _ in 0..executor.rng.random_range(0..=most_turns) {
            executor.take_any_turn();
        }
    }
    let mut transcript = executor.end(program.ending);
    drop(rt);
    let inside = server.inside();
    assert!(!inside.has_overlapped, "requests that conflict are never under way together");
    transcript.diary = world.diary().clone();
    assert!(!inside.was_too_large || transcript.diary.panics > 0, "a batch keeps to its bytes");
    transcript
}

impl<'a> Caller for Executor<'a> {
    type Answer = Work<'a>;

    fn call(&mut self, how: How, op: Op) -> Work<'a> {
        self.transcript.lines.push(Location::caller());
        if let How::Submit | How::Amend = how {
            let call = self.rt.submit(op);
            return Box::pin(async { call.await.map(|()| None) });
        }
        let call = self.rt.run(op);
        Box::pin(async { call.await.map(|output| Some(output.value())) })
    }
}

impl<'a> Executor<'a> {
    fn take(&mut self, step: &Step) {
        match *step {
            Step::Issue { how, ref shape, is_strict } => self.issue(how, shape, is_strict),
            Step::Flush | Step::Peek(_) => self.flush(),
            Step::Force(_) | Step::ForceAll(_) | Step::Look(_) => self.come_to_rest(),
            Step::Release(_) | Step::Resolve(_) | Step::Withdraw(_) | Step::ToggleGuard => {
                self.drop_any();
            }
            Step::Clear | Step::ClearEveryOther => self.clear(),
            Step::Discard(_) => {
                self.world.diary().dropped = 0;
                self.attempt(|this| this.rt.discard_pending());
                self.transcript.lost |= self.world.diary().dropped;
                self.transcript.has_discarded = true;
                self.go_on();
            }
            Step::Limit(limits) => {
                self.rt.set_limits(limits);
                self.server.inside().most_bytes = limits.batch_bytes;
            }
            Step::ToggleProfile if self.rng.random() => self.rt.start_profile(),
            Step::ToggleProfile => drop(self.attempt(|this| this.rt.finish_profile())),
            Step::Explain(ref range) => {
                let read = touching(Footprint::none(), AccessKind::Read, range.clone());
                self.attempt(|this| (this.rt.explain(&read), this.rt.pending_trace()));
            }
        }
    }

    fn issue(&mut self, how: How, shape: &Shape, is_strict: bool) {
        let call = self.transcript.lines.len();
        let before = self.rt.stats().submitted;
        let work = from_own_line(call, self, how, Op::new(shape.clone(), is_strict, 1 << call));
        self.spawn(Job::Call(call), work);
        if self.rt.stats().submitted > before {
            self.transcript.accepted |= 1 << call;
        } else if self.world.diary().absorbed & 1 << call != 0 {
            self.transcript.accepted |= 1 << call;
            self.transcript.smuggled |= 1 << call;
        }
    }

    fn flush(&mut self) {
        let flush = self.rt.flush();
        let job = Job::Flush(self.transcript.lines.len());
        self.spawn(job, Box::pin(async { flush.await.map(|()| None) }));
    }

    fn clear(&mut self) {
        // Even a call that panics may have cleared them.
        if self.attempt(|this| this.rt.clear_failures().is_empty()) != Some(true) {
            self.go_on();
        }
    }

    fn go_on(&mut self) {
        self.has_gone_on = true;
        self.world.diary().spoilt = 0;
    }

    fn spawn(&mut self, job: Job, work: Work<'a>) {
        let is_woken = Arc::new(Flag(AtomicBool::new(false)));
        self.tasks.push(Task { job, work, is_woken, is_neglected: false });
        self.poll(self.tasks.len() - 1);
    }

    fn take_any_turn(&mut self) {
        let any = self.rng.random_range(0..self.tasks.len().max(1));
        match self.rng.random_range(0..40) {
            0 => self.drop_any(),
            1 if !self.tasks.is_empty() => self.tasks[any].is_neglected = true,
            // A task may be polled without having been woken.
            2..6 if !self.tasks.is_empty() => self.poll_again(any),
            6..12 => drop(self.answer_request()),
            _ => drop(self.poll_woken()),
        }
    }

    fn drop_any(&mut self) {
        if !self.tasks.is_empty() {
            let task = self.tasks.remove(self.rng.random_range(0..self.tasks.len()));
            self.attempt(|_| drop(task));
        }
    }

    /// Lets one request go on; `false` if none is waiting.
    fn answer_request(&mut self) -> bool {
        let mut inside = self.server.inside();
        if inside.waiting.is_empty() {
            return false;
        }
        let at = self.rng.random_range(0..inside.waiting.len());
        let (may_go_on, waker) = inside.waiting.remove(at);
        drop(inside);
        may_go_on.store(true, Relaxed);
        waker.wake();
        true
    }

    /// Polls one task that has been woken; `false` if there is none.
    fn poll_woken(&mut self) -> bool {
        let is_ready =
            |&at: &usize| !self.tasks[at].is_neglected && self.tasks[at].is_woken.0.load(Relaxed);
        let ready = Vec::from_iter((0..self.tasks.len()).filter(is_ready));
        ready.choose(&mut self.rng).map(|&at| self.poll_again(at)).is_some()
    }

    fn come_to_rest(&mut self) {
        let has_ended = (0..MAX_TURNS).any(|_| !self.poll_woken() && !self.answer_request());
        assert!(has_ended, "no task spins for ever");
        assert!(self.tasks.iter().all(|task| task.is_neglected), "no task hangs");
    }

    fn poll_again(&mut self, at: usize) {
        let job = self.tasks[at].job;
        let discarded = self.rt.stats().discarded;
        self.poll(at);
        if let Job::Call(call) = job
            && self.rt.stats().discarded > discarded
        {
            assert!(self.world.diary().faults > 0, "only a failure gets a call refused");
            // The refusal of a read that others repeat is noted for one of them, which is as good.
            self.transcript.accepted &= !(1 << call);
        }
    }

    fn poll(&mut self, at: usize) {
        let mut task = self.tasks.remove(at);
        // Only the latest waker counts.
        task.is_woken = Arc::new(Flag(AtomicBool::new(false)));
        let waker = Waker::from(Arc::clone(&task.is_woken));
        match self.attempt(|_| task.work.as_mut().poll(&mut Context::from_waker(&waker))) {
            Some(Poll::Pending) => self.tasks.insert(at, task),
            Some(Poll::Ready(result)) => self.note_ending(task.job, result),
            None => {}
        }
    }

    fn note_ending(&mut self, job: Job, result: Result<Option<i64>, Error<Broken>>) {
        match (job, result) {
            (Job::Call(call), Ok(value)) => self.answer(Question::Result { call }, value),
            (Job::Flush(calls), Ok(_)) => {
                self.has_flushed = true;
                let row = self.server.inside().row;
                (0..LEN).for_each(|at| self.answer(Question::FlushedCell { at, calls }, row[at]));
            }
            (_, Err(error)) => {
                error.failures().iter().for_each(|failure| self.transcript.note(failure))
            }
        }
    }

    fn answer(&mut self, question: Question, value: Option<i64>) {
        let may_be_tainted = self.has_gone_on || self.world.diary().has_gone_on;
        self.transcript.answers.extend(value.map(|value| Answer {
            question,
            value,
            may_be_tainted,
        }));
    }

    /// Uses the runtime with the faults armed. `None` if that panics.
    fn attempt<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.world.arm(true);
        let ending = panic::catch_unwind(AssertUnwindSafe(|| call(self)));
        self.world.arm(false);
        let is_ours = ending.as_ref().err().is_some_and(|payload| !payload.is::<Injected>());
        assert!(!is_ours, "the runtime panicked");
        self.check();
        ending.ok()
    }

    fn check(&mut self) {
        let stats = self.rt.stats();
        let went = stats.ran() + stats.avoided() + stats.split;
        assert_eq!(stats.submitted + stats.nested, went, "every operation is counted once");
        let dispatcher = self.rt.lock();
        let Agenda { schedule, store } = &dispatcher.agenda;
        let describe = |id| (footprint(&store.ops[id].shape), bytes(&store.ops[id].shape));
        let is_in_flight = |id| dispatcher.name_in_flight(id).is_some();
        schedule.assert_invariants(&describe, &is_in_flight, self.world.diary().panics > 0);
        assert_eq!(store.ops.len(), schedule.pending(), "only pending entries have operations");
        assert!(store.slots.keys().all(|id| schedule.status(id).is_some()));
        store.failures.values().flatten().for_each(|failure| self.transcript.note(failure));
    }

    fn end(mut self, ending: Ending) -> Transcript {
        if ending == Ending::Drop {
            (0..self.tasks.len()).for_each(|_| self.drop_any());
        }
        self.come_to_rest();
        // Each round uses up a fault or a failure.
        let is_done = (0..200).any(|_| {
            self.clear();
            self.has_flushed = false;
            self.flush();
            self.come_to_rest();
            self.has_flushed
        });
        assert!(is_done, "clearing every failure lets a flush end");
        (0..self.tasks.len()).for_each(|_| self.drop_any());
        drop(self.rt.clear_failures());
        assert!(self.rt.lock().agenda.schedule.trace().is_empty(), "nothing is left");
        self.transcript
    }
}
