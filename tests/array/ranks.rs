use itertools::Itertools;
use lazy_effects::array::LazyVec;

use crate::{patterns, sorted};

fn sorting<T: Ord>(elements: impl IntoIterator<Item = T>) -> LazyVec<'static, T> {
    let mut v = LazyVec::from_iter(elements);
    v.sort(..);
    v
}

#[test]
fn quantiles_are_by_nearest_rank() {
    let mut v = sorting((1..=100).rev());
    for percent in 0..=100 {
        assert_eq!(v.quantile(f64::from(percent) / 100.0), Some(&percent.max(1)));
    }
    assert_eq!(v.quantile(0.501), Some(&51));
    assert_eq!(sorting(1..=1000).quantile(0.999), Some(&999));
    assert_eq!(sorting([0_u8; 0]).quantile(0.5), None);
    assert!(sorting([0_u8; 0]).quantiles(&[0.5]).is_empty());
}

#[test]
fn quantiles_in_any_order_equal_those_asked_one_at_a_time() {
    let input = patterns::random(4000, 1);
    let alone = |q: &f64| *sorting(input.clone()).quantile(*q).unwrap();
    for qs in [0.0, 0.05, 0.95, 1.0].into_iter().permutations(4) {
        assert!(
            sorting(input.clone()).quantiles(&qs).into_iter().copied().eq(qs.iter().map(alone))
        );
    }
}

#[test]
fn more_than_there_are_gives_all() {
    let mut v = sorting([3, 1, 4, 2]);
    assert!(v.largest(10).eq(&[4, 3, 2, 1]));
    assert!(v.smallest(usize::MAX).eq(&[1, 2, 3, 4]));
    assert!(v.largest(2).eq(&[4, 3]) && v.smallest(0).len() == 0);
}

#[test]
fn a_binary_search_finds_the_first_match_or_the_gap() {
    let input: Vec<i64> = patterns::distinct_values(3000, 40).into_iter().map(|x| x * 2).collect();
    let expected = sorted(input.clone());
    for wanted in -1..81 {
        let at = expected.partition_point(|&x| x < wanted);
        assert_eq!(
            sorting(input.clone()).binary_search(&wanted),
            if expected.get(at) == Some(&wanted) { Ok(at) } else { Err(at) }
        );
    }
}

#[test]
#[should_panic(expected = "`quantile` needs a sorted array")]
fn a_quantile_of_a_changed_array_is_refused() {
    let mut v = sorting([2, 3]);
    v.push(1);
    v.quantile(0.0);
}

#[test]
#[should_panic(expected = "between 0 and 1, not NaN")]
fn a_quantile_must_be_a_share() {
    sorting([1]).quantile(f64::NAN);
}

/// The expected values follow numpy's definition of its "linear" method.
#[test]
fn interpolated_quantiles_lie_between_the_nearest_ranks() {
    let mut v = sorting([40_u8, 10, 255, 20]);
    let found = [0.0, 0.25, 0.5, 0.75, 1.0].map(|q| v.interpolated_quantile(q).unwrap());
    assert_eq!(found, [10.0, 17.5, 30.0, 93.75, 255.0]);
    assert_eq!(sorting([0_u8; 0]).interpolated_quantile(0.5), None);
    assert_eq!(sorting([i64::MIN, i64::MAX]).interpolated_quantile(0.5), Some(0.0));

    let mut v = LazyVec::from(vec![f64::MAX, f64::INFINITY, f64::MIN]);
    v.sort_floats(..);
    let found = [0.25, 0.5, 0.75, 1.0].map(|q| v.interpolated_quantile(q).unwrap());
    assert_eq!(found, [0.0, f64::MAX, f64::INFINITY, f64::INFINITY]);
}

#[test]
fn an_array_that_has_only_shrunk_is_still_sorted() {
    let mut v = sorting(patterns::shuffled_indices(5000));
    v.truncate(4001);
    assert_eq!((v.pop(), v.quantile(0.5)), (Some(4000), Some(&1999)));
    v.retain(|x| x % 2 == 0);
    assert_eq!(v.quantile(1.0), Some(&3998));
}
