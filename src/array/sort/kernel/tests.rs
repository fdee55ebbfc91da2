//! Every kernel against a plain reference, at every length that takes a different path.

use std::cmp::Ordering;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::lane::Coding;
use super::portable::Portable;
use super::radix::Radix;
use super::{Kernel, Numbers, quicksort};
use crate::array::sort::skew::Skew;

/// Past two unrolled blocks, a third and a remainder, for the widest vector.
const LONGEST: usize = 420;

/// `from_bits` truncates, so these are the extremes of every type at both widths, NaNs included.
const EDGES: [u64; 10] = [
    0,
    1,
    u64::MAX,
    1 << 63,
    u64::MAX >> 1,
    1 << 31,
    (1 << 31) - 1,
    0x7FF0_0000_7F80_0000,
    0xFFF0_0000_FF80_0000,
    0x7FF8_0000_7FC0_0001,
];

fn numbers<T>(v: &mut [T], kernel: Kernel) -> Numbers<'_> {
    Numbers::new(v, kernel, false).unwrap()
}

fn check<T: Copy>(from_bits: fn(u64) -> T, cmp: fn(&T, &T) -> Ordering) {
    let rng = &mut SmallRng::seed_from_u64(1);
    let sorted = |mut v: Vec<T>| {
        v.sort_by(cmp);
        v
    };
    // Equal under a total order means equal bits.
    let same =
        |a: &[T], b: &[T]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| cmp(a, b).is_eq());
    let mut picks = 0;
    for len in (0..=LONGEST).chain([1000, 2000, 9001]) {
        for edge_share in [0, 1, 4] {
            let mut draw = || {
                if rng.random_ratio(edge_share, 4) {
                    from_bits(EDGES[rng.random_range(0..EDGES.len())])
                } else {
                    from_bits(rng.random())
                }
            };
            let pivot = draw();
            let input: Vec<T> = (0..len).map(|_| draw()).collect();
            let expected = sorted(input.clone());
            for kernel in Kernel::available() {
                let mut v = input.clone();
                numbers(&mut v, kernel).sort();
                assert!(same(&v, &expected), "{kernel} sort of {len}");

                let mut v = input.clone();
                let at = rng.random_range(0..len.max(1));
                let wanted = at..len.min(at + rng.random_range(1..4));
                let placed = numbers(&mut v, kernel).select(wanted.clone());
                assert!(placed.start <= wanted.start && wanted.end <= placed.end);
                v[..placed.start].sort_by(cmp);
                v[placed.end..].sort_by(cmp);
                assert!(same(&v, &expected), "{kernel} selection in {len}");

                let mut v = input.clone();
                if !wanted.is_empty() && numbers(&mut v, kernel).pick(wanted.clone()) {
                    let is_there = same(&v[wanted.clone()], &expected[wanted]);
                    assert!(is_there && same(&sorted(v), &expected), "{kernel} pick in {len}");
                    picks += 1;
                } else {
                    assert!(same(&v, &input), "{kernel} pick that failed in {len}");
                }

                for skew in [Skew::Even, Skew::FewFirst, Skew::FewLast] {
                    let or_equal = rng.random();
                    let goes_first =
                        |x: &T| cmp(x, &pivot).is_lt() || (or_equal && cmp(x, &pivot).is_eq());
                    let mut v = input.clone();
                    let bits = numbers(&mut [pivot], kernel).bits(0);
                    let count = numbers(&mut v, kernel).partition_skewed(bits, or_equal, skew);
                    let parted =
                        v[..count].iter().all(goes_first) && !v[count..].iter().any(goes_first);
                    assert!(
                        parted && same(&sorted(v), &expected),
                        "{kernel} {skew:?} partition of {len}"
                    );
                }
            }
        }
    }
    assert!(picks > LONGEST / 2, "only {picks} picks succeeded");
}

#[test]
fn integers_of_32_bits() {
    check(|bits| bits as i32, Ord::cmp);
    check(|bits| bits as u32, Ord::cmp);
}

#[test]
fn integers_of_64_bits() {
    check(|bits| bits as i64, Ord::cmp);
    check(|bits| bits, Ord::cmp);
}

#[test]
fn floats() {
    check(|bits| f32::from_bits(bits as u32), f32::total_cmp);
    check(f64::from_bits, f64::total_cmp);
}

#[test]
fn other_types_are_never_taken_for_numbers() {
    assert!(Numbers::new::<std::cmp::Reverse<i64>>(&mut [], Kernel::default(), false).is_none());
    assert!(Numbers::new::<&u64>(&mut [], Kernel::default(), false).is_none());
    assert!(Numbers::new::<char>(&mut [], Kernel::default(), false).is_none());
}

#[test]
fn keys_that_crowd_together_at_any_scale() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for (crowds, spread) in
        [1, 3, 40, 900].into_iter().flat_map(|n| [1, 9, 30].map(|bits| (n, bits)))
    {
        let centres: Vec<i64> = (0..crowds).map(|_| rng.random()).collect();
        let mut draw = |_| centres[rng.random_range(0..crowds)] ^ rng.random_range(0..1 << spread);
        for len in [100, 12_000] {
            let input: Vec<i64> = (0..len).map(&mut draw).collect();
            let mut expected = input.clone();
            expected.sort_unstable();
            for kernel in Kernel::available() {
                let mut v = input.clone();
                numbers(&mut v, kernel).sort();
                assert!(v == expected, "{kernel}: {len} in {crowds} crowds of {spread} bits");
            }
        }
    }
}

#[test]
fn a_sort_that_runs_out_of_levels_still_finishes() {
    for levels in 0..4 {
        let mut v: Vec<i64> = (0..50_000).map(|at| at * 7919 % 50_000 - 10).collect();
        quicksort::sort_within(&Portable, &mut v, Coding::Unsigned, levels, &mut Radix::default());
        assert!(v.into_iter().eq((0..49_990).chain(-10..0)));
    }
}
