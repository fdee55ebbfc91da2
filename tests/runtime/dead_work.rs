//! Law 6.

use lazy_effects::Inspect;

use crate::cells::Op::*;
use crate::cells::*;

/// What runs in all, when the program is flushed and when it is read.
fn assert_runs(program: &[Op], expected: &[Op]) {
    for by_reading in [false, true] {
        let (mut rt, log) = runtime(2000);
        submit_all(&mut rt, program.iter().cloned());
        if by_reading {
            rt.state_for(&writes(0..2000)).unwrap();
        }
        rt.flush().unwrap();
        assert_eq!(log.take(), expected);
    }
}

#[test]
fn an_overwrite_drops_the_writes_before_it_at_once() {
    let (mut rt, _) = runtime(3);
    submit_all(&mut rt, [Set(0, 1), Mix(0, 1), Mix(1, 1), Negate(1..3), Fill(0..3, 9)]);
    assert_eq!((rt.pending(), rt.stats().dropped), (1, 4));
}

#[test]
fn several_overwrites_hide_a_write_together() {
    assert_runs(&[Sweep(0..4), Fill(0..2, 1), Fill(2..4, 1)], &[Fill(0..2, 1), Fill(2..4, 1)]);
    let sets: Vec<_> = (0..1000).map(|at| Set(at, 0)).collect();
    assert_runs(&[&[Scale(0..1000, 2)], &sets[..]].concat(), &sets);
}

#[test]
fn a_write_that_is_read_or_only_partly_hidden_lives() {
    for program in [
        &[Mix(0, 1), Get(0), Set(0, 5)][..],
        &[Scale(0..3, 2), Fill(0..2, 1)],
        &[Mix(0, 1), Copy { from: 0, to: 0 }],
        &[Get(0), Set(0, 5)],
    ] {
        assert_runs(program, program);
    }
}

#[test]
fn dropping_a_reader_frees_the_writer_before_it() {
    assert_runs(
        &[Mix(0, 1), Copy { from: 0, to: 1 }, Set(0, 5), Set(1, 5)],
        &[Set(0, 5), Set(1, 5)],
    );
}

#[test]
fn a_handle_keeps_a_write_alive_for_as_long_as_it_is_held() {
    for is_held in [true, false] {
        let (mut rt, log) = runtime(1);
        let handle = rt.delay(Mix(0, 1)).unwrap();
        rt.submit(Set(0, 5)).unwrap();
        let _held = is_held.then_some(handle);
        rt.flush().unwrap();
        assert_eq!(log.take().contains(&Mix(0, 1)), is_held);
    }
}

#[test]
fn an_overwrite_that_runs_at_once_drops_too() {
    let (mut rt, log) = runtime(2);
    submit_all(&mut rt, [Mix(0, 1), Mix(0, 2), Mix(1, 1)]);
    rt.run(Set(0, 5)).unwrap();
    assert_eq!((log.take(), rt.pending()), (vec![Set(0, 5)], 1));
}

#[test]
fn an_overwrite_that_is_refused_drops_nothing() {
    let (mut rt, _) = runtime(2);
    submit_all(&mut rt, [Mix(0, 1), Script(writes(1..3), vec![Act::Fail])]);
    rt.run(Fill(0..2, 0)).unwrap_err();
    rt.clear_failures();
    assert_eq!(finished(rt), [4, 2]);
}

#[test]
fn what_is_left_of_a_dead_write_does_not_outlive_the_overwrite() {
    let (mut rt, _) = runtime(3);
    submit_all(&mut rt, [Negate(1..3), Fill(1..2, 14)]);
    rt.run(Copy { from: 1, to: 2 }).unwrap();
    assert_eq!(finished(rt), [1, 14, 14]);
}

#[test]
fn a_nested_operation_can_be_dead() {
    assert_runs(&[Sweep(0..9), Fill(1..9, 0)], &[Sweep(0..9), Fill(1..9, 0)]);
}

#[test]
fn a_pure_operation_runs_only_while_its_handle_is_held() {
    assert_runs(&[Mix(0, 1), Peek(0), Set(0, 5)], &[Set(0, 5)]);
    for by_writing in [false, true] {
        let (mut rt, log) = runtime(2);
        let (kept, dropped) = (rt.delay(Peek(0)).unwrap(), rt.delay(Peek(1)).unwrap());
        drop(dropped);
        if by_writing { rt.state_for(&writes(0..2)).map(drop) } else { rt.flush() }.unwrap();
        assert_eq!((log.take(), rt.force(kept).unwrap(), rt.pending()), (vec![Peek(0)], 1, 0));
    }
}

#[test]
fn dropping_a_pure_read_frees_the_write_that_it_kept_alive() {
    let (mut rt, log) = runtime(1);
    rt.submit(Mix(0, 1)).unwrap();
    let handle = rt.delay(Peek(0)).unwrap();
    rt.submit(Set(0, 5)).unwrap();
    drop(handle);
    rt.flush().unwrap();
    assert_eq!(log.take(), [Set(0, 5)]);
}

#[test]
fn work_can_be_withdrawn_only_while_nothing_pending_needs_it() {
    let (mut rt, _) = runtime(3);
    submit_all(&mut rt, [Scale(0..2, 2), Copy { from: 1, to: 2 }]);
    let mut withdraw = |at, is_dead| rt.withdraw(&writes(at..at + 1), |_, _| is_dead);
    assert_eq!([withdraw(0, true), withdraw(2, false)], [None, None]);
    assert_eq!(withdraw(2, true), Some(Copy { from: 1, to: 2 }));
    assert_eq!(withdraw(0, true), Some(Scale(0..2, 2)));

    let _handle = rt.delay(Mix(0, 1)).unwrap();
    assert_eq!((rt.withdraw(&writes(0..1), |_, _| true), rt.stats().dropped), (None, 2));
}
