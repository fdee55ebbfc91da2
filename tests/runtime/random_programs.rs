//! Lazy equals strict, on random programs forced in random orders.

use lazy_effects::inspect::Stats;
use lazy_effects::{Evict, Inspect, LazyRuntime, Limits, Mode};
use rand::RngExt;

use crate::cells::{Op, finished, random_op, state};
use crate::patterns::rng;

const LEN: usize = 8;

/// Runs one seed's program, and returns its results and its final cells.
fn outcome(seed: u64, mode: Mode, limits: Limits) -> (Vec<i64>, Vec<i64>) {
    let (rng, mut rt) = (&mut rng(seed), LazyRuntime::with_mode(state(LEN, None), mode));
    rt.set_limits(limits);
    let (mut results, mut handles) = (Vec::new(), Vec::new());
    for _ in 0..rng.random_range(1..80) {
        let op = random_op(rng, 0..LEN, 2);
        match rng.random_range(0..20) {
            0 => results.push(rt.run(op).unwrap()),
            1..4 => handles.push(rt.delay(op).unwrap()),
            4..7 if !handles.is_empty() => {
                let handle = handles.swap_remove(rng.random_range(0..handles.len()));
                results.extend(rng.random_ratio(2, 3).then(|| rt.force(handle).unwrap()));
            }
            _ => rt.submit(op).unwrap(),
        }
        let Stats { submitted, nested, split, .. } = rt.stats();
        assert_eq!(
            submitted + nested,
            rt.stats().ran() + rt.stats().avoided() + split,
            "seed {seed}"
        );
    }
    (results, finished(rt))
}

#[test]
fn every_mode_and_limit_gives_the_strict_answers() {
    let tight = Limits::new().entries(4).bytes(6);
    for seed in 0..1000 {
        let strict = outcome(seed, Mode::Strict, Limits::new());
        for (mode, limits) in [
            (Mode::Lazy, Limits::new()),
            (Mode::Coarse, Limits::new()),
            (Mode::Lazy, tight),
            (Mode::Lazy, tight.evict(Evict::Newest)),
        ] {
            assert_eq!(outcome(seed, mode, limits), strict, "seed {seed}, {mode}, {limits:?}");
        }
    }
}

/// A failing operation here changes nothing, so once every failure is cleared, the cells must be
/// those of the program without them.
#[test]
fn failures_hold_work_up_but_lose_none() {
    for seed in 0..1000 {
        let rng = &mut rng(seed);
        let mut rt = LazyRuntime::new(state(LEN, None));
        let mut strict = LazyRuntime::with_mode(state(LEN, None), Mode::Strict);
        let (mut failing, mut reported) = (Vec::new(), 0);
        for _ in 0..40 {
            let op = random_op(rng, 0..LEN, 1);
            let submitted = rt.stats().submitted;
            match rng.random_range(0..12) {
                0 => failing.push(rt.delay(Op::Fail(rng.random_range(0..LEN))).unwrap()),
                1 => reported += rt.clear_failures().len(),
                2 => drop(rt.flush()),
                choice => {
                    let result = if choice < 5 {
                        rt.run(op.clone()).ok()
                    } else {
                        rt.submit(op.clone()).ok().and(None)
                    };
                    // An operation that was refused is not part of the program.
                    if rt.stats().submitted > submitted {
                        let expected = strict.run(op).unwrap();
                        assert!(result.is_none_or(|result| result == expected), "seed {seed}");
                    }
                }
            }
        }
        while rt.flush().is_err() {
            reported += rt.clear_failures().len();
        }
        assert_eq!(reported, failing.len(), "seed {seed}");
        assert_eq!(finished(rt), finished(strict), "seed {seed}");
    }
}

#[test]
#[cfg(feature = "check")]
fn the_checker_agrees() {
    use lazy_effects::check::{Checker, Dice};
    let op = |dice: &mut Dice| random_op(&mut rng(dice.below(1 << 30) as u64), 0..3, 2);
    Checker::new(|| state(3, None), op, |a, b| a.0.range(..) == b.0.range(..)).assert();
}
