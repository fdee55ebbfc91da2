//! Law 9.

use lazy_effects::{Evict, Inspect, Limits};

use crate::cells::Op::*;
use crate::cells::*;

#[test]
fn a_full_trace_runs_the_oldest_or_the_newest() {
    for (evict, expected) in
        [(Evict::Oldest, [Mix(0, 1), Mix(1, 1)]), (Evict::Newest, [Mix(2, 1), Mix(3, 1)])]
    {
        let (mut rt, log) = runtime(4);
        rt.set_limits(Limits::new().entries(2).evict(evict));
        submit_all(&mut rt, (0..4).map(|at| Mix(at, 1)));
        assert_eq!((log.take(), rt.pending(), rt.stats().evicted), (expected.to_vec(), 2, 2));
    }
}

#[test]
fn reported_bytes_are_bounded_too() {
    let (mut rt, log) = runtime(30);
    rt.set_limits(Limits::new().bytes(25));
    submit_all(&mut rt, [Fill(0..10, 1), Fill(10..20, 1), Fill(20..30, 1)]);
    assert_eq!((log.take(), rt.stats().pending_bytes), (vec![Fill(0..10, 1)], 20));
}

#[test]
fn a_failure_on_eviction_waits_to_be_reported() {
    let (mut rt, _) = runtime(3);
    rt.set_limits(Limits::new().entries(2));
    submit_all(&mut rt, [Fail(0), Mix(1, 1), Mix(2, 1)]);
    assert_eq!(rt.finish().unwrap_err().into_state().0.into_vec(), [1, 7, 10]);
}

#[test]
fn work_behind_a_failure_cannot_grow_without_bound() {
    let (mut rt, _) = runtime(2);
    rt.set_limits(Limits::new().entries(5));
    rt.submit(Fail(0)).unwrap();
    let accepted = (0..100).filter(|_| rt.submit(Mix(0, 0)).is_ok()).count();
    assert_eq!((accepted, rt.pending()), (5, 5));
    rt.submit(Mix(1, 1)).unwrap();
    rt.clear_failures();
    assert_eq!(finished(rt), [243, 7]);
}
