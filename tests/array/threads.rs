use std::cell::Cell;
use std::sync::RwLock;
use std::thread;

use lazy_effects::Inspect;
use lazy_effects::array::{LazySlice, LazyVec, Order, Sendable};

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

#[test]
fn a_closure_that_has_merged_with_an_order_or_moved_with_an_edit_stays_on_its_thread() {
    let mut expected = patterns::random(80_000, 1);
    let mut v = LazyVec::from(expected.clone());
    let tens = Order::by_key(|x: &i64| x % 10);
    v.sort_by_key(.., |x| x % 7);
    v.sort_with(.., &tens);
    v.insert(3, 0);
    expected.sort_by_key(|x| (x % 10, x % 7));
    expected.insert(3, 0);
    let mut v = v.into_sendable();
    v.sort_with(.., &tens);
    expected.sort_by_key(|x| x % 10);
    assert!(thread::spawn(move || v.into_vec()).join().unwrap() == expected);
}

#[test]
fn threads_page_under_a_read_lock() {
    let input = patterns::random(80_000, 1);
    let expected = sorted(input.clone());
    let mut v: LazyVec<i64, Sendable> = input.into_iter().collect();
    v.sort(..);
    assert_eq!(v.try_slice(..50), None);
    v.slice(..50);
    let shared = RwLock::new(v);
    let held = shared.read().unwrap();
    thread::scope(|scope| {
        scope.spawn(|| assert_eq!(shared.read().unwrap().try_slice(..50), Some(&expected[..50])));
    });
    assert_eq!((held.try_slice(..70_000), held.try_slice(9000..9000)), (None, Some(&[][..])));
}

#[test]
fn a_closure_that_a_later_sort_takes_over_while_it_is_finished_stays_on_its_thread() {
    let mut expected = Vec::from_iter((0..20_000).map(|i| (i * 7919 % 5000 + 1, i)));
    let mut v = LazyVec::from(expected.clone());
    let first = Order::by_key(|row: &(u32, u32)| row.0);
    v.sort_by_key(.., |row| row.1 % 7);
    v.sort_with(.., &first);
    v.slice(10_000..);
    v.set(5000, (0, 0));
    v.extend((0..1000).map(|i| (0, i)));
    v.sort_with(.., &first);
    expected.sort_by_key(|row| (row.0, row.1 % 7));
    expected[5000] = (0, 0);
    expected.extend((0..1000).map(|i| (0, i)));
    expected.sort_by_key(|row| row.0);
    let v = v.into_sendable();
    assert!(thread::spawn(move || v.into_vec()).join().unwrap() == expected);
}
