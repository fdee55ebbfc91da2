//! A panic in a rule or a destructor reaches the caller, and loses no call.

use std::cell::Cell;
use std::convert::Infallible;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Merge, Reified};

use crate::cells::CELLS;
use crate::process::in_own_process;

thread_local!(static BROKEN: Cell<&'static str> = const { Cell::new("") });

fn pass(code: &str) {
    if BROKEN.get() == code && !std::thread::panicking() {
        resume_unwind(Box::new(()));
    }
}

fn panics_in<T>(code: &'static str, call: impl FnOnce() -> T) -> bool {
    BROKEN.set(code);
    let ending = catch_unwind(AssertUnwindSafe(call));
    BROKEN.set("");
    ending.is_err()
}

/// Sets a cell.
#[derive(Debug)]
struct Set(usize, u8);

impl Drop for Set {
    fn drop(&mut self) {
        pass("drop");
    }
}

impl Reified for Set {
    fn effect(&self) -> Footprint {
        pass("effect");
        Footprint::none().overwrites(CELLS, self.0..=self.0)
    }

    fn commute(&self, _: &Self) -> bool {
        pass("commute");
        false
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        pass("merge");
        Merge::Separate(newer)
    }

    fn heap_bytes(&self) -> usize {
        pass("heap_bytes");
        1
    }
}

impl Eval for Set {
    type State = [u8; 2];
    type Output = ();
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
        cx.state()[self.0] = self.1;
        Ok(())
    }
}

fn with_two_pending() -> LazyRuntime<Set> {
    let mut rt = LazyRuntime::new([0; 2]);
    [Set(0, 1), Set(1, 1)].into_iter().for_each(|op| rt.submit(op).unwrap());
    rt
}

#[test]
fn a_rule_that_panics_leaves_what_was_pending() {
    for code in ["effect", "commute", "merge", "heap_bytes"] {
        let mut rt = with_two_pending();
        assert!(panics_in(code, || rt.submit(Set(0, 2))));
        assert_eq!(rt.finish().unwrap(), [1, 1], "{code}");
    }
}

#[test]
fn an_overwrite_stays_when_the_write_that_it_hides_panics_on_being_dropped() {
    let mut rt = with_two_pending();
    assert!(panics_in("drop", || rt.submit(Set(0, 2))));
    assert_eq!(rt.finish().unwrap(), [2, 1]);
}

#[test]
fn a_flush_can_be_tried_again_after_every_footprint_has_panicked() {
    let mut rt = with_two_pending();
    assert!(panics_in("effect", || rt.flush()));
    assert!(rt.settled_around(CELLS, 1).is_empty());
    assert_eq!(rt.finish().unwrap(), [1, 1]);
}

#[test]
fn dropping_names_the_calls_that_a_broken_rule_keeps_from_running() {
    let stderr = in_own_process("", || {
        let rt = with_two_pending();
        assert!(panics_in("effect", || drop(rt)));
    });
    assert!(stderr.is_none_or(|text| text.contains("have not run: 2 calls from")));
}
