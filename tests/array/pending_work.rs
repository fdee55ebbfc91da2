//! Flushing without a panic, and limits.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::iproduct;
use lazy_effects::array::{LazySlice, LazyVec, Order};
use lazy_effects::{Cause, Inspect, Limits};

use crate::patterns;

#[test]
fn try_flush_reports_an_earlier_panic_and_does_the_other_work() {
    let mut elements = patterns::shuffled_indices(4000);
    let mut v = LazySlice::new(&mut elements);
    let (sorted_at, ()) = (line!(), v.sort_by(..2000, |_, _| resume_unwind(Box::new("no order"))));
    v.sort(2000..);
    assert!(catch_unwind(AssertUnwindSafe(|| v.try_flush())).is_err());

    let error = v.try_flush().unwrap_err();
    assert!(matches!(error.first().cause(), Cause::Panic(message) if message == "no order"));
    assert_eq!(error.first().issued_at().line(), sorted_at);
    assert!(v.try_slice(2000..).unwrap().is_sorted());
    v.clear_failures();
    v.try_flush().unwrap();
}

#[test]
fn try_flush_returns_the_refusal_of_a_guard() {
    let mut v = LazyVec::from(patterns::shuffled_indices(2000));
    v.sort(..);
    let guard = v.stay_lazy();
    assert!(matches!(v.try_flush().unwrap_err().first().cause(), Cause::Forbidden));
    drop(guard);
    v.try_flush().unwrap();
    assert!(v.try_slice(..).unwrap().is_sorted());
}

#[test]
fn limits_outlast_an_edit_a_clone_and_becoming_sendable() {
    let mut v = LazyVec::from([0; 20]);
    v.set_limits(Limits::new().entries(3));
    v.set(10, 1);
    v.insert(0, 2);
    let mut copy = v.clone().into_sendable();
    for at in 0..10 {
        v.set(at, 3);
        copy.set(at, 3);
    }
    assert_eq!((v.stats().pending, copy.stats().pending), (3, 3));
}

/// A read after an edit takes the later work out of the runtime, and cuts the sort under the edit. The
/// pieces fill the trace, so putting the work back could evict, and a panic there would lose the rest.
#[test]
fn a_panic_in_an_eviction_loses_no_other_work() {
    for (entries, fuse) in iproduct!(6..9, (0..6000).step_by(100)) {
        let calls = AtomicUsize::new(0);
        let order = Order::by(|a: &usize, b: &usize| {
            if calls.fetch_add(1, Relaxed) == fuse { resume_unwind(Box::new(())) } else { a.cmp(b) }
        });
        let mut v = LazyVec::from(patterns::shuffled_indices(603));
        v.set_threshold(8);
        v.set_limits(Limits::new().entries(entries));
        v.sort_with(..600, &order);
        v.set(300, 7);
        v.sort_with(..600, &order);
        (600..603).for_each(|at| v.set(at, usize::MAX));

        _ = catch_unwind(AssertUnwindSafe(|| v.get(0).copied()));
        calls.store(fuse + 1, Relaxed);
        assert_eq!(v.into_vec()[600..], [usize::MAX; 3], "{entries} entries, fuse {fuse}");
    }
}
