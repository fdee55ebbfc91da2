//! With failures about, ten times the calls must still take little more than ten times the steps.

use std::fmt;

use crate::object::Objects;
use crate::trace::assert_linear;
use crate::{Context, Delayed, Eval, Footprint, LazyRuntime, Limits, Reified, Resource};

const KEYS: Resource = Resource::new(0);

/// Each batch tries a bounded number of the calls that are held up. Fewer calls than this do not
/// reach that bound, and so are cheaper each.
const ENOUGH_HELD_UP: usize = 1000;

/// One in ten fails.
#[derive(Debug)]
enum Op {
    Get(usize),
    /// It leaves itself to be tried again.
    Set(usize),
}

impl Reified for Op {
    fn effect(&self) -> Footprint {
        match self {
            Self::Get(key) => Footprint::none().reads_key(KEYS, key),
            Self::Set(key) => Footprint::none().writes_key(KEYS, key),
        }
    }

    fn is_pure(&self) -> bool {
        matches!(self, Self::Get(_))
    }

    fn batch(&self) -> Option<u32> {
        Some(0)
    }
}

impl Eval for Op {
    type State = ();
    type Output = ();
    type Error = fmt::Error;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), fmt::Error> {
        match self {
            Self::Get(key) | Self::Set(key) if key % 10 != 7 => return Ok(()),
            Self::Get(_) => {}
            Self::Set(_) => cx.retry_with(self),
        }
        Err(fmt::Error)
    }
}

fn in_batches_of_ten() -> LazyRuntime<Op> {
    let mut rt = LazyRuntime::new(());
    rt.set_limits(Limits::new().batch(10));
    rt
}

fn delay_gets(rt: &mut LazyRuntime<Op>, n: usize) -> Vec<Delayed<Op>> {
    (0..n).map(|key| rt.delay(Op::Get(key)).unwrap()).collect()
}

#[test]
fn a_search_goes_on_after_a_batch_with_a_failure() {
    assert_linear(200, |n| {
        let mut rt = in_batches_of_ten();
        let handles = delay_gets(&mut rt, n);
        rt.state_for(&Footprint::none().writes(KEYS, ..)).unwrap();
        assert!(handles.iter().all(Delayed::is_ready));
        rt.discard();
    });
}

#[test]
fn a_flush_goes_on_after_a_batch_with_retries() {
    assert_linear(ENOUGH_HELD_UP, |n| {
        let mut rt = in_batches_of_ten();
        (0..2 * n).for_each(|key| rt.submit(Op::Set(key % n)).unwrap());
        assert_eq!(rt.flush().unwrap_err().failures().len(), n / 10);
        rt.discard();
    });
}

#[test]
fn handles_are_forced_among_standing_failures() {
    assert_linear(ENOUGH_HELD_UP, |n| {
        let mut rt = in_batches_of_ten();
        (0..n).for_each(|key| rt.submit(Op::Set(key)).unwrap());
        let results = delay_gets(&mut rt, n).into_iter().map(|handle| rt.force(handle));
        assert!(results.filter(Result::is_err).count() >= n / 20);
        rt.discard();
    });
}

#[test]
fn handles_are_dropped_among_standing_failures() {
    assert_linear(200, |n| {
        let mut rt = in_batches_of_ten();
        for key in 0..n {
            rt.run(Op::Set(10 * key + 7)).unwrap_err();
            let held_up = rt.delay(Op::Get(10 * key + 7)).unwrap();
            rt.resolve(&held_up).unwrap_err();
        }
        rt.discard();
    });
}

#[test]
fn objects_are_dropped_among_standing_failures() {
    assert_linear(200, |n| {
        let objects = Objects::new();
        for _ in 0..n {
            let number = objects.try_call((), |()| "x".parse::<u32>()).unwrap();
            objects.call(&number, |number| number + 1).try_into_inner().unwrap_err();
        }
        assert_eq!(objects.clear_failures().len(), n);
    });
}

#[test]
fn the_needed_calls_are_found_once() {
    assert_linear(200, |n| {
        let mut rt = LazyRuntime::new(());
        rt.set_limits(Limits::new().batch(10).batch_only_needed(true));
        (0..n).for_each(|call| rt.submit(Op::Set(call % 2)).unwrap());
        let handles = delay_gets(&mut rt, 2);
        rt.force_all(handles).unwrap();
        assert_eq!(rt.current_stats().batches as usize, n / 10 + 1);
    });
}

#[test]
fn so_are_those_that_come_one_at_a_time() {
    assert_linear(200, |n| {
        let mut rt = LazyRuntime::new(());
        let write_and_read = |_| {
            rt.submit(Op::Set(0)).unwrap();
            let handle = rt.delay(Op::Get(0)).unwrap();
            rt.need([&handle].into_iter());
            handle
        };
        let handles = Vec::from_iter((0..n).map(write_and_read));
        assert_eq!(rt.force_all(handles).unwrap().len(), n);
    });
}

#[test]
fn a_call_on_a_long_list_of_objects_is_linear() {
    assert_linear(200, |n| {
        let objects = Objects::new();
        let make = || Vec::from_iter((0..n).map(|at| objects.call((), move |()| at)));
        let (read, mut changed) = (make(), make());
        let sum = objects.call(&read[..], |all| all.into_iter().sum::<usize>());
        let count = objects.call(make(), |all| all.len());
        objects.update(Vec::from_iter(&mut changed), |_| ());
        drop((read, changed));
        assert_eq!((sum.into_inner(), count.into_inner()), (n * (n - 1) / 2, n));
        assert_eq!(objects.stats().dropped as usize, n + 1);
    });
}
