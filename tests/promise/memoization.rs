use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use lazy_effects::array::{ArrayOp, ELEMENTS, Order};
use lazy_effects::promise::{ForceError, Promise, Stream, delay, delay_repeatable, lazy};
use lazy_effects::share::Cells;
use lazy_effects::{Inspect, LazyRuntime};

fn logged<T>(runs: &Rc<Cell<u32>>, value: T) -> impl FnOnce() -> T + use<T> {
    let runs = Rc::clone(runs);
    move || {
        runs.set(runs.get() + 1);
        value
    }
}

#[test]
fn m1_and_m2_a_body_runs_once() {
    let runs = Rc::default();
    let (one, two) = (delay(logged(&runs, 1)), delay(logged(&runs, 2)));
    assert_eq!((one.get(), runs.get()), (None, 0));
    assert_eq!((one.force(), one.clone().force(), runs.get()), (&1, &1, 1));
    assert_eq!((two.force() + two.force(), runs.get()), (4, 2));
}

#[test]
fn m3_a_chain_shares_one_result() {
    let runs = Rc::default();
    let r = delay(logged(&runs, 1));
    let s = lazy(logged(&Rc::default(), r.clone()));
    let t = lazy(|| s);
    assert_eq!((t.force(), r.get(), r.force(), runs.get()), (&1, Some(&1), &1, 1));
}

#[test]
fn m4_a_streams_cells_are_computed_once() {
    fn ones(runs: Rc<Cell<u32>>) -> Stream<u32> {
        Stream::delay(move || Some((logged(&runs, 1)(), ones(runs))))
    }
    let runs = Rc::default();
    let stream = ones(Rc::clone(&runs));
    let heads = [(); 2].map(|()| *stream.clone().skip(4).force().unwrap().0);
    assert_eq!((heads, runs.get()), ([1, 1], 5));
}

#[test]
fn streams_end() {
    let stream = Stream::cons(0, Stream::new(1..4));
    assert!(stream.clone().map(|n| n * 2).take(9).into_iter().eq([0, 2, 4, 6]));
    assert!(stream.clone().take(2).into_iter().eq([0, 1]));
    assert_eq!(
        (stream.clone().nth(4).force(), stream.filter(|_| false).force().is_none()),
        (&None, true)
    );
}

#[test]
fn a_panic_poisons_a_one_shot_body_and_all_that_share_it() {
    let inner: Promise<u8> = delay(|| panic!("no value"));
    let outer = lazy(logged(&Rc::default(), inner.clone()));
    catch_unwind(AssertUnwindSafe(|| outer.force())).unwrap_err();
    assert_eq!([outer.try_force(), inner.try_force()], [Err(ForceError::Poisoned); 2]);
}

#[test]
fn a_repeatable_body_is_tried_again_after_a_panic() {
    let is_first = Cell::new(true);
    let promise = delay_repeatable(move || assert!(!is_first.replace(false)));
    catch_unwind(AssertUnwindSafe(|| promise.force())).unwrap_err();
    assert_eq!(promise.try_force(), Ok(&()));
}

#[test]
fn a_delayed_operation_is_a_promise() {
    let rt = Rc::new(RefCell::new(LazyRuntime::new(Cells::new(ELEMENTS, vec![3, 1, 2]))));
    let read = |at| {
        let handle = rt.borrow_mut().delay(ArrayOp::read(at)).unwrap();
        Promise::from_delayed(&rt, handle)
    };
    let before = read(0);
    rt.borrow_mut().submit(ArrayOp::bubble_sort(0..3, Order::natural())).unwrap();
    let (least, greatest) = (read(0), read(2));
    assert_eq!(least.clone().force().as_ref().unwrap(), &Some(1));
    assert_eq!(rt.borrow().stats().forced, 3);

    let borrowed = rt.borrow();
    assert_eq!(before.force().as_ref().unwrap(), &Some(3));
    drop(borrowed);
    drop(rt);
    assert_eq!(greatest.force().as_ref().unwrap(), &Some(3));
}
