//! Laws 1 to 3: the same answers, from only what is needed.

use lazy_effects::{Cause, Footprint, Mode};

use crate::cells::Op::*;
use crate::cells::*;

#[test]
fn a_read_runs_its_dependencies_and_theirs_in_order() {
    let (mut rt, log) = runtime(4);
    submit_all(&mut rt, [Mix(0, 1), Mix(3, 1), Copy { from: 0, to: 1 }, Mix(2, 1), Mix(0, 9)]);
    assert_eq!(log.take(), []);
    assert_eq!(rt.run(Get(1)).unwrap(), 4);
    assert_eq!(log.take(), [Mix(0, 1), Copy { from: 0, to: 1 }, Get(1)]);
    assert_eq!(rt.pending(), 3);
    assert_eq!(finished(rt), [21, 4, 10, 13]);
}

#[test]
fn a_delayed_read_sees_the_state_as_of_its_place() {
    let (mut rt, log) = runtime(1);
    rt.submit(Mix(0, 1)).unwrap();
    let early = rt.delay(Get(0)).unwrap();
    rt.submit(Set(0, 50)).unwrap();
    let late = rt.delay(Get(0)).unwrap();
    assert_eq!(rt.force(late).unwrap(), 50);
    assert_eq!(log.take(), [Mix(0, 1), Get(0), Set(0, 50), Get(0)]);
    assert!(early.is_ready());
    assert_eq!(rt.force(early).unwrap(), 4);
    assert_eq!(log.take(), []);
}

#[test]
fn reads_do_not_force_each_other_nor_newer_writes() {
    let (mut rt, log) = runtime(2);
    let (_first, second) = (rt.delay(Sum(0..2)).unwrap(), rt.delay(Get(1)).unwrap());
    rt.submit(Mix(1, 0)).unwrap();
    assert_eq!(rt.force(second).unwrap(), 2);
    assert_eq!(log.take(), [Get(1)]);
}

#[test]
fn commute_excuses_a_conflict() {
    let (mut rt, log) = runtime(1);
    rt.submit(Add(0, 10)).unwrap();
    rt.run(Add(0, 100)).unwrap();
    assert_eq!(log.take(), [Add(0, 100)]);
    assert_eq!(finished(rt), [111]);
}

#[test]
fn commute_cannot_add_a_conflict() {
    let (mut rt, log) = runtime(2);
    rt.submit(Mix(0, 1)).unwrap();
    assert!(!lazy_effects::Reified::commute(&Mix(0, 1), &Get(1)));
    rt.run(Get(1)).unwrap();
    assert_eq!(log.take(), [Get(1)]);
}

#[test]
fn an_operation_on_everything_waits_for_all_and_all_wait_for_it() {
    let (mut rt, log) = runtime(2);
    let everything = Script(Footprint::everything(), vec![]);
    submit_all(&mut rt, [Mix(0, 1), everything.clone(), Mix(0, 2)]);
    rt.run(Get(1)).unwrap();
    assert_eq!(log.take(), [Mix(0, 1), everything, Get(1)]);
}

#[test]
fn an_operation_is_told_what_waits_for_it() {
    let (mut rt, log) = runtime(3);
    submit_all(&mut rt, [Mix(0, 1), Copy { from: 0, to: 1 }, Mix(2, 1)]);
    rt.state_for(&reads(1..2)).unwrap();
    rt.flush().unwrap();
    let demands: Vec<_> = log.take_with_demands().into_iter().map(|(_, demand)| demand).collect();
    assert_eq!(demands, [Some(reads(0..1).overwrites(CELLS, 1..2)), Some(reads(1..2)), None]);
}

#[test]
fn strict_mode_runs_at_once_and_coarse_mode_runs_all_on_any_read() {
    let program = [Set(0, 5), Set(0, 6), Scale(1..2, 2), Scale(1..2, 2)];
    let (mut rt, log) = runtime_in(Mode::Strict, 3);
    submit_all(&mut rt, program.clone());
    assert_eq!((log.take(), rt.pending()), (program.to_vec(), 0));

    let (mut rt, log) = runtime_in(Mode::Coarse, 3);
    submit_all(&mut rt, program.clone());
    assert_eq!(log.take(), []);
    rt.state_for(&reads(2..3)).unwrap();
    assert_eq!(log.take(), program);
}

#[test]
fn a_handle_works_only_with_its_own_runtime() {
    let ((mut one, _), (mut other, log)) = (runtime(1), runtime(1));
    let (foreign, _own) = (one.delay(Get(0)).unwrap(), other.delay(Mix(0, 1)).unwrap());
    assert!(matches!(other.force(foreign).unwrap_err().first().cause(), Cause::UnknownHandle));
    assert_eq!(log.take(), []);
}

#[test]
fn a_result_outlives_the_runtime() {
    let (mut rt, _) = runtime(1);
    let handle = rt.delay(Mix(0, 1)).unwrap().try_take().unwrap_err();
    drop(rt);
    assert_eq!(handle.try_take().unwrap().unwrap(), 4);
}

#[test]
fn the_settled_range_ends_at_pending_writes() {
    let (mut rt, _) = runtime(20);
    submit_all(&mut rt, [Mix(2, 1), Sum(0..20), Negate(10..15)]);
    assert_eq!(rt.settled_around(CELLS, 5), 3..10);
    assert!(rt.settled_around(CELLS, 12).is_empty());
}

#[test]
fn a_closure_runs_as_an_operation_would_and_may_borrow() {
    let ((mut rt, log), mut seen) = (runtime(2), Vec::new());
    submit_all(&mut rt, [Mix(0, 1), Mix(1, 1)]);
    rt.run_with("Look", &reads(0..1), |cx| {
        seen.extend(cx.state().0.range(0..1).to_vec());
        Ok(())
    })
    .unwrap();
    assert_eq!((seen, log.take()), (vec![4], vec![Mix(0, 1)]));

    rt.run_with("Spoil", &writes(0..1), |_| Err::<(), _>(Broken(0))).unwrap_err();
    assert_eq!(rt.run(Get(0)).unwrap_err().first().operation(), "Spoil");
    rt.discard();
}
