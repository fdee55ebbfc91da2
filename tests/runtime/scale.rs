//! Law 10, and linear time. Anything quadratic here would take hours.

use lazy_effects::{Footprint, Inspect, LazyRuntime, Mode};

use crate::cells::Op::*;
use crate::cells::*;
use crate::heap;
use crate::process::{DEEP, on_small_stack};

/// Enough to tell linear from quadratic in an unoptimised build.
const MANY: usize = 100_000;

/// Submits `count` operations, reads the first `len` cells, and expects `ran` in all to have run.
fn assert_forces(mode: Mode, len: usize, count: usize, op: fn(usize) -> Op, ran: usize) {
    on_small_stack(move || {
        let mut rt = LazyRuntime::with_mode(state(len + 1, None), mode);
        submit_all(&mut rt, (0..count).map(op));
        rt.state_for(&writes(len - 1..len)).unwrap();
        assert_eq!((rt.stats().ran(), rt.pending()), (ran as u64, 0));
    });
}

#[test]
fn a_deep_chain() {
    assert_forces(Mode::Lazy, DEEP + 1, DEEP, |at| Copy { from: at, to: at + 1 }, DEEP);
}

#[test]
fn deeply_nested_splits() {
    assert_forces(Mode::Lazy, DEEP, 1, |_| Sweep(0..DEEP), DEEP);
    assert_forces(Mode::Strict, MANY, 1, |_| Sweep(0..MANY), MANY);
}

#[test]
fn dropping_many_needs_no_stack() {
    on_small_stack(|| {
        let (mut rt, log) = runtime(1);
        submit_all(&mut rt, (0..DEEP).map(|_| Mix(0, 1)));
        drop(rt);
        assert_eq!(log.take().len(), DEEP);
    });
}

#[test]
fn many_on_one_cell() {
    assert_forces(Mode::Lazy, 1, MANY, |_| Mix(0, 1), MANY);
    assert_forces(Mode::Lazy, 1, MANY, |_| Add(0, 1), MANY);
    assert_forces(Mode::Coarse, 1, MANY, |_| Add(0, 1), MANY);
    assert_forces(Mode::Lazy, 1, MANY, |at| if at % 2 == 0 { Set(0, 1) } else { Get(0) }, MANY);
    assert_forces(Mode::Lazy, 1, MANY, |_| Script(Footprint::everything(), vec![]), MANY);
}

#[test]
fn many_on_overlapping_ranges() {
    assert_forces(Mode::Lazy, 9, MANY, |_| Sum(0..9), MANY);
    assert_forces(Mode::Lazy, MANY, MANY, |at| Script(writes(at..MANY), vec![]), MANY);
}

#[test]
fn many_wide_readers_among_many_narrow_writers() {
    let op = |at| if at % 2 == 0 { Mix(at, 1) } else { Script(reads(0..MANY), vec![]) };
    assert_forces(Mode::Lazy, MANY, MANY, op, MANY);
}

#[test]
fn many_nested_siblings() {
    let script = |_| Script(writes(0..1), vec![Act::Submit(Mix(0, 1)); MANY]);
    assert_forces(Mode::Lazy, 1, 2, script, 2 * MANY + 2);
}

#[test]
fn many_behind_a_failure() {
    let mut rt = LazyRuntime::new(state(1, None));
    submit_all(&mut rt, [Fail(0)].into_iter().chain((0..MANY).map(|_| Mix(0, 1))));
    assert_eq!(rt.finish().unwrap_err().error().blocked(), MANY);
}

#[test]
fn a_common_operation_allocates_nothing() {
    let mut rt = LazyRuntime::new(state(100, None));
    let mut round = || {
        submit_all(&mut rt, (0..100).map(|at| Mix(at, 1)));
        rt.run(Sum(0..100)).unwrap();
    };
    round();
    assert_eq!(heap::usage(round).allocations, 0);
}

#[test]
fn many_retries() {
    let (mut rt, everything) = (LazyRuntime::new(state(1, None)), Footprint::everything);
    let mut acts = vec![Act::RetryWith(Script(everything(), vec![])); MANY];
    acts.push(Act::Fail);
    submit_all(&mut rt, [Script(everything(), acts), Script(everything(), vec![])]);
    assert_eq!(rt.finish().unwrap_err().error().blocked(), MANY + 1);
}

#[test]
fn many_looks_at_the_state_behind_a_nested_failure() {
    let step = [Act::Submit(Set(0, 1)), Act::Submit(Get(0)), Act::Look(0)];
    let acts = [Act::Submit(Fail(0)), Act::Look(0)].into_iter().chain(step.into_iter().cycle());
    let mut rt = LazyRuntime::new(state(1, None));
    rt.run(Script(writes(0..1), acts.take(MANY).collect())).unwrap_err();
    assert!(rt.pending() > MANY / 2);
    rt.discard();
}

/// Every other cell, from `first`.
fn comb(first: usize) -> Footprint {
    (0..MANY / 2)
        .fold(Footprint::none(), |comb, at| comb.writes(CELLS, first + 2 * at..=first + 2 * at))
}

#[test]
fn many_ranges_in_one_footprint() {
    let mut rt = LazyRuntime::new(state(MANY, None));
    let nested = (0..MANY / 2).map(|at| Act::Submit(Mix(2 * at, 1))).collect();
    submit_all(&mut rt, [Script(comb(0), nested), Script(comb(1), vec![])]);
    submit_all(&mut rt, (0..MANY / 2).map(|at| Mix(2 * at + 1, 1)));
    assert!(!comb(0).conflicts_with(&comb(1)));
    rt.run(Script(comb(0), vec![])).unwrap();
    assert_eq!((rt.stats().forced, rt.pending()), (1 + MANY as u64 / 2, 1 + MANY / 2));
}

#[test]
fn many_small_rectangles() {
    for width in [1, 300, MANY] {
        let square = |at| {
            let (row, column) = (at / width * 2, at % width * 2);
            Footprint::none().writes_rect(CELLS, row..row + 2, column..column + 2)
        };
        let mut rt = LazyRuntime::new(state(1, None));
        submit_all(&mut rt, (0..MANY / 2).map(|at| Script(square(at), vec![])));
        for at in (0..MANY / 2).rev() {
            rt.state_for(&square(at)).unwrap();
            assert_eq!(rt.pending(), at);
        }
    }
}
