use super::vector::Signed;
use super::{avx2, quicksort};

#[test]
fn a_sort_that_runs_out_of_depth_still_finishes() {
    if avx2::is_available() {
        for depth in 0..4 {
            let mut numbers: Vec<i64> = (0..5000).map(|at| at * 7919 % 5000).collect();
            // SAFETY: the processor has just been checked.
            unsafe { quicksort::sort_within::<avx2::I64x4, Signed>(&mut numbers, depth) };
            assert!(numbers.into_iter().eq(0..5000));
        }
    }
}
