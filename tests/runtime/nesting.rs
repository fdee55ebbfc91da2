//! Law 4: nested operations take their parent's place.

use lazy_effects::{Cause, Context, Eval, LazyRuntime, Mode, Reified};

use crate::cells::Act::{Look, Run, Submit};
use crate::cells::Op::*;
use crate::cells::*;

#[test]
fn only_the_needed_nested_operations_run() {
    let (mut rt, log) = runtime(5);
    rt.submit(Sweep(0..5)).unwrap();
    assert_eq!(rt.run(Get(1)).unwrap(), 4);
    assert_eq!(log.take(), [Sweep(0..5), Sweep(1..5), Get(1)]);
    assert_eq!(rt.pending(), 1);
}

#[test]
fn they_come_before_what_followed_the_parent() {
    let (mut rt, _) = runtime(3);
    submit_all(&mut rt, [Sweep(0..3), Mix(2, 1)]);
    rt.run(Get(0)).unwrap();
    assert_eq!(finished(rt), [2, 4, 3 * 2 * 3 + 1]);
}

#[test]
fn the_state_shows_what_was_submitted_before() {
    let (mut rt, _) = runtime(3);
    let script = Script(writes(0..3), vec![Submit(Sweep(0..3)), Look(2), Submit(Set(2, 0))]);
    assert_eq!(rt.run(script).unwrap(), 6);
    assert_eq!(rt.pending(), 1);
}

#[test]
fn a_nested_run_forces_only_what_it_depends_on() {
    let (mut rt, log) = runtime(4);
    let acts = vec![Submit(Sweep(0..3)), Submit(Mix(3, 1)), Run(Get(0))];
    assert_eq!(rt.run(Script(writes(0..4), acts)).unwrap(), 2);
    assert_eq!(log.take()[1..], [Sweep(0..3), Get(0)]);
    assert_eq!(finished(rt), [2, 4, 6, 13]);
}

#[test]
fn one_that_leaves_the_parents_footprint_is_an_error_and_does_not_run() {
    for mode in [Mode::Strict, Mode::Lazy] {
        for (footprint, act) in [
            (writes(0..1), Submit(Set(1, 0))),
            (writes(0..1), Run(Get(1))),
            (reads(0..2), Submit(Set(1, 0))),
            (writes(0..1).writes(CELLS, 2..3), Submit(Fill(0..3, 0))),
        ] {
            let (mut rt, log) = runtime_in(mode, 3);
            let error = rt.run(Script(footprint, vec![act])).unwrap_err();
            assert!(matches!(error.first().cause(), Cause::Escaped { .. }), "{error}");
            assert_eq!(log.take().len(), 1);
            assert_eq!(rt.discard().0.into_vec(), [1, 2, 3]);
        }
    }
}

#[test]
fn adjoining_accesses_of_the_parent_count_together() {
    let (mut rt, _) = runtime(3);
    rt.run(Script(writes(1..3).writes(CELLS, 0..1), vec![Submit(Fill(0..3, 7))])).unwrap();
    assert_eq!(finished(rt), [7, 7, 7]);
}

#[test]
fn an_operation_that_overtakes_another_runs_whole() {
    let (mut rt, log) = runtime(1);
    rt.submit(Add(0, 10)).unwrap();
    rt.run(Subtract(0, 3)).unwrap();
    assert_eq!(log.take(), [Subtract(0, 3), Add(0, 3), Negate(0..1)]);
    assert_eq!(finished(rt), [8]);
}

#[test]
fn a_split_keeps_a_narrow_read_narrow_down_a_pipeline() {
    let (mut rt, log) = runtime(100);
    submit_all(&mut rt, [Negate(0..100), Negate(0..90), Negate(0..80)]);
    assert_eq!(rt.run(Sum(10..12)).unwrap(), -23);
    assert_eq!(log.take(), [Negate(10..12), Negate(10..12), Negate(10..12), Sum(10..12)]);
}

#[test]
fn a_read_waits_for_what_a_strict_nested_operation_leaves() {
    #[derive(Debug)]
    enum Sign {
        Outer,
        /// Strict, and commutes with a read although its parts do not.
        NegateTwice,
        Negate,
        Read,
    }

    impl Reified for Sign {
        fn is_strict(&self) -> bool {
            matches!(self, Self::NegateTwice)
        }

        fn commute(&self, newer: &Self) -> bool {
            matches!((self, newer), (Self::NegateTwice, Self::Read))
        }
    }

    impl Eval for Sign {
        type State = i64;
        type Output = i64;
        type Error = Broken;

        fn eval(self, cx: &mut Context<'_, Self>) -> Result<i64, Broken> {
            let value = *cx.state();
            *cx.state() = if matches!(self, Self::Outer | Self::Read) { value } else { -value };
            match self {
                Self::Outer => cx.submit(Self::NegateTwice),
                Self::NegateTwice => cx.submit(Self::Negate),
                Self::Negate | Self::Read => {}
            }
            Ok(value)
        }
    }

    let mut rt = LazyRuntime::new(1);
    rt.submit(Sign::Outer).unwrap();
    assert_eq!(rt.run(Sign::Read).unwrap(), 1);
}

#[test]
fn a_nested_run_does_not_read_past_a_failure() {
    let failing = || Submit(Fail(0));
    let inner = || Run(Script(writes(0..1), vec![failing(), Look(0)]));
    for mode in [Mode::Strict, Mode::Coarse, Mode::Lazy] {
        for first in [failing(), inner()] {
            let (mut rt, log) = runtime_in(mode, 2);
            let script = Script(writes(0..2), vec![first, Run(Get(0)), Submit(Set(1, 0))]);
            let error = rt.run(script).unwrap_err();
            assert_eq!((error.failures().len(), error.first().operation()), (1, "Fail"));
            assert_eq!(log.take().last(), Some(&Fail(0)));
            rt.discard();
        }
    }
}

#[test]
fn a_nested_run_goes_on_beside_a_failure_that_it_does_not_depend_on() {
    let (mut rt, _) = runtime(2);
    assert_eq!(rt.run(Script(writes(0..2), vec![Submit(Fail(0)), Run(Get(1))])).unwrap(), 2);
    assert_eq!(rt.finish().unwrap_err().error().first().operation(), "Fail");
}
