//! Law 5.

use lazy_effects::Inspect;

use crate::cells::Op::*;
use crate::cells::*;

#[test]
fn a_merge_moves_past_what_it_commutes_with() {
    let (mut rt, log) = runtime(3);
    submit_all(&mut rt, [Scale(0..2, 2), Mix(2, 1), Scale(0..2, 5)]);
    assert_eq!((rt.pending(), rt.stats().merged), (2, 1));
    assert_eq!(finished(rt), [10, 20, 10]);
    assert_eq!(log.take(), [Scale(0..2, 10), Mix(2, 1)]);
}

#[test]
fn it_stops_at_the_first_entry_that_it_does_not_commute_with() {
    let (mut rt, _) = runtime(2);
    submit_all(&mut rt, [Scale(0..2, 2), Get(1), Scale(0..2, 5)]);
    assert_eq!(rt.pending(), 3);
}

#[test]
fn the_result_merges_further_back() {
    let (mut rt, log) = runtime(2);
    submit_all(&mut rt, [Scale(0..2, 3), Negate(0..2), Negate(0..2)]);
    rt.flush().unwrap();
    assert_eq!(log.take(), [Scale(0..2, 3)]);
}

#[test]
fn the_result_runs_once_it_is_strict() {
    let (mut rt, log) = runtime(2);
    submit_all(&mut rt, [Mix(0, 1), Mix(1, 1), Scale(0..1, 40)]);
    assert_eq!(log.take(), []);
    rt.submit(Scale(0..1, 40)).unwrap();
    assert_eq!(log.take(), [Mix(0, 1), Scale(0..1, 1600)]);
}

#[test]
fn nothing_merges_with_an_operation_whose_result_is_awaited() {
    let (mut rt, _) = runtime(1);
    rt.submit(Scale(0..1, 2)).unwrap();
    let handle = rt.delay(Scale(0..1, 3)).unwrap();
    rt.submit(Scale(0..1, 5)).unwrap();
    assert_eq!(rt.pending(), 3);

    rt.force(handle).unwrap();
    drop(rt.delay(Scale(0..1, 7)).unwrap());
    rt.submit(Scale(0..1, 2)).unwrap();
    assert_eq!(rt.pending(), 1);
    assert_eq!(finished(rt), [420]);
}

#[test]
fn amending_is_a_merge_without_the_newer_operation() {
    let (mut rt, log) = runtime(2);
    let triple = |older: &mut Op| {
        let Scale(_, factor) = older else { return false };
        *factor *= 3;
        true
    };
    assert!(!rt.amend(&writes(0..2), triple).unwrap());
    rt.submit(Scale(0..2, 200)).unwrap();
    assert!(rt.amend(&writes(0..2), triple).unwrap());
    assert_eq!(log.take(), []);
    assert!(rt.amend(&writes(0..2), triple).unwrap());
    assert_eq!(log.take(), [Scale(0..2, 1800)]);
}

#[test]
fn a_call_that_merges_into_held_up_work_is_kept_and_says_so() {
    let (mut rt, _) = runtime(1);
    submit_all(&mut rt, [Fail(0), Scale(0..1, 40), Scale(0..1, 40)]);
    assert_eq!(rt.clear_failures().len(), 1);
    assert_eq!(finished(rt), [1600]);
}
