//! A first read in the middle of bare numbers, which leaves the two sides mixed.

use std::iter;

use lazy_effects::Inspect;
use lazy_effects::array::{Kernel, LazySlice, LazyVec, Order};

use crate::{patterns, sorted};

const LEN: usize = 20_000;
const MIDDLE: usize = LEN / 2;

#[test]
fn a_median_moves_two_numbers() {
    // Enough for the band to be sifted again.
    let input = patterns::random(600_000, 1);
    let median = sorted(input.clone())[300_000];
    for kernel in Kernel::available() {
        let mut v = LazyVec::from(input.clone());
        v.set_kernel(kernel);
        v.sort(..);
        assert_eq!(v.get(300_000), Some(&median));
        let forced = v.stats().forced;
        assert_eq!((v.quantile(0.500_001).copied(), v.stats().forced), (Some(median), forced));
        let numbers = v.runtime().state_unforced().range(..);
        assert_eq!(iter::zip(numbers, &input).filter(|(now, before)| now != before).count(), 2);
    }
}

#[test]
fn a_borrowed_slice_is_left_partitioned_around_it() {
    let mut numbers = patterns::random(LEN, 1);
    let mut v = LazySlice::new(&mut numbers);
    v.sort(..);
    let median = *v.get(MIDDLE).unwrap();
    v.discard();
    assert!(numbers[..MIDDLE].iter().all(|&it| it <= median));
    assert!(numbers[MIDDLE..].iter().all(|&it| it >= median));
}

/// Gives `then` an array whose middle has been read, and the same as a sorted `Vec`.
fn after_a_median(then: fn(LazyVec<'_, i64>, Vec<i64>, &Order<'static, i64>)) {
    for (values, seed) in [3, 300, 5000, i64::MAX].into_iter().zip(1..) {
        let input = Vec::from_iter(patterns::random(LEN, seed).iter().map(|any| any % values));
        let ascending = sorted(input.clone());
        let descending = Vec::from_iter(ascending.iter().rev().copied());
        for (order, expected) in
            [(Order::natural(), ascending), (Order::natural().reversed(), descending)]
        {
            for read in [MIDDLE..MIDDLE + 1, MIDDLE - 1..MIDDLE + 2] {
                let mut v = LazyVec::from(input.clone());
                v.sort_with(.., &order);
                assert_eq!(v.slice(read.clone()), &expected[read]);
                then(v, expected.clone(), &order);
            }
        }
    }
}

#[test]
fn truncating_at_it_keeps_the_right_numbers() {
    after_a_median(|mut v, expected, _| {
        v.truncate(MIDDLE + 1);
        assert!(v.into_vec() == expected[..=MIDDLE]);
    });
}

#[test]
fn skipping_to_it_skips_the_right_numbers() {
    after_a_median(|v, expected, _| {
        assert!(v.into_lazy_iter().skip(MIDDLE + 1).eq(expected.into_iter().skip(MIDDLE + 1)));
    });
}

#[test]
fn replacing_it_and_one_side_leaves_the_other_right() {
    after_a_median(|mut v, mut expected, _| {
        v.fill(..=MIDDLE, i64::MIN);
        expected[..=MIDDLE].fill(i64::MIN);
        assert!(v.into_vec() == expected);
    });
}

#[test]
fn new_numbers_find_their_places() {
    after_a_median(|mut v, mut expected, order| {
        let is_descending = expected[0] > expected[LEN - 1];
        v.extend(-20..20);
        v.sort_with(.., order);
        expected.extend(-20..20);
        expected.sort_by_key(|&number| if is_descending { !number } else { number });
        assert_eq!(v.get(MIDDLE), expected.get(MIDDLE));
        assert!(v.into_vec() == expected);
    });
}

#[test]
#[cfg(feature = "parallel")]
fn threads_finish_the_sort() {
    after_a_median(|mut v, expected, _| {
        v.par_flush();
        assert!(v.into_vec() == expected);
    });
}
