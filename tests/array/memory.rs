//! Extra memory.

use lazy_effects::array::{Kernel, LazyVec};

use crate::{heap, patterns};

#[test]
fn bare_numbers_and_first_pages_need_little() {
    let numbers = patterns::random(400_000, 1);
    for kernel in Kernel::available() {
        let mut v = LazyVec::from(numbers.clone());
        v.set_kernel(kernel);
        v.sort(..);
        assert!(heap::usage(|| _ = v.get(200_000)).peak < 400_000);
        assert!(heap::usage(|| v.flush()).peak < 800_000);
    }
    let mut rows = LazyVec::from_iter(numbers.iter().map(|&key| [key; 4]));
    rows.sort_by_key(.., |row| row[0]);
    assert!(heap::usage(|| _ = rows.slice(..100)).peak < 200_000);
}

/// The most that any way of reading takes, beyond the standard stable sort, for each element.
fn excess<T: Clone, K: Ord>(elements: &[T], key: fn(&T) -> K) -> isize {
    let mut copy = elements.to_vec();
    let by_std = heap::usage(|| copy.sort_by_key(key)).peak;
    let ours = [usize::MAX, elements.len() / 2, elements.len() / 3].map(|first_read| {
        let mut v = LazyVec::from(elements.to_vec());
        v.sort_by_key(.., key);
        let usage = heap::usage(|| _ = (v.get(first_read).is_some(), v.flush()));
        assert!(v.iter().is_sorted_by_key(key));
        usage.peak.saturating_sub(by_std)
    });
    ours.into_iter().max().unwrap() / elements.len() as isize
}

#[test]
fn others_take_at_most_16_bytes_each_more_than_the_standard_stable_sort() {
    let keys = patterns::random(40_000, 1).into_iter().map(|key| key & (i64::MIN >> 10 | 255));
    assert!(excess(&Vec::from_iter(keys.clone().map(|key| [key; 2])), |row| row[0]) <= 16);
    assert!(excess(&Vec::from_iter(keys.map(|key| [key; 64])), |row| row[0]) <= 16);
}

#[test]
fn a_cut_that_runs_out_of_scratch_memory_is_still_stable() {
    for seed in 0..6 {
        let keys = patterns::random(1200, seed).into_iter().map(|key| key % 50).enumerate();
        let mut expected = Vec::from_iter(keys.clone());
        expected.sort_by_key(|row| row.1);
        let mut v = LazyVec::from_iter(keys.map(|row| (row, [0_u8; 16_000])));
        v.set_threshold(16);
        v.sort_by_key(.., |row| row.0.1);
        assert!(v.get(600).is_some() && v.iter().map(|row| row.0).eq(expected));
    }
}
