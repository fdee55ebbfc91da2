//! Batches whose members are named, to see exactly what ran and in which order.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{fmt, mem};

use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified};

use crate::cells::CELLS;

#[derive(Clone, Debug, Default)]
struct Call {
    name: &'static str,
    reads: Vec<usize>,
    writes: Vec<usize>,
    overwrites: Vec<usize>,
    goes_alone: bool,
    fails: bool,
}

fn call(name: &'static str, reads: &[usize], writes: &[usize]) -> Call {
    Call { name, reads: reads.to_vec(), writes: writes.to_vec(), ..Call::default() }
}

#[derive(Default)]
struct Log {
    ran: Vec<&'static str>,
    /// What the next batch leaves to be retried. Only its calls that do not fail are run.
    retries: Vec<Call>,
}

impl Reified for Call {
    fn effect(&self) -> Footprint {
        let all = self.reads.iter().fold(Footprint::none(), |all, &at| all.reads(CELLS, at..=at));
        let all = self.writes.iter().fold(all, |all, &at| all.writes(CELLS, at..=at));
        self.overwrites.iter().fold(all, |all, &at| all.overwrites(CELLS, at..=at))
    }

    fn is_pure(&self) -> bool {
        self.writes.is_empty() && self.overwrites.is_empty()
    }

    fn batch(&self) -> Option<u32> {
        (!self.goes_alone).then_some(0)
    }
}

impl Eval for Call {
    type State = Log;
    type Output = ();
    type Error = fmt::Error;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), fmt::Error> {
        if self.fails {
            return Err(fmt::Error);
        }
        cx.state().ran.push(self.name);
        Ok(())
    }

    fn eval_batch(calls: Vec<Self>, cx: &mut Context<'_, Self>) -> Vec<Result<(), fmt::Error>> {
        for retry in mem::take(&mut cx.state().retries) {
            cx.retry_with(retry);
        }
        calls.into_iter().map(|call| call.eval(cx)).collect()
    }
}

#[test]
fn a_search_ends_when_a_batch_takes_its_goal_along() {
    for fails in [false, true] {
        let mut rt = LazyRuntime::new(Log::default());
        for call in [
            call("first", &[], &[0]),
            Call { goes_alone: true, ..call("second", &[0], &[1]) },
            call("third", &[1], &[2]),
            Call { goes_alone: true, fails, ..call("fourth", &[2], &[3]) },
            call("fifth", &[3], &[4]),
            call("dead", &[4, 5], &[6]),
        ] {
            rt.submit(call).unwrap();
        }
        let unwanted = rt.delay(call("unwanted", &[6], &[])).unwrap();
        rt.submit(Call { overwrites: vec![6], ..call("hides", &[], &[]) }).unwrap();
        drop(unwanted);

        rt.run(call("goal", &[], &[5])).unwrap();
        assert_eq!(rt.state_unforced().ran, ["first", "second", "third", "hides", "goal"]);
        assert_eq!(rt.flush().is_err(), fails);
        rt.discard();
    }
}

fn ran_after_retries(calls: Vec<Call>, retries: Vec<Call>) -> Vec<&'static str> {
    let mut rt = LazyRuntime::new(Log { ran: Vec::new(), retries });
    calls.into_iter().for_each(|call| rt.submit(call).unwrap());
    rt.flush().unwrap_err();
    rt.clear_failures();
    rt.finish().unwrap().ran
}

fn failing(call: &Call) -> Call {
    Call { fails: true, ..call.clone() }
}

#[test]
fn the_precaution_of_a_call_that_succeeded_is_dropped() {
    let [a, b, c] = [call("a", &[], &[0]), call("b", &[], &[1]), call("c", &[], &[0, 1])];
    let calls = vec![failing(&a), failing(&b), c.clone()];
    assert_eq!(ran_after_retries(calls, vec![a, b, c]), ["c", "a", "b"]);
}

#[test]
fn a_joint_retry_keeps_its_place_though_a_later_call_has_its_footprint() {
    let [a, b] = [call("a", &[], &[0]), call("b", &[], &[1])];
    let [c, d] = [call("c", &[], &[0, 5]), call("d", &[], &[0, 1])];
    let calls = [&a, &b, &c, &d].map(failing).to_vec();
    let retries = vec![call("a and b", &[], &[0, 1]), c, d];
    assert_eq!(ran_after_retries(calls, retries), ["a and b", "c", "d"]);
}

thread_local!(static IS_EFFECT_BROKEN: Cell<bool> = const { Cell::new(false) });

#[derive(Debug, PartialEq)]
enum Family {
    Aunt,
    Parent,
    Child,
}

impl Reified for Family {
    fn effect(&self) -> Footprint {
        if IS_EFFECT_BROKEN.get() {
            resume_unwind(Box::new(()));
        }
        Footprint::none().writes(CELLS, 0..1)
    }

    fn batch(&self) -> Option<u32> {
        (*self != Self::Child).then_some(0)
    }
}

impl Eval for Family {
    type State = Vec<Self>;
    type Output = ();
    type Error = fmt::Error;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), fmt::Error> {
        let is_parent = self == Self::Parent;
        cx.state().push(self);
        if is_parent {
            cx.submit(Self::Child);
            IS_EFFECT_BROKEN.set(true);
        }
        Ok(())
    }
}

#[test]
fn a_nested_operation_whose_footprint_is_unknown_waits_behind_its_failed_batch() {
    let mut rt = LazyRuntime::new(Vec::new());
    rt.submit(Family::Aunt).unwrap();
    rt.submit(Family::Parent).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| rt.flush())).is_err());
    IS_EFFECT_BROKEN.set(false);
    rt.clear_failures();
    assert_eq!(rt.finish().unwrap(), [Family::Aunt, Family::Parent, Family::Child]);
}
