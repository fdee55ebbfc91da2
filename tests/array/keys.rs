//! Keys that are sorted by their bits.

use std::borrow::Cow;
use std::cell::Cell;
use std::cmp::Reverse;
use std::rc::Rc;
use std::time::Duration;

use lazy_effects::array::{Kernel, LazySorted, LazyVec, Order, argsort};

use crate::{patterns, table};

const LEN: usize = 2500;

/// Indices show where ties went.
#[track_caller]
fn assert_sorts<K: Ord + Sync>(keys: impl IntoIterator<Item = K>) {
    let keys = Vec::from_iter(keys);
    let (mut ascending, mut descending) =
        (Vec::from_iter(0..keys.len()), Vec::from_iter(0..keys.len()));
    ascending.sort_by_key(|&at| &keys[at]);
    descending.sort_by_key(|&at| Reverse(&keys[at]));
    assert!(argsort(&keys).into_vec() == ascending);

    let orders =
        [Order::by_key(|&at| Reverse(&keys[at])), Order::by_key(|&at| &keys[at]).reversed()];
    for (order, kernel) in orders.iter().zip(Kernel::available().cycle()) {
        let mut v = LazyVec::from_iter(0..keys.len());
        v.set_kernel(kernel);
        v.sort_with(.., order);
        assert!(v.into_vec() == descending);
    }
}

#[test]
fn integers_of_every_type() {
    let any = || patterns::random(LEN, 1).into_iter();
    macro_rules! each {
        ($($integer:ty)*) => {$(
            assert_sorts(any().map(|x| x as $integer).chain([<$integer>::MAX, <$integer>::MIN]));
        )*};
    }
    each!(i8 u8 i16 u16 i32 u32 i64 u64 isize usize i128);
    assert_sorts(any().filter_map(|x| char::from_u32(x as u32 >> 12)));
    assert_sorts(any().map(Reverse));
}

#[test]
fn wide_integers_options_and_durations() {
    let any = || patterns::random(LEN, 1).into_iter();
    let some = |x: i64| if x % 5 == 0 { None } else { Some(x) };
    assert_sorts(any().map(|x| i128::from(x) << x.rem_euclid(65)).chain([i128::MIN, i128::MAX]));
    assert_sorts(any().map(|x| ((x as u128 % 700) << 100) + x as u128 % 9).chain([u128::MAX]));
    assert_sorts(any().map(some).chain([Some(i64::MIN), Some(i64::MAX)]));
    assert_sorts(any().map(|x| some(x).map(|x| x as u32)).chain([Some(0), Some(u32::MAX)]));
    assert_sorts(any().map(|x| Duration::from_nanos(x as u64 >> 20)).chain([Duration::MAX]));
    assert_sorts(any().map(|x| some(x).map(|x| x > 0)));

    let mut times = Vec::from_iter(any().map(|x| some(x).map(|x| Duration::from_secs(x as u64))));
    let mut v = LazyVec::from(times.clone());
    v.sort(..);
    times.sort();
    assert!(v.into_vec() == times);
}

#[test]
fn floats_with_zeros_that_tie_and_nans_last_in_both_directions() {
    let special = [f64::NAN, -f64::NAN, 0.0, -0.0, f64::INFINITY, f64::NEG_INFINITY, 5e-324];
    let any = patterns::random(LEN, 1).into_iter().map(|x| x as u64);
    let floats = any.map(|x| special.get(x as usize % 40).copied().unwrap_or(f64::from_bits(x)));
    let floats = Vec::from_iter(floats);
    let wide = Order::by_float(|&at: &usize| floats[at]);
    let narrow = Order::by_float(|&at: &usize| floats[at] as f32);
    type Value = fn(f64) -> f64;
    let cases: [(_, Value); 4] = [
        (wide.clone(), |x| x),
        (wide.reversed(), |x| -x),
        (narrow.clone(), |x| f64::from(x as f32)),
        (narrow.reversed(), |x| -f64::from(x as f32)),
    ];
    for (order, value) in cases {
        let mut expected = Vec::from_iter(0..LEN);
        expected.sort_by(|&a, &b| table::nan_last(value(floats[a]), value(floats[b])));
        assert!((0..LEN).lazy_sorted_with(&order).eq(expected));
    }
}

#[test]
fn integers_that_differ_only_in_bits_that_do_not_fit() {
    let any = || patterns::random(LEN, 1).into_iter();
    assert_sorts(any().map(|x| x & (i64::MIN >> 8 | 7)));
    assert_sorts(any().map(|x| x % 1000).chain([i64::MIN, i64::MAX]));
    assert_sorts(any().map(|x| x >> x.rem_euclid(64)));
    assert_sorts(any().chain(any().take(20).map(|x| x ^ 1)));
}

fn strings() -> impl Iterator<Item = String> + Clone {
    patterns::random(LEN, 1).into_iter().map(|x| {
        let letters = (0..x.rem_euclid(23))
            .map(|at| ['\0', 'a', 'é', '\u{10FFFF}'][(x >> (8 + at * 2)) as usize % 4]);
        ["", "a shared prefix of some length/"][x as usize % 2].chars().chain(letters).collect()
    })
}

#[test]
fn strings_of_every_type() {
    assert_sorts(strings());
    assert_sorts(strings().map(String::into_boxed_str));
    assert_sorts(strings().map(Cow::<str>::Owned));
    assert_sorts(strings().map(String::into_bytes));
    let (owned, mut shared) =
        (Vec::from_iter(strings()), LazyVec::from_iter(strings().map(Rc::<str>::from)));
    assert_sorts(owned.iter().map(String::as_str));
    shared.sort_unstable(..);
    assert!(shared.iter().map(|text| &**text).eq(crate::sorted(owned)));
}

#[test]
fn strings_that_differ_only_in_length_or_very_late() {
    let any = || patterns::random(LEN, 1).into_iter().map(|x| x as usize);
    assert_sorts(any().map(|x| vec![0_u8; x % 300]));
    assert_sorts(any().map(|x| [vec![(x >> 9) as u8 % 64], vec![0; x % 200]].concat()));
    assert_sorts(any().map(|x| format!("{:->3000}{}", "", x % 500)));
}

#[test]
fn a_cached_key_is_computed_once_when_it_is_first_needed_and_freed_at_the_end() {
    let (calls, token) = (Cell::new(0), Rc::new(()));
    let mut v = LazyVec::from(patterns::shuffled_indices(20_000));
    v.sort_by_cached_key(5.., |&x| {
        calls.set(calls.get() + 1);
        (x, Rc::clone(&token))
    });
    assert_eq!(calls.get(), 0);
    assert!(v.get(9000).is_some() && v.iter().skip(5).is_sorted());
    assert_eq!((calls.get(), Rc::strong_count(&token)), (19_995, 1));
}
