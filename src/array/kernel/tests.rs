//! Every kernel against a plain reference, at every length that takes a different path.

use std::cmp::Ordering;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::{Kernel, Vectorized};
use crate::array::algorithm::{Skew, partition};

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

fn check<T: Copy>(from_bits: fn(u64) -> T, cmp: fn(&T, &T) -> Ordering) {
    let rng = &mut SmallRng::seed_from_u64(1);
    let sorted = |mut v: Vec<T>| {
        v.sort_by(cmp);
        v
    };
    // Equal under a total order means equal bits.
    let same =
        |a: &[T], b: &[T]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| cmp(a, b).is_eq());
    for len in (0..=LONGEST).chain([1000, 9001]) {
        for edge_share in [0, 1, 4] {
            let mut draw = || match rng.random_ratio(edge_share, 4) {
                true => from_bits(EDGES[rng.random_range(0..EDGES.len())]),
                false => from_bits(rng.random()),
            };
            let (pivot, input): (T, Vec<T>) = (draw(), (0..len).map(|_| draw()).collect());
            let expected = sorted(input.clone());
            for kernel in Kernel::available() {
                let vectorized = Vectorized::<T>::new(kernel);
                assert_eq!(vectorized.is_none(), kernel == Kernel::Portable);
                if let Some(vectorized) = &vectorized {
                    let mut v = input.clone();
                    vectorized.sort(&mut v);
                    assert!(same(&v, &expected), "{kernel} sort of {len}");
                }
                for skew in [Skew::Even, Skew::FewFirst, Skew::FewLast] {
                    let or_equal = rng.random();
                    let goes_first =
                        |x: &T| cmp(x, &pivot).is_lt() || (or_equal && cmp(x, &pivot).is_eq());
                    let mut v = input.clone();
                    let count = match &vectorized {
                        Some(vectorized) => vectorized.partition(&mut v, &pivot, or_equal, skew),
                        None => partition(&mut v, skew, goes_first),
                    };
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
    assert!(Vectorized::<std::cmp::Reverse<i64>>::new(Kernel::default()).is_none());
    assert!(Vectorized::<&u64>::new(Kernel::default()).is_none());
    assert!(Vectorized::<char>::new(Kernel::default()).is_none());
}
