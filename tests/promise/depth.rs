//! Promises that wait on each other, on the platforms where the stack grows.
#![cfg(all(
    any(target_os = "linux", target_os = "macos", windows),
    any(target_arch = "x86_64", all(unix, target_arch = "aarch64"))
))]

use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lazy_effects::promise::{ForceError, Promise, Stream, delay, delay_repeatable, eager};

use crate::process::on_small_stack;

const DEPTH: usize = 100_000;

fn assert_nests(adaptor: fn(Stream<usize>) -> Stream<usize>, expected: [usize; 2]) {
    on_small_stack(move || {
        let nested = || (0..DEPTH).fold(Stream::new(0..), |stream, _| adaptor(stream));
        drop(nested());
        assert_eq!(nested().into_iter().take(2).collect::<Vec<_>>(), expected);
    });
}

fn counted_from(first: Promise<usize>) -> Promise<usize> {
    (0..DEPTH).fold(first, |inner, _| delay(move || inner.force() + 1))
}

#[test]
fn every_adaptor_nests() {
    assert_nests(|stream| stream.map(|n| n + 1), [DEPTH, DEPTH + 1]);
    assert_nests(|stream| stream.skip(1), [DEPTH, DEPTH + 1]);
    assert_nests(|stream| stream.filter(|n| n % 2 == 1), [1, 3]);
    assert_nests(|stream| stream.take(2), [0, 1]);
    assert_nests(Stream::new, [0, 1]);
}

#[test]
fn bodies_that_force_other_promises_nest() {
    on_small_stack(|| {
        assert_eq!(*counted_from(eager(0)).force(), DEPTH);
        let chain =
            (0..DEPTH).fold(eager(0), |inner, _| delay_repeatable(move || inner.force() + 1));
        assert_eq!(*chain.force(), DEPTH);
    });
}

#[test]
fn the_innermost_body_has_room_of_its_own() {
    on_small_stack(|| {
        let hungry = delay(|| black_box(&mut [0_u8; 4 << 20]).len());
        assert_eq!(*counted_from(hungry).force(), (4 << 20) + DEPTH);
    });
}

#[test]
fn a_deep_panic_reaches_the_caller() {
    on_small_stack(|| {
        let chain = counted_from(delay(|| panic!("innermost")));
        let payload = catch_unwind(AssertUnwindSafe(|| *chain.force())).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"innermost"));
        assert_eq!(chain.try_force(), Err(ForceError::Poisoned));
        assert_eq!(*counted_from(eager(0)).force(), DEPTH);
    });
}

#[test]
fn endless_recursion_names_the_limit() {
    fn endless() -> Promise<usize> {
        delay(|| endless().force() + 1)
    }
    let payload = catch_unwind(|| *endless().force()).unwrap_err();
    let message = payload.downcast_ref::<String>().unwrap();
    assert_eq!(message, "more than 1000000 promises wait on each other");
    assert_eq!(*delay(|| 1).force(), 1);
}
