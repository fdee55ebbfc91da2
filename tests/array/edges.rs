use std::ops::Bound;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lazy_effects::array::{Kernel, LazyVec};
use rand::seq::IndexedRandom;

use crate::{patterns, sorted};

#[test]
fn empty_arrays_and_ranges() {
    let mut v = LazyVec::<u8>::new();
    v.sort(..);
    v.bubble_sort(0..0);
    v.fill(.., 1);
    assert_eq!((v.get(0).copied(), v.get(usize::MAX).copied(), v.iter().count()), (None, None, 0));
    v.extend([2, 1]);
    v.sort(2..);
    assert_eq!(v.slice(1..1), []);
    assert_eq!(v.into_vec(), [2, 1]);
}

#[test]
fn zero_sized_elements() {
    for is_stable in [false, true] {
        let mut v = LazyVec::from(vec![(); 5000]);
        let mut calls = 0_u32;
        // Not an order at all, so that it gets past the check for sorted input.
        let erratic = move |(): &(), (): &()| {
            calls += 1;
            (calls % 3).cmp(&1)
        };
        if is_stable {
            v.sort_by(.., erratic)
        } else {
            v.sort_unstable_by(.., erratic)
        }
        assert_eq!((v.get(4999).copied(), v.iter().count()), (Some(()), 5000));
    }
}

#[test]
fn elements_of_a_kibibyte_that_cannot_be_cloned() {
    struct Page([i64; 128]);
    let keys = patterns::random(1500, 1);
    for is_stable in [false, true] {
        let mut v: LazyVec<Page> = keys.iter().map(|&key| Page([key; 128])).collect();
        let key = |page: &Page| page.0[0];
        if is_stable {
            v.sort_by_key(.., key)
        } else {
            v.sort_unstable_by_key(.., key)
        }
        assert!(v.iter().map(|page| page.0[127]).eq(sorted(keys.clone())));
    }
}

#[test]
fn floats_keep_their_bits() {
    let odd = [
        0.0,
        -0.0,
        f64::NAN,
        -f64::NAN,
        f64::from_bits(0x7FF0_0000_0000_0001),
        f64::INFINITY,
        f64::NEG_INFINITY,
        1.5,
        -1.5,
    ];
    let rng = &mut patterns::rng(1);
    let input: Vec<f64> = (0..5000).map(|_| *odd.choose(rng).unwrap()).collect();
    let mut expected = input.clone();
    expected.sort_by(f64::total_cmp);
    for kernel in Kernel::available() {
        let mut v = LazyVec::from(input.clone());
        v.set_kernel(kernel);
        v.sort_floats(..);
        assert!(v.iter().map(|x| x.to_bits()).eq(expected.iter().map(|x| x.to_bits())));
    }
}

#[test]
fn every_kernel_sorts_every_awkward_input_whole_and_in_pieces() {
    for (name, input) in patterns::awkward(10_000) {
        let expected = sorted(input.clone());
        for kernel in Kernel::available() {
            let mut v = LazyVec::from(input.clone());
            v.set_kernel(kernel);
            v.sort(..);
            for at in [9999, 0, 5000] {
                assert_eq!(v.get(at), Some(&expected[at]), "{name}, {kernel}");
            }
            assert_eq!(v.into_vec(), expected, "{name}, {kernel}");
        }
    }
}

#[test]
fn a_bad_range_panics_at_the_call_and_changes_nothing() {
    let calls: [fn(&mut LazyVec<'_, u8>); 6] = [
        |v| v.sort(1..4),
        |v| v.sort_by(..=usize::MAX, u8::cmp),
        |v| v.bubble_sort((Bound::Included(2), Bound::Excluded(1))),
        |v| v.fill(4.., 0),
        |v| v.set(3, 0),
        |v| assert!(v.slice(..4).is_empty()),
    ];
    for call in calls {
        let mut v = LazyVec::from(vec![3, 2, 1]);
        let payload = catch_unwind(AssertUnwindSafe(|| call(&mut v))).unwrap_err();
        assert!(
            format!(
                "{:?}",
                payload
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(payload.downcast_ref().copied())
            )
            .contains("index")
        );
        assert_eq!(v.into_vec(), [3, 2, 1]);
    }
}
