//! Memory follows what is alive, and nothing recurses.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lazy_effects::object::{Object, Objects};

use crate::process::{DEEP, on_small_stack};
use crate::{ALIVE, MADE, MOST_ALIVE, Number, heap, number};

const LINKS: u64 = DEEP as u64;

fn chain(objects: &Objects, len: u64) -> Object<Number> {
    (0..len).fold(objects.insert(number(0)), |x, _| objects.call(&x, |x| number(x.0 + 1)))
}

#[test]
fn a_deep_chain_is_forced_with_two_values_at_a_time() {
    on_small_stack(|| {
        assert_eq!(chain(&Objects::new(), LINKS).into_inner().0, LINKS);
        assert_eq!((MOST_ALIVE.get(), ALIVE.get()), (2, 0));
    });
}

#[test]
fn a_deep_chain_is_dropped_without_running() {
    on_small_stack(|| {
        let objects = Objects::new();
        drop(chain(&objects, LINKS));
        assert_eq!((MADE.get(), ALIVE.get(), objects.stats().dropped), (1, 0, LINKS));
    });
}

#[test]
fn values_and_closures_that_hold_handles_are_dropped_without_recursion() {
    struct Link(#[expect(dead_code, reason = "it is only dropped")] Object<Option<Link>>);
    on_small_stack(|| {
        let objects = Objects::new();
        drop((0..100_000).fold(None, |next, _| Some(Link(objects.insert(next)))));
        let first = objects.insert(number(0));
        drop(
            (0..100_000)
                .fold(first, |held, _| objects.call((), move |()| (drop(held), number(1)).1)),
        );
        assert_eq!((ALIVE.get(), objects.stats().pending), (0, 0));
    });
}

#[test]
fn a_value_goes_when_its_last_reader_has_run() {
    let objects = Objects::new();
    let mut source = objects.insert(number(1));
    let (a, b) = (objects.call(&source, |n| n.0), objects.call(&source, |n| n.0));
    objects.update(&mut source, |_| unreachable!("nobody can see this change"));
    drop(source);
    assert_eq!((a.into_inner(), ALIVE.get()), (1, 1));
    assert_eq!((b.into_inner(), ALIVE.get()), (1, 0));
}

#[test]
fn ids_are_used_again() {
    let objects = Objects::new();
    let round = || assert_eq!(chain(&objects, 10).into_inner().0, 10);
    round();
    assert!(heap::usage(|| (0..1000).for_each(|_| round())).peak < 1000);
}

#[test]
fn the_memory_of_a_burst_of_objects_comes_back() {
    let objects = Objects::new();
    let usage = heap::usage(|| {
        let burst: Vec<_> = (0..100_000).map(|value| objects.insert(value)).collect();
        // Dropped inside a value, the handles end all at once.
        drop(objects.insert(burst));
    });
    assert!(usage.peak > 4_000_000 && usage.live < 20_000, "{usage:?}");
    assert_eq!(chain(&objects, 10).into_inner().0, 10);
}

#[test]
fn a_closure_of_any_size_and_alignment_keeps_what_it_holds_and_drops_it_once() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[repr(align(64))]
    struct Aligned;

    fn try_with<T: Copy + PartialEq + 'static>(padding: T) {
        let objects = Objects::new();
        let call = |panics: bool| {
            let held = Box::new(number(7));
            if panics {
                objects.call((), move |()| panic!("{}", (held, padding).0.0))
            } else {
                objects.call((), move |()| (held.0, padding))
            }
        };
        assert!(call(false).into_inner() == (7, padding));
        drop(call(false));
        assert!(catch_unwind(AssertUnwindSafe(|| call(true).into_inner())).is_err());
        assert_eq!((objects.clear_failures().len(), ALIVE.get()), (1, 0));
    }
    try_with(());
    try_with(3_u8);
    try_with([5_u8; 9]);
    try_with([u128::MAX; 9]);
    try_with(Aligned);
}
