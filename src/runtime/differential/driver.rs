//! Runs a program on the runtime, checks what must hold after each call, and notes what it saw.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe, Location};
use std::sync::atomic::Ordering::Relaxed;

use super::instructions::{Op, bytes};
use super::model::{LEN, Shape, first_row};
use super::program::{Ending, How, Program, Step};
use super::running::{Broken, Output};
use super::state::{State, footprint, row_of, touching};
use super::transcript::{Answer, Caller, Question, Transcript, from_own_line};
use super::world::{Hook, Injected, World};
use crate::inspect::LazyGuard;
use crate::runtime::Agenda;
use crate::{
    AccessKind, Cause, Delayed, Error, Eval, Failure, Footprint, Inspect, LazyRuntime, Mode,
};

struct Driver {
    rt: LazyRuntime<Op>,
    world: &'static World,
    transcript: Transcript,
    handles: Vec<(usize, Delayed<Op>)>,
    guard: Option<LazyGuard>,
    entries: usize,
    is_profiling: bool,
    is_parallel: bool,
    has_gone_on: bool,
}

type Outcome<T> = Result<T, Error<Broken>>;

/// Calls the method, or its `par_` form.
macro_rules! either {
    ($driver:ident, $serial:ident or $parallel:ident($($argument:expr),*)) => {
        match $driver.is_parallel {
            #[cfg(feature = "parallel")]
            true => $driver.rt.$parallel($($argument),*),
            _ => $driver.rt.$serial($($argument),*),
        }
    };
}

pub fn run(program: &Program, world: &'static World) -> Transcript {
    program.prepare(world);
    let mut driver = Driver {
        rt: LazyRuntime::with_mode(State::new(first_row()), program.mode),
        world,
        transcript: Transcript::default(),
        handles: Vec::new(),
        guard: None,
        entries: usize::MAX,
        is_profiling: false,
        is_parallel: false,
        has_gone_on: false,
    };
    #[cfg(feature = "parallel")]
    driver.rt.set_parallel_threshold(std::time::Duration::ZERO);
    driver.rt.set_strip_len(program.strip_len);
    for (step, is_parallel) in &program.steps {
        driver.is_parallel = *is_parallel;
        driver.take(step);
    }
    let mut transcript = driver.end(program.ending);
    transcript.diary = world.diary().clone();
    transcript
}

impl Caller for Driver {
    type Answer = Outcome<Option<i64>>;

    fn call(&mut self, how: How, op: Op) -> Outcome<Option<i64>> {
        self.transcript.lines.push(Location::caller());
        match how {
            How::Run => return Ok(Some(either!(self, run or par_run(op))?.value())),
            How::RunWith => {
                let effect = footprint(&op.shape);
                return Ok(Some(self.rt.run_with("Op", &effect, |cx| op.eval(cx))?.value()));
            }
            How::Delay => self.handles.push((self.transcript.lines.len() - 1, self.rt.delay(op)?)),
            How::Submit => self.rt.submit(op)?,
            How::Amend => {
                let hooks = [Hook::BeforeAmend, Hook::AfterAmend];
                let amend = |older: &mut Op| older.absorb(&op.shape, op.tag.0, hooks);
                if !self.rt.amend(&footprint(&op.shape), amend)? {
                    self.rt.submit(op)?;
                }
            }
        }
        Ok(None)
    }
}

impl Driver {
    fn take(&mut self, step: &Step) {
        let reading =
            |range: &Range<usize>| touching(Footprint::none(), AccessKind::Read, range.clone());
        match *step {
            Step::Issue { how, ref shape, is_strict } => self.issue(how, shape, is_strict),
            Step::Force(_) | Step::Resolve(_) | Step::Release(_) | Step::ForceAll(_)
                if self.handles.is_empty() => {}
            Step::Force(at) => {
                let (call, handle) = self.handles.swap_remove(at % self.handles.len());
                let value = self
                    .attempt(|this| either!(this, force or par_force(handle)).map(Output::value));
                self.answer(Question::Result { call }, value);
            }
            Step::ForceAll(at) => {
                let (calls, handles): (Vec<_>, Vec<_>) =
                    self.handles.drain(at % self.handles.len()..).unzip();
                let values = self.attempt(|this| this.rt.force_all(handles));
                for (call, output) in calls.into_iter().zip(values.into_iter().flatten()) {
                    self.answer(Question::Result { call }, Some(output.value()));
                }
            }
            Step::Resolve(at) => {
                let at = at % self.handles.len();
                self.attempt(|this| this.rt.resolve(&this.handles[at].1));
            }
            Step::Release(at) => drop(self.handles.swap_remove(at % self.handles.len())),
            Step::Look(ref range) => {
                let footprint = reading(range);
                if self
                    .attempt(|this| either!(this, state_for or par_state_for(&footprint)).map(drop))
                    .is_some()
                {
                    self.read(range.clone());
                }
            }
            Step::Peek(_) if self.world.is_keyed.load(Relaxed) => {}
            Step::Peek(at) => {
                let (resource, row) = row_of(at);
                let settled = self.rt.settled_around(resource, row);
                let is_settled =
                    |&at: &usize| row_of(at).0 == resource && settled.contains(&row_of(at).1);
                self.read((0..LEN).filter(is_settled));
            }
            Step::Flush => {
                if self.attempt(|this| either!(this, flush or par_flush())).is_some() {
                    assert_eq!(self.rt.pending(), 0);
                }
            }
            Step::Clear => self.clear(|| true),
            Step::ClearEveryOther => {
                let mut is_chosen = false;
                self.clear(|| {
                    is_chosen = !is_chosen;
                    is_chosen
                });
            }
            Step::Discard(ref range) => self.discard(|rt| rt.discard_conflicting(&reading(range))),
            Step::Withdraw(ref range) => {
                self.discard(|rt| drop(rt.withdraw(&reading(range), |_, _| true)));
            }
            Step::Limit(limits) => {
                self.entries = limits.entries;
                self.rt.set_limits(limits);
            }
            Step::ToggleGuard => self.guard = self.guard.is_none().then(|| self.rt.stay_lazy()),
            Step::ToggleProfile => {
                self.is_profiling = !self.is_profiling;
                if self.is_profiling {
                    self.rt.start_profile();
                } else {
                    self.attempt(|this| Ok(this.rt.finish_profile()));
                }
            }
            Step::Explain(ref range) => {
                drop(self.attempt(|this| Ok(this.rt.explain(&reading(range)))))
            }
        }
    }

    fn issue(&mut self, how: How, shape: &Shape, is_strict: bool) {
        let call = self.transcript.lines.len();
        let before = self.rt.stats().submitted;
        let op = Op::new(shape.clone(), is_strict, 1 << call);
        let value = self.attempt(|this| from_own_line(call, this, how, op));
        if self.rt.stats().submitted > before {
            self.transcript.accepted |= 1 << call;
        } else if self.world.diary().absorbed & 1 << call != 0 {
            self.transcript.accepted |= 1 << call;
            self.transcript.smuggled |= 1 << call;
        } else {
            assert!(value.is_none(), "a call that returns `Ok` is accepted");
        }
        if value.is_some() && !self.rt.has_failures() {
            assert!(self.rt.pending() <= self.entries, "the limits hold when a call returns");
        }
        self.answer(Question::Result { call }, value.flatten());
    }

    fn clear(&mut self, mut chosen: impl FnMut() -> bool) {
        let world = self.world;
        let choose = |_: &Failure<Broken>| {
            world.pass(Hook::ChooseFailure);
            chosen()
        };
        if self
            .attempt(|this| Ok(this.rt.clear_failures_if(choose)))
            .is_some_and(|all| !all.is_empty())
        {
            self.go_on();
        }
    }

    fn discard(&mut self, discard: impl FnOnce(&mut LazyRuntime<Op>)) {
        self.world.diary().dropped = 0;
        self.attempt(|this| {
            discard(&mut this.rt);
            Ok(())
        });
        self.transcript.lost |= self.world.diary().dropped;
        self.transcript.has_discarded = true;
        self.go_on();
    }

    fn go_on(&mut self) {
        self.has_gone_on = true;
        self.world.diary().spoilt = 0;
    }

    fn answer(&mut self, question: Question, value: Option<i64>) {
        let may_be_tainted = self.has_gone_on || self.world.diary().has_gone_on;
        self.transcript.answers.extend(value.map(|value| Answer {
            question,
            value,
            may_be_tainted,
        }));
    }

    fn read(&mut self, cells: impl Iterator<Item = usize>) {
        for at in cells {
            let value = self.rt.state_unforced().get(at);
            self.answer(Question::Cell { at, calls: self.transcript.lines.len() }, Some(value));
        }
    }

    /// Makes a call with the faults armed. `None` if it fails or panics.
    fn attempt<T>(&mut self, call: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        let panics = self.world.diary().panics;
        self.world.arm(true);
        let ending = panic::catch_unwind(AssertUnwindSafe(|| call(self)));
        self.world.arm(false);
        assert!(
            ending.as_ref().err().is_none_or(|payload| payload.is::<Injected>()),
            "the runtime panicked"
        );
        assert_eq!(
            ending.is_err(),
            self.world.diary().panics > panics,
            "a panic reaches the caller"
        );

        let outcome = ending.ok();
        if let Some(Err(error)) = &outcome {
            error.failures().iter().for_each(|failure| self.note(failure));
        }
        self.rt.failures().iter().for_each(|failure| self.note(failure));
        self.check();
        outcome?.ok()
    }

    fn check(&self) {
        let (faults, panics) = {
            let diary = self.world.diary();
            (diary.faults, diary.panics)
        };
        let Agenda { schedule, store } = &self.rt.agenda;
        let describe = |id| (footprint(&store.ops[id].shape), bytes(&store.ops[id].shape));
        schedule.assert_invariants(&describe, &|_| false, panics > 0);
        assert_eq!(store.ops.len(), schedule.pending(), "only pending entries have operations");
        assert_eq!(store.failures.len(), schedule.failed_entries().len());
        assert!(
            store.slots.keys().all(|id| schedule.status(id).is_some())
                && store.successors.is_empty()
        );
        let stats = self.rt.stats();
        let came = stats.submitted + stats.nested;
        let went = stats.ran() + stats.avoided() + stats.split;
        // A panic while `delegate` wraps nested operations takes the rest with the failed parent.
        assert!(came == went || panics > 0 && came > went, "every operation is counted once");
        assert!(faults > 0 || self.rt.mode() != Mode::Strict || stats.pending == 0);
    }

    fn note(&mut self, failure: &Failure<Broken>) {
        match failure.cause() {
            Cause::Forbidden => assert!(self.guard.is_some()),
            Cause::UnknownHandle => assert!(self.transcript.has_discarded),
            _ => self.transcript.note(failure),
        }
    }

    fn end(mut self, ending: Ending) -> Transcript {
        self.guard = None;
        if ending == Ending::Persevere {
            // Each round uses up a fault or a failure.
            let is_done = (0..200).any(|_| {
                self.clear(|| true);
                self.attempt(|this| either!(this, flush or par_flush())).is_some()
            });
            assert!(is_done, "clearing every failure lets a flush end");
        }
        let rt = std::mem::replace(&mut self.rt, LazyRuntime::new(State::new(first_row())));
        if ending == Ending::Drop {
            drop(rt);
        } else {
            let state = rt.finish().unwrap_or_else(|unfinished| {
                unfinished.error().failures().iter().for_each(|failure| self.note(failure));
                self.transcript.lost |= self.transcript.calls_in(unfinished.error().held_up());
                self.has_gone_on = true;
                unfinished.into_state()
            });
            self.rt = LazyRuntime::new(state);
            self.read(0..LEN);
        }
        for (call, handle) in std::mem::take(&mut self.handles) {
            let result = handle.try_take().ok();
            assert!(
                result.is_some() || self.transcript.lost & 1 << call != 0,
                "a handle is answered"
            );
            self.answer(Question::Result { call }, result.and_then(Result::ok).map(Output::value));
        }
        self.transcript
    }
}
