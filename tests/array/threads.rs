use std::cell::Cell;
use std::thread;

use lazy_effects::Inspect;
use lazy_effects::array::{LazySlice, LazyVec, Order};

use crate::{counting, patterns, sorted};

#[test]
fn a_parallel_flush_equals_a_serial_one() {
    let input = patterns::random(80_000, 1);
    let mut by_key = input.clone();
    by_key.sort_by_key(|x| x % 100);
    for threads in [1, 2, 8] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut v = LazyVec::from(input.clone());
            v.sort(..);
            assert_eq!(v.par_slice(..40_000), &sorted(input.clone())[..40_000]);
            assert!(v.stats().pending > 0);
            v.par_flush();
            assert_eq!((v.stats().pending, v.into_vec()), (0, sorted(input.clone())));

            let mut elements = input.clone();
            let mut lazy = LazySlice::new(&mut elements);
            lazy.sort_with(.., &Order::by_key(|x| x % 100));
            lazy.par_flush();
            assert_eq!(lazy.stats().forced > 1, threads > 1);
            lazy.discard();
            assert_eq!(elements, by_key);
        });
    }
}

#[test]
fn a_closure_never_leaves_its_thread() {
    let (input, calls) = (patterns::random(80_000, 1), Cell::new(0));
    let mut v = LazyVec::from(input.clone());
    v.sort_by(..50_000, counting(&calls));
    v.sort(30_000..);
    v.par_flush();
    v.sort_by(.., counting(&calls));

    let mut v = v.into_sendable();
    let median =
        thread::scope(|scope| scope.spawn(move || v.quantile(0.5).copied()).join().unwrap());
    assert_eq!(median, Some(sorted(input)[39_999]));
}
