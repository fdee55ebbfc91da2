//! What the runtime costs for each operation, and what threads gain.

#[path = "../tests/support/patterns.rs"]
mod patterns;
#[path = "../examples/support/spin.rs"]
mod spin;
mod support;

use std::convert::Infallible;
use std::hint::black_box;
use std::time::Duration;

use lazy_effects::object::Objects;
use lazy_effects::share::Cells;
use lazy_effects::{Context, Eval, Footprint, Inspect, LazyRuntime, Mode, Reified, Resource};
use rayon::prelude::*;

use self::spin::{calibrate, spin};
use self::support::Board;
use self::support::Target::{self, Speed, Time};

const N: usize = 1_000_000;
const CELLS: Resource = Resource::new(0);

/// It neither merges, commutes nor dies, so each one goes through the trace and runs.
#[derive(Debug)]
struct Mix {
    at: usize,
    with: u64,
}

impl Mix {
    fn apply(&self, cell: &mut u64) {
        *cell = cell.wrapping_mul(31).wrapping_add(self.with);
    }
}

impl Reified for Mix {
    fn effect(&self) -> Footprint {
        Footprint::none().writes(CELLS, self.at..=self.at)
    }
}

impl Eval for Mix {
    type State = Vec<u64>;
    type Output = ();
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
        self.apply(&mut cx.state()[self.at]);
        Ok(())
    }
}

/// Keeps a core busy for so many rounds.
#[derive(Debug)]
struct Spin {
    at: usize,
    rounds: u64,
}

impl Reified for Spin {
    fn effect(&self) -> Footprint {
        Footprint::none().writes(CELLS, self.at..=self.at)
    }
}

impl Eval for Spin {
    type State = Cells<'static, u64>;
    type Output = ();
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
        cx.state().range_mut(self.at..=self.at)[0] += spin(self.rounds);
        Ok(())
    }
}

fn through_runtime(mut rt: LazyRuntime<Mix>, cells: &[usize], batch: usize) -> Vec<u64> {
    for batch in cells.chunks(batch) {
        for (with, &at) in (0..).zip(batch) {
            rt.submit(Mix { at, with }).unwrap();
        }
        rt.flush().unwrap();
    }
    rt.finish().unwrap()
}

fn through_queue(mut state: Vec<u64>, cells: &[usize], batch: usize) -> Vec<u64> {
    type Closure = Box<dyn FnOnce(&mut Vec<u64>)>;
    let mut queue: Vec<Closure> = Vec::new();
    for batch in cells.chunks(batch) {
        for (with, &at) in (0..).zip(batch) {
            queue.push(Box::new(move |state| Mix { at, with }.apply(&mut state[at])));
        }
        black_box(&mut queue).drain(..).for_each(|closure| closure(&mut state));
    }
    state
}

fn overhead(board: &mut Board) {
    let over = |cells: usize| (0..N).map(|at| at % cells).collect::<Vec<_>>();
    let (few, many, shuffled) = (over(1000), over(N), patterns::shuffled_indices(N));
    let state = || vec![1; N];
    let runtime = || LazyRuntime::new(state());
    // The last is a target against the same operations in small batches.
    for (name, cells, batch, target, against_batches) in [
        ("10^6 operations on 1,000 cells", &few, N, Time(2.0), None),
        ("10^6 operations on 10^6 cells", &many, N, Time(5.0), Some(Time(4.0))),
        ("10^6 operations on 10^6 cells, shuffled", &shuffled, N, Time(5.0), None),
        ("10^6 operations, 1,000 at a time", &few, 1000, Time(5.0), None),
    ] {
        let queue = |state| through_queue(state, cells, batch);
        let mut race = board.race(name, runtime, |rt| through_runtime(rt, cells, batch));
        race = race.against("a queue of boxed closures", target, state, queue);
        if let Some(target) = against_batches {
            let in_batches = |rt| through_runtime(rt, cells, 1000);
            race = race.against("1,000 pending at once", target, runtime, in_batches);
        }
        race.run();
    }
    let profiled = || {
        let mut rt = runtime();
        rt.start_profile();
        rt
    };
    board
        .race("10^6 operations, profiled", profiled, |rt| through_runtime(rt, &few, 1000))
        .against("not profiled", Target::None, runtime, |rt| through_runtime(rt, &few, 1000))
        .run();
    board
        .race(
            "10^6 operations, strict mode",
            || LazyRuntime::with_mode(state(), Mode::Strict),
            |rt| through_runtime(rt, &few, N),
        )
        .against("lazy mode", Target::None, runtime, |rt| through_runtime(rt, &few, N))
        .run();
}

fn objects(board: &mut Board) {
    let cells = vec![0; N];
    let update = |objects: &Objects| {
        let mut cell = objects.insert(1);
        (0..N as u64).for_each(|with| {
            objects.update(&mut cell, move |cell| Mix { at: 0, with }.apply(cell))
        });
        cell
    };
    let flushed = |objects: Objects| (update(&objects), objects.flush());
    let read = |objects: Objects| update(&objects).into_inner();
    let chain = |objects: Objects| {
        let next = |x, with| objects.call(&x, move |x: &u64| x.wrapping_mul(31).wrapping_add(with));
        (0..N as u64).fold(objects.insert(1), next).into_inner()
    };
    let queue = |state| through_queue(state, &cells, N);
    let (peer, state) = ("a queue of boxed closures", || vec![1]);
    let race = board.race("10^6 updates of an object, flushed", Objects::new, flushed);
    race.against(peer, Time(5.0), state, queue).run();
    let race = board.race("10^6 updates of an object, read", Objects::new, read);
    race.against(peer, Time(5.0), state, queue).run();
    // Each call also makes an object and frees one, which the queue does not.
    let race = board.race("a chain of 10^6 objects", Objects::new, chain);
    race.against(peer, Target::None, state, queue).run();
}

fn threads(board: &mut Board) {
    let rounds_for = calibrate();
    for (name, count, cells, micros, target) in [
        ("independent 100 µs operations", 1000, 1000, 100, Speed(1.8)),
        ("independent 10 µs operations", 5000, 5000, 10, Target::None),
        ("independent 1 µs operations", 20_000, 20_000, 1, Time(1.1)),
        ("independent empty operations", 200_000, 200_000, 0, Time(1.1)),
        ("a chain of 10 µs operations", 5000, 1, 10, Time(1.1)),
    ] {
        let rounds = rounds_for(Duration::from_micros(micros));
        let pending = || {
            let mut rt = LazyRuntime::new(Cells::new(CELLS, vec![0; cells]));
            (0..count).for_each(|at| rt.submit(Spin { at: at % cells, rounds }).unwrap());
            rt
        };
        let name = format!("par_flush: {name}");
        let mut race = board.race(&name, pending, |mut rt| (rt.par_flush(), rt));
        race = race.against("flush", target, pending, |mut rt| (rt.flush(), rt));
        if micros == 100 {
            // What this machine's cores allow.
            let by_hand = |()| (0..count).into_par_iter().map(|_| spin(rounds)).max();
            race = race.against("rayon by hand", Target::None, || (), by_hand);
        }
        race.run();
    }
}

fn main() {
    let mut board = Board::new();
    overhead(&mut board);
    objects(&mut board);
    threads(&mut board);
    board.finish();
}
