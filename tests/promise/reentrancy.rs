use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use lazy_effects::promise::{
    ForceError, Promise, delay, delay_repeatable, eager, lazy, lazy_repeatable,
};

/// Makes a promise whose body can reach it.
fn knot<T>(
    make: impl FnOnce(Box<dyn Fn() -> Promise<T>>) -> Promise<T>,
) -> Rc<OnceCell<Promise<T>>> {
    let cell = Rc::new(OnceCell::<Promise<T>>::new());
    let weak = Rc::downgrade(&cell);
    let _ =
        cell.get_or_init(|| make(Box::new(move || weak.upgrade().unwrap().get().unwrap().clone())));
    cell
}

#[test]
fn r1_the_innermost_run_wins() {
    let (runs, limit) = (Rc::new(Cell::new(0)), Rc::new(Cell::new(5)));
    let (n, bound) = (Rc::clone(&runs), Rc::clone(&limit));
    let p = knot(|this| {
        delay_repeatable(move || {
            n.set(n.get() + 1);
            if n.get() > bound.get() { n.get() } else { *this().force() }
        })
    });
    assert_eq!(*p.get().unwrap().force(), 6);
    limit.set(10);
    assert_eq!((*p.get().unwrap().force(), runs.get()), (6, 6));
}

#[test]
fn r2_the_second_run_finishes_first() {
    let runs = Rc::new(Cell::new(0));
    let counted = Rc::clone(&runs);
    let p = knot(|this| {
        delay_repeatable(move || {
            if counted.replace(counted.get() + 1) == 0 { *this().force() } else { "second" }
        })
    });
    assert_eq!((*p.get().unwrap().force(), runs.get()), ("second", 2));
}

#[test]
fn r3_later_completions_are_discarded() {
    for is_lazy in [false, true] {
        let count = Rc::new(Cell::new(5));
        let n = Rc::clone(&count);
        let p = knot(|this| {
            let body = move || {
                if n.get() > 0 {
                    n.set(n.get() - 1);
                    this().force();
                    n.set(n.get() + 2);
                }
                n.get()
            };
            if is_lazy { lazy_repeatable(move || eager(body())) } else { delay_repeatable(body) }
        });
        assert_eq!((count.get(), *p.get().unwrap().force(), count.get()), (5, 0, 10));
    }
}

#[test]
fn re_entering_a_one_shot_body_is_an_error() {
    let p = knot(|this| delay(move || this().try_force().err()));
    assert_eq!(p.get().unwrap().force(), &Some(ForceError::Cycle));
}

#[test]
fn a_promise_that_steps_to_itself_is_an_error() {
    for p in [knot::<u8>(lazy), knot(|this| lazy(|| lazy(this)))] {
        assert_eq!(p.get().unwrap().try_force(), Err(ForceError::Cycle));
    }
}
