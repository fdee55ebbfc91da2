//! Batches: how many round trips, and whose failure is whose.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use lazy_effects::{Cause, Delayed, Inspect, LazyRuntime, Limits, Mode};

use crate::keys::Command::{self, *};
use crate::keys::{Replies, Store, key, store};

fn trips(rt: &LazyRuntime<Command>) -> &[usize] {
    &rt.state_unforced().trips
}

fn delay_all(
    rt: &mut LazyRuntime<Command>,
    commands: impl IntoIterator<Item = Command>,
) -> Vec<Delayed<Command>> {
    commands.into_iter().map(|command| rt.delay(command).unwrap()).collect()
}

#[test]
fn delayed_reads_share_a_trip_whichever_is_forced_first() {
    for first in [0, 250, 499] {
        let mut rt = LazyRuntime::new(Store {
            values: (0..500).map(|at| (key(at), at as i64)).collect(),
            ..Store::default()
        });
        let handles = delay_all(&mut rt, (0..500).map(|at| Get(key(at))));
        rt.resolve(&handles[first]).unwrap();
        assert!(handles.into_iter().map(|handle| rt.force(handle).unwrap()).eq(0..500));
        assert_eq!(trips(&rt), [500]);
    }
}

#[test]
fn a_strict_read_joins_the_writes_that_it_waits_for() {
    let mut rt = store();
    (0..500).for_each(|_| rt.submit(Add(key(0), 2)).unwrap());
    assert_eq!((rt.run(Get(key(0))).unwrap(), trips(&rt)), (1000, &[501][..]));
    assert!(rt.stats().to_string().contains("501 ran in 1 batch,"));

    rt.submit(Set(key(1), 1)).unwrap();
    assert_eq!((rt.run(Get(key(2))).unwrap(), trips(&rt)), (0, &[501, 2][..]));
}

#[test]
fn dead_and_unwanted_operations_join_no_batch() {
    let mut rt = store();
    drop(delay_all(&mut rt, (0..500).map(|at| Get(key(at)))));
    rt.flush().unwrap();
    assert!(trips(&rt).is_empty());

    drop(delay_all(&mut rt, [Get(key(0)), Set(key(1), 1), Set(key(1), 2), Get(key(1))]));
    assert_eq!((rt.run(Get(key(1))).unwrap(), trips(&rt)), (2, &[2][..]));
}

#[test]
fn what_waits_for_an_outsider_stays_behind() {
    let mut rt = store();
    let handles = delay_all(&mut rt, [Add(key(0), 1), Count, Add(key(1), 1), Get(key(2))]);
    assert!(rt.explain_op(&Get(key(0))).to_string().contains("Up to 2 more may go along"));
    assert_eq!((rt.run(Get(key(0))).unwrap(), trips(&rt)), (1, &[3][..]));
    assert_eq!(
        handles.iter().map(Delayed::is_ready).collect::<Vec<_>>(),
        [true, false, false, true]
    );
}

#[test]
fn the_limit_and_the_mode_bound_a_batch() {
    for (mode, limit, expected) in
        [(Mode::Lazy, 4, &[4, 4, 2][..]), (Mode::Lazy, 0, &[1; 10]), (Mode::Coarse, 4, &[1; 10])]
    {
        let mut rt = LazyRuntime::with_mode(Store::default(), mode);
        rt.set_limits(Limits::new().batch(limit));
        (0..9).for_each(|_| rt.submit(Add(key(0), 1)).unwrap());
        assert_eq!((rt.run(Get(key(0))).unwrap(), trips(&rt)), (9, expected));
    }
}

#[test]
fn an_error_in_the_middle_shifts_no_reply_and_holds_up_only_what_comes_later() {
    let mut rt = store();
    rt.submit(Set(key(0), 5)).unwrap();
    let (failing, line) = (rt.delay(Set(key(1), -1)).unwrap(), line!());
    let after = delay_all(&mut rt, [Get(key(0)), Get(key(1))]);
    assert_eq!(
        after.into_iter().map(|handle| rt.force(handle).unwrap()).collect::<Vec<_>>(),
        [5, 0]
    );
    assert_eq!(rt.force(failing).unwrap_err().first().issued_at().line(), line);
    rt.run(Get(key(1))).unwrap_err();
    assert_eq!((rt.failures().len(), trips(&rt)), (1, &[4][..]));
    rt.discard();
}

#[test]
fn a_wrong_count_or_a_panic_fails_them_all() {
    let garblers: [fn(&mut Replies); 3] = [
        |replies| replies.truncate(1),
        |replies| replies.push(Ok(0)),
        |_| resume_unwind(Box::new("lost")),
    ];
    for (garble, is_panic) in garblers.into_iter().zip([false, false, true]) {
        let mut rt = LazyRuntime::new(Store { garble: Some(garble), ..Store::default() });
        let handles = delay_all(&mut rt, [Set(key(0), 1), Get(key(1))]);
        let ending = catch_unwind(AssertUnwindSafe(|| rt.run(Add(key(2), 1)).unwrap_err()));
        assert_eq!(ending.is_err(), is_panic);
        assert!(handles.into_iter().all(|handle| handle.try_take().unwrap().is_err()));
        let is_expected = |cause: &Cause<_>| {
            matches!((cause, is_panic), (Cause::Batch(_), false) | (Cause::Panic(_), true))
        };
        assert_eq!(
            rt.clear_failures().iter().filter(|failure| is_expected(failure.cause())).count(),
            3
        );
    }
}

#[test]
fn a_profile_gives_each_line_its_share_and_no_advice() {
    let mut rt = store();
    rt.start_profile();
    (0..30).for_each(|at| rt.submit(Add(key(at), 1)).unwrap());
    (0..10).for_each(|at| rt.submit(Add(key(at), 1)).unwrap());
    rt.flush().unwrap();
    let mut rows = rt.finish_profile().by_line();
    rows.sort_by_key(|row| row.stats.batched);
    assert_eq!(
        rows.iter().map(|row| (row.stats.batched, row.advice)).collect::<Vec<_>>(),
        [(10, None), (30, None)]
    );
    assert_eq!(rows[0].time * 3, rows[1].time);
}

#[test]
fn many_that_can_never_go_together_take_linear_time() {
    let mut rt = store();
    (0..20_000)
        .for_each(|_| [Add(key(0), 1), Count].into_iter().for_each(|op| rt.submit(op).unwrap()));
    assert_eq!((rt.run(Get(key(0))).unwrap(), trips(&rt).iter().sum()), (20_000, 40_000));
}

#[test]
fn a_chain_that_had_to_wait_goes_in_one_trip_in_the_end() {
    let mut rt = store();
    rt.submit(Count).unwrap();
    for _ in 0..1000 {
        rt.submit(Add(key(0), 1)).unwrap();
        rt.run(Get(key(1))).unwrap();
    }
    rt.flush().unwrap();
    assert_eq!(trips(&rt)[1000..], [1, 1000]);
}

#[test]
fn a_handle_never_gets_the_result_of_an_earlier_one() {
    let (mut rt, mut kept) = (LazyRuntime::new(Store::default()), Vec::new());
    for round in 0..5 {
        rt.submit(Set("key".into(), round)).unwrap();
        let mut handles = delay_all(&mut rt, vec![Get("key".into()); 4]);
        assert!(!handles.iter().any(Delayed::is_ready));
        kept.extend(handles.pop());
        assert!(handles.into_iter().all(|handle| rt.force(handle).unwrap() == round));
    }
    assert!(kept.into_iter().map(|handle| rt.force(handle).unwrap()).eq(0..5));
}
