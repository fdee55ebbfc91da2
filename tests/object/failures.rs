//! A call that fails or panics loses no object, and frees none twice.

use std::num::ParseIntError;

use lazy_effects::object::Objects;
use lazy_effects::{Cause, Mode};

use crate::{ALIVE, number, panic_of};

#[test]
fn an_error_names_the_line_that_issued_the_call() {
    let objects = Objects::new();
    let text = objects.insert("x");
    let (parsed, line) = (objects.try_call(&text, |text| text.parse::<u8>()).unwrap(), line!());
    let doubled = objects.call(&parsed, |n| n * 2);
    let error = doubled.try_with(|n| *n).unwrap_err();
    assert_eq!(error.first().issued_at().line(), line);
    let Cause::Eval(cause) = error.first().cause() else { panic!("{error}") };
    assert!(cause.downcast_ref::<ParseIntError>().is_some());
    assert!(panic_of(|| doubled.with(|n| *n)).contains("invalid digit"));

    objects.clear_failures();
    assert!(doubled.try_into_inner().unwrap_err().to_string().contains("never made"));
    assert_eq!((objects.clear_failures().len(), text.into_inner()), (1, "x"));
}

#[test]
fn strict_mode_fails_at_the_call() {
    let objects = Objects::with_mode(Mode::Strict);
    let mut n = objects.insert(number(1));
    objects.try_update(&mut n, |_| Err("no")).unwrap_err();
    objects.try_call(&n, |n| Ok::<_, &str>(n.0)).unwrap_err();
    drop(n);
    assert_eq!((ALIVE.get(), objects.clear_failures().len()), (0, 1));
}

#[test]
fn a_panic_leaves_each_object_as_the_closure_left_it() {
    let objects = Objects::new();
    let (mut a, b) = (objects.insert(number(1)), objects.insert(number(2)));
    objects.update((&mut a, &b), |(a, b)| {
        a.0 += b.0;
        panic!("halfway");
    });
    objects.update(&mut a, |a| a.0 *= 10);
    assert_eq!(panic_of(|| a.with(|a| a.0)), "halfway");
    assert_eq!(b.into_inner().0, 2);
    objects.clear_failures();
    assert_eq!(a.into_inner().0, 30);
    assert_eq!(ALIVE.get(), 0);
}

#[test]
fn a_failure_outlives_its_object_and_holds_up_no_new_one() {
    let objects = Objects::new();
    let failed = objects.try_call((), |()| Err::<u8, _>("no")).unwrap();
    failed.try_into_inner().unwrap_err();
    assert_eq!(objects.call((), |()| 1).into_inner(), 1);
    assert_eq!(objects.try_flush().unwrap_err().failures().len(), 1);
    objects.clear_failures();
}

#[test]
fn a_failure_holds_up_no_new_object_after_a_burst_has_gone() {
    let objects = Objects::new();
    let failed = objects.try_call((), |()| Err::<u8, _>("no")).unwrap();
    let burst: Vec<_> = (0..40_000).map(|value| objects.insert(value)).collect();
    failed.try_into_inner().unwrap_err();
    drop(burst);
    assert_eq!(objects.call((), |()| 1).into_inner(), 1);
    assert_eq!(objects.clear_failures().len(), 1);
}
