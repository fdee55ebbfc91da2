//! How much work is done.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lazy_effects::Inspect;
use lazy_effects::array::{LazyVec, Order};

use crate::process::on_small_stack;
use crate::{counting, heap, patterns, sorted};

/// The comparisons that `read` causes, for each element.
fn cost(input: &[i64], is_stable: bool, read: impl FnOnce(&mut LazyVec<'_, i64>)) -> f64 {
    let calls = Cell::new(0);
    let mut v = LazyVec::from(input.to_vec());
    v.set_threshold(16);
    if is_stable {
        v.sort_by(.., counting(&calls))
    } else {
        v.sort_unstable_by(.., counting(&calls))
    }
    read(&mut v);
    calls.get() as f64 / input.len() as f64
}

#[test]
fn one_read_costs_little_more_than_one_pass() {
    let input = patterns::random(1_000_000, 1);
    let expected = sorted(input.clone());
    for is_stable in [false, true] {
        assert_eq!(cost(&input, is_stable, |_| ()), 0.0);
        assert!(cost(&input, is_stable, |v| assert_eq!(v.slice(..100), &expected[..100])) < 1.2);
        assert!(
            cost(&input, is_stable, |v| assert_eq!(v.iter().next_back(), expected.last())) < 1.2
        );
        assert!(
            cost(&input, is_stable, |v| assert_eq!(v.get(500_000), Some(&expected[500_000]))) < 1.8
        );
        assert!(
            cost(&input, is_stable, |v| assert_eq!(
                v.iter().nth(250_000),
                Some(&expected[250_000])
            )) < 1.8
        );
        assert!(
            cost(&input, is_stable, |v| assert_eq!(v.binary_search(&expected[77_777]), Ok(77_777)))
                < 4.0
        );
    }
}

#[test]
fn the_first_of_two_values_takes_linear_time() {
    for is_stable in [false, true] {
        assert!(
            cost(&patterns::distinct_values(10_000, 2), is_stable, |v| assert_eq!(
                v.get(0),
                Some(&0)
            )) < 3.0
        );
    }
}

#[test]
fn the_median_of_equal_values_needs_no_stack() {
    on_small_stack(|| {
        let mut v = LazyVec::from(vec![1; 15_600]);
        v.sort_unstable(..);
        assert_eq!(v.quantile(0.5), Some(&1));

        let mut v = LazyVec::from([vec![2], vec![1; 15_600], vec![2, 0]].concat());
        v.sort(..);
        assert_eq!(v.quantile(0.5), Some(&1));
    });
}

const LEN: usize = 1 << 13;

fn read_orders() -> [Vec<usize>; 5] {
    let from_both_ends = (0..LEN).map(|at| if at % 2 == 0 { at / 2 } else { LEN - 1 - at / 2 });
    let (inwards, outwards) = (from_both_ends.clone().collect(), from_both_ends.rev().collect());
    [
        (0..LEN).collect(),
        (0..LEN).rev().collect(),
        inwards,
        outwards,
        patterns::shuffled_indices(LEN),
    ]
}

#[test]
fn any_input_under_any_order_of_reads_takes_n_log_n() {
    for (name, input) in patterns::awkward(LEN) {
        let expected = sorted(input.clone());
        for (order, is_stable) in
            read_orders().iter().flat_map(|order| [(order, false), (order, true)])
        {
            let cost = cost(&input, is_stable, |v| {
                order.iter().for_each(|&at| assert_eq!(v.get(at), Some(&expected[at])))
            });
            assert!(cost < 2.0 * f64::from(LEN.ilog2()), "{name}: {cost}");
        }
    }
}

/// McIlroy's adversary decides each value only when it must, so as to make every pivot a bad one.
#[test]
fn an_adversary_cannot_make_it_quadratic() {
    for (order, is_stable) in read_orders().iter().flat_map(|order| [(order, false), (order, true)])
    {
        // The first few are fixed out of order, or the input would come out sorted.
        let values = RefCell::new([vec![1, 0, 2], vec![usize::MAX; LEN - 3]].concat());
        let (decided, candidate, calls) = (Cell::new(3), Cell::new(0), Cell::new(0));
        let adversary = |&a: &usize, &b: &usize| -> Ordering {
            let values = &mut *values.borrow_mut();
            calls.set(calls.get() + 1);
            if values[a] == usize::MAX && values[b] == usize::MAX {
                values[if a == candidate.get() { a } else { b }] =
                    decided.replace(decided.get() + 1);
            }
            candidate.set(
                [a, b].into_iter().find(|&at| values[at] == usize::MAX).unwrap_or(candidate.get()),
            );
            values[a].cmp(&values[b])
        };
        let mut v: LazyVec<usize> = (0..LEN).collect();
        v.set_threshold(16);
        if is_stable {
            v.sort_by(.., adversary)
        } else {
            v.sort_unstable_by(.., adversary)
        }
        order.iter().for_each(|&at| assert!(v.get(at).is_some()));
        assert!(calls.get() < 8 * LEN * LEN.ilog2() as usize, "{}", calls.get());
        assert!(v.into_vec().is_sorted_by_key(|&at| values.borrow()[at]));
    }
}

#[test]
fn sorting_again_in_the_same_order_is_free() {
    for order in [Order::natural(), Order::by_key(|x: &i64| x / 2)] {
        let mut v = LazyVec::from(patterns::random(50_000, 1));
        v.sort_with(.., &order);
        v.get(0);
        let before = v.stats();
        v.sort_with(.., &order);
        v.sort_unstable_with(10..20, &order);
        assert_eq!(v.stats(), before);
    }
}

#[test]
fn an_outer_sort_absorbs_the_pending_ones_inside_it_but_not_an_overlapping_one() {
    let mut v = LazyVec::from(patterns::random(10_000, 1));
    v.sort(..3000);
    v.sort(5000..8000);
    v.sort(..9000);
    assert_eq!(v.stats().pending, 1);
    v.sort(7000..);
    assert_eq!(v.stats().pending, 2);
}

#[test]
fn an_unstable_sort_replaces_what_is_left_of_another_order() {
    let (input, calls) = (patterns::random(50_000, 1), Cell::new(0));
    let mut v = LazyVec::from(input.clone());
    v.sort_by(.., counting(&calls));
    v.get(20_000);
    calls.set(0);
    v.sort_unstable_by(.., |a, b| b.cmp(a));
    assert_eq!((v.get(0), calls.get()), (input.iter().max(), 0));
}

#[test]
fn one_read_after_many_writes_runs_one_write() {
    let mut v = LazyVec::from(vec![0; 50_000]);
    (0..50_000).for_each(|at| v.set(at, at));
    assert_eq!(v.get(777), Some(&777));
    assert_eq!(v.stats().ran(), 1);
}

#[test]
fn bubble_sort_makes_one_pass_for_each_element_read() {
    let mut v: LazyVec<u32> = (0..500).rev().collect();
    v.bubble_sort(..);
    assert_eq!(v.slice(..3), [0, 1, 2]);
    assert_eq!((v.stats().forced, v.stats().pending), (3, 1));
}

#[test]
fn short_sorts_are_strict_and_pushing_or_dropping_forces_nothing() {
    let calls = Cell::new(0);
    let mut v = LazyVec::from(patterns::random(100, 1));
    v.sort(..);
    assert_eq!(v.stats().pending, 0);
    v.set_threshold(10);
    v.sort_by(.., counting(&calls));
    v.extend([1, 2]);
    assert_eq!(v.get(101), Some(&2));
    drop(v);
    assert_eq!(calls.get(), 0);
}

#[test]
fn an_unstable_sort_needs_only_the_trace_and_a_stable_one_a_copy() {
    let records =
        || LazyVec::from_iter(patterns::random(50_000, 1).into_iter().map(|key| [key; 4]));
    let (mut stable, mut unstable, size) = (records(), records(), 50_000 * 32);
    stable.sort(..);
    unstable.sort_unstable(..);
    assert!(heap::usage(|| assert!(unstable.iter().is_sorted())).peak < size / 100);
    assert!(heap::usage(|| assert!(stable.iter().is_sorted())).peak < size + size / 50);
}

#[test]
fn every_thousandth_rank_costs_less_than_a_sort() {
    let input = patterns::random(300_000, 1);
    let calls = Cell::new(0);
    let mut v = LazyVec::from(input.clone());
    v.sort_by(.., counting(&calls));
    (0..input.len()).step_by(1000).for_each(|rank| assert!(v.get(rank).is_some()));
    assert!(calls.get() < 14 * input.len(), "{calls:?}");
}

#[test]
fn inserts_keep_the_cuts_that_reads_have_made() {
    let (input, calls) = (patterns::random(51_000, 1), AtomicUsize::new(0));
    let (old, new) = input.split_at(50_000);
    let order = Order::by(|a: &i64, b| {
        calls.fetch_add(1, Relaxed);
        a.cmp(b)
    });
    let mut v = LazyVec::from(old.to_vec());
    for new in new.chunks(10) {
        v.extend(new.iter().copied());
        v.sort_with(.., &order);
        v.quantile(0.99);
    }
    assert!(calls.load(Relaxed) < 3 * input.len() && v.stats().pending < 8, "{calls:?}, {v:?}");
    assert_eq!(v.quantile(0.99), Some(&sorted(input.clone())[50_489]));
}

#[test]
fn truncating_and_skipping_sort_nothing_that_they_pass() {
    let input = patterns::random(100_000, 1);
    assert!(cost(&input, false, |v| v.truncate(60_000)) < 2.0);
    let rank = |v: &mut LazyVec<'_, i64>| std::mem::take(v).into_lazy_iter().nth(60_000);
    assert!(cost(&input, true, |v| assert_eq!(rank(v), Some(sorted(input.clone())[60_000]))) < 2.0);
}
