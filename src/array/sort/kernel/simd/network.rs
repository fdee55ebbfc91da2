//! Sorts up to sixteen registers of keys without a branch.
//!
//! The registers form a matrix that is sorted down its columns first: element number
//! `lane * R + register`. Most comparisons are then between whole registers and need no shuffle.
//! One transposition at the end puts the elements in memory order.
//!
//! Each stage has its arguments as constants, so that only the steps that it takes are compiled.
//! Unoptimised builds do not inline the stages, which keeps their stack frames small.

use super::vector::Vector;
use crate::array::sort::kernel::lane::Lane;

/// The most registers sorted at once. More would spill, even with AVX-512.
pub(super) const REGISTERS: usize = 16;

/// A loop over rows, written out. The compiler gives up unrolling a real one, and the matrix then
/// lives in memory.
macro_rules! for_rows {
    ($row:ident if $test:expr => $body:block) => {
        for_rows!($row if $test => $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($row:ident if $test:expr => $body:block; $($at:literal)*) => {$({
        const $row: usize = $at;
        if const { $test } $body
    })*};
}

/// Sorts at most `REGISTERS * V::LANES` numbers.
///
/// # Safety
///
/// The processor must support `V`.
pub(super) unsafe fn sort<V: Vector>(v: &mut [V::Lane]) {
    // SAFETY: the caller vouches for the processor.
    unsafe {
        match v.len().div_ceil(V::LANES) {
            0 => {}
            1 => V::enabled(
                #[inline(always)]
                || sort_one_register::<V>(v),
            ),
            2 => V::enabled(
                #[inline(always)]
                || sort_in::<V, 2>(v),
            ),
            3..=4 => V::enabled(
                #[inline(always)]
                || sort_in::<V, 4>(v),
            ),
            5..=8 => V::enabled(
                #[inline(always)]
                || sort_in::<V, 8>(v),
            ),
            _ => V::enabled(
                #[inline(always)]
                || sort_in::<V, REGISTERS>(v),
            ),
        }
    }
}

/// Sorts numbers that fill all the registers, where they are.
///
/// # Safety
///
/// The processor must support `V`.
#[inline(always)]
pub(super) unsafe fn sort_whole<V: Vector>(v: &mut [V::Lane]) {
    let matrix = v.as_mut_ptr().cast::<[V; REGISTERS]>();
    assert!(v.len() == REGISTERS * V::LANES && matrix.is_aligned());
    // SAFETY: the caller vouches for the processor, and the slice has the layout of the matrix.
    unsafe { sort_matrix(&mut *matrix) }
}

/// Sorts numbers that may be too few to load a register from.
#[inline(always)]
unsafe fn sort_one_register<V: Vector>(v: &mut [V::Lane]) {
    assert!(v.len() <= V::LANES);
    // SAFETY: the caller vouches for the processor. The register has a lane for each number.
    unsafe {
        let mut matrix = [V::splat(V::Lane::MAX)];
        for (at, &lane) in v.iter().enumerate() {
            *matrix.as_mut_ptr().cast::<V::Lane>().add(at) = lane;
        }
        sort_matrix(&mut matrix);
        for (at, lane) in v.iter_mut().enumerate() {
            *lane = *matrix.as_ptr().cast::<V::Lane>().add(at);
        }
    }
}

/// Sorts numbers that fill more than half of `R >= 2` registers.
///
/// A row that would reach past the end of the slice is moved back, to overlap the one before. No
/// access is masked: some processors fault on the lanes that a mask leaves out.
#[inline(always)]
unsafe fn sort_in<V: Vector, const R: usize>(v: &mut [V::Lane]) {
    let len = v.len();
    assert!(R >= 2 && R / 2 * V::LANES <= len && len <= R * V::LANES);
    let start = v.as_mut_ptr();
    let place = |row: usize| (row * V::LANES).min(len - V::LANES);
    // SAFETY: the caller vouches for the processor. A register at any `place` ends within `len`
    // lanes, and both the slice and the matrix have that many.
    unsafe {
        let padding = V::splat(V::Lane::MAX);
        let mut matrix = [padding; R];
        for (row, register) in matrix.iter_mut().enumerate() {
            *register = V::load(start.add(place(row)));
            if row >= R / 2 {
                let repeated = (row * V::LANES - place(row)).min(V::LANES);
                *register = register.replace_first(padding, repeated);
            }
        }
        sort_matrix(&mut matrix);
        let sorted = matrix.as_ptr().cast::<V::Lane>();
        for row in 0..R {
            V::load(sorted.add(place(row))).store(start.add(place(row)));
        }
    }
}

/// A function of its own, so that it is compiled once for all its callers.
unsafe fn sort_matrix<V: Vector, const R: usize>(matrix: &mut [V; R]) {
    // SAFETY: the caller vouches for the processor.
    unsafe {
        V::enabled(
            #[inline(always)]
            || all_stages(matrix),
        );
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn all_stages<V: Vector, const R: usize>(matrix: &mut [V; R]) {
    macro_rules! each {
        ($stage:ident: $(($($argument:literal),*))*) => { $($stage::<V, R, $($argument),*>(matrix);)* };
    }
    // SAFETY: the caller vouches for the processor.
    unsafe {
        each!(merge_rows: (1, 1) (2, 2) (2, 1) (4, 4) (4, 2) (4, 1) (8, 8) (8, 4) (8, 2) (8, 1));
        each!(merge_columns: (1) (2) (4) (8));
        each!(rotate_index: (1) (2) (4) (8));
    }
}

/// One step of Batcher's odd-even merge of runs of `RUN` rows, in every column at once.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn merge_rows<V: Vector, const R: usize, const RUN: usize, const DISTANCE: usize>(
    matrix: &mut [V; R],
) {
    const fn is_paired(low: usize, run: usize, distance: usize) -> bool {
        low / (2 * run) == (low + distance) / (2 * run)
            && (low & distance == 0) == (distance == run)
    }
    for_rows!(LOW if RUN < R && LOW < R && is_paired(LOW, RUN, DISTANCE) => {
        // SAFETY: the caller vouches for the processor.
        (matrix[LOW], matrix[LOW + DISTANCE]) = unsafe { matrix[LOW].min_max(matrix[LOW + DISTANCE]) };
    });
}

/// A bitonic merge of sorted runs of `RUN` columns, in pairs.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn merge_columns<V: Vector, const R: usize, const RUN: usize>(matrix: &mut [V; R]) {
    if const { RUN < V::LANES } {
        let mirror = 2 * RUN - 1;
        // SAFETY: the caller vouches for the processor.
        unsafe {
            for_rows!(ROW if ROW < R.div_ceil(2) => {
                let (min, max) = matrix[ROW].min_max(matrix[R - 1 - ROW].swap_lanes(mirror));
                matrix[R - 1 - ROW] = max.blend(min, RUN).swap_lanes(mirror);
                matrix[ROW] = min.blend(max, RUN);
            });
            exchange_lanes::<V, R, RUN, 4>(matrix);
            exchange_lanes::<V, R, RUN, 2>(matrix);
            exchange_lanes::<V, R, RUN, 1>(matrix);
            merge_rows::<V, R, 8, 8>(matrix);
            merge_rows::<V, R, 4, 4>(matrix);
            merge_rows::<V, R, 2, 2>(matrix);
            merge_rows::<V, R, 1, 1>(matrix);
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn exchange_lanes<V: Vector, const R: usize, const RUN: usize, const DISTANCE: usize>(
    matrix: &mut [V; R],
) {
    for_rows!(ROW if DISTANCE < RUN && ROW < R => {
        // SAFETY: the caller vouches for the processor.
        unsafe {
            let (min, max) = matrix[ROW].min_max(matrix[ROW].swap_lanes(DISTANCE));
            matrix[ROW] = min.blend(max, DISTANCE);
        }
    });
}

/// A perfect shuffle, which rotates the bits of each element's position by one. One for each bit
/// of a register's number makes the transposition.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn rotate_index<V: Vector, const R: usize, const BIT: usize>(matrix: &mut [V; R]) {
    let before = *matrix;
    for_rows!(ROW if BIT < R && ROW < R / 2 => {
        // SAFETY: the caller vouches for the processor.
        (matrix[2 * ROW], matrix[2 * ROW + 1]) = unsafe { before[ROW].interleave(before[ROW + R / 2]) };
    });
}
