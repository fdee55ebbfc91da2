//! Parallel objects and their handles, on several threads.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use lazy_effects::Mode;
use lazy_effects::object::{Borrows, Objects};

use crate::panic_of;

#[test]
fn threads_share_a_family_and_take_handles_away() {
    let objects = Objects::parallel(Mode::Lazy);
    let token = Arc::new(());
    let own = Arc::clone(&token);
    let base = objects.call((), move |()| (100, own));
    let work = |thread: u64| {
        let mut total = objects.insert(0);
        for step in 0..500 {
            let term = objects.call(Borrows(&base), move |base| base.0 * thread + step);
            objects.update((&mut total, &term), |(total, term)| *total += term);
            if step % 7 == thread {
                total.with(|_| ());
            }
        }
        total
    };
    let totals = thread::scope(|scope| {
        [0, 1, 2, 3].map(|thread| scope.spawn(move || work(thread))).map(|own| own.join().unwrap())
    });
    let totals = thread::spawn(move || totals.map(|total| total.into_inner())).join().unwrap();
    assert_eq!(totals, [0, 1, 2, 3].map(|thread| 50_000 * thread + 124_750));
    drop(base);
    assert_eq!((Arc::strong_count(&token), objects.stats().pending), (1, 0));
}

#[test]
fn a_call_that_reads_another_object_panics_on_any_thread_and_may_drop_one() {
    let objects = Objects::parallel(Mode::Lazy);
    objects.set_parallel_threshold(Duration::ZERO);
    let read_inside = |_| {
        let captured = objects.insert(1);
        objects.call((), move |()| {
            thread::sleep(Duration::from_millis(2));
            captured.with(|value| *value)
        })
    };
    let handles = Vec::from_iter((0..16).map(read_inside));
    while objects.stats().pending > 0 {
        assert!(panic_of(|| objects.flush()).contains("cannot read another object"));
    }
    assert_eq!(objects.clear_failures().len(), handles.len());
}
