//! `argsort_with`, `top_k` and `lazy_sorted`.

use std::cell::Cell;
use std::cmp::Reverse;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lazy_effects::array::{LazySorted, Order, argsort_with, top_k};

use crate::table::{Row, nan_last};
use crate::{patterns, sorted};

#[test]
fn indices_come_in_the_order_of_their_rows_however_they_are_read() {
    let rows = Vec::from_iter((0..6000).map(Row::new));
    let city = Order::by_key_ref(|row: &Row| &row.city);
    let visits = Order::by_key(|row: &Row| row.visits);
    let age = Order::by(|a: &Row, b| a.age.cmp(&b.age));
    let order = age.then(city.reversed()).then(visits);
    let mut expected = Vec::from_iter(0..rows.len());
    expected.sort_by_key(|&at| (rows[at].age, Reverse(&rows[at].city), rows[at].visits));
    for first_read in [0, 3000, 5999, usize::MAX] {
        let mut indices = argsort_with(&rows, &order);
        assert_eq!(indices.get(first_read), expected.get(first_read));
        let mut resorted = indices.clone();
        assert!(indices.into_vec() == expected);

        resorted.sort_by_key(.., |at| at % 3);
        assert!(resorted.iter().take(2000).eq(expected.iter().filter(|&at| at % 3 == 0)));
    }
}

#[test]
fn no_index_is_lost_to_a_key_that_panics() {
    let numbers = patterns::random(3000, 1);
    for fuse in [0, 100, 2000, 3010] {
        let calls = AtomicUsize::new(0);
        let order = Order::by_key(|&x: &i64| {
            if calls.fetch_add(1, Relaxed) == fuse { resume_unwind(Box::new(())) } else { x }
        });
        let mut indices = argsort_with(&numbers, &order);
        assert!(catch_unwind(AssertUnwindSafe(|| indices.flush())).is_err());
        assert!(sorted(indices.into_vec()).into_iter().eq(0..3000));
    }
}

#[test]
fn the_top_k_are_those_that_a_stable_sort_puts_first() {
    for (name, input) in patterns::awkward(700) {
        let float = |x: &i64| [f32::NAN, -0.0, 0.0, *x as f32][(x.rem_euclid(9) as usize).min(3)];
        let floats = Vec::from_iter(input.iter().map(float));
        let mut by_integer = Vec::from_iter(0..input.len());
        let mut by_float = by_integer.clone();
        by_integer.sort_by_key(|&at| Reverse(input[at]));
        by_float.sort_by(|&a, &b| nan_last(f64::from(-floats[a]), f64::from(-floats[b])));
        for k in [0, 1, 10, 100, 650, 700, usize::MAX] {
            assert_eq!(top_k(&input, k), by_integer[..k.min(700)], "{name}");
            assert_eq!(top_k(&floats, k), by_float[..k.min(700)], "{name}");
        }
    }
    assert_eq!(top_k::<u8>(&[], 3), []);
}

#[test]
fn an_iterator_is_sorted_stably_and_lazily_at_any_length() {
    #[derive(Debug, PartialEq, Eq)]
    struct Counted<'c>(i64, usize, &'c Cell<usize>);
    impl Ord for Counted<'_> {
        fn cmp(&self, other: &Self) -> std::cmp::Ordering {
            self.2.set(self.2.get() + 1);
            self.0.cmp(&other.0)
        }
    }
    impl PartialOrd for Counted<'_> {
        fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
            Some(self.cmp(other))
        }
    }

    for len in [0, 1, 2, 10, 100, 900, 5000] {
        let calls = Cell::new(0);
        let keys = patterns::distinct_values(len, 40);
        let mut items =
            keys.iter().zip(0..).map(|(&key, at)| Counted(key, at, &calls)).lazy_sorted();
        assert_eq!(calls.get(), 0);
        let first = items.next();
        assert!(calls.get() <= 2 * len + 100, "{len}: {calls:?}");
        let all = first.into_iter().chain(items).map(|item| (item.0, item.1));
        assert!(all.eq(sorted(keys.iter().copied().zip(0..).collect())));
    }
}
