//! Lending rectangles of a matrix.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lazy_effects::share::{Layout, Share, Tiles};
use lazy_effects::{Footprint, Resource};
use rand::{Rng, RngExt};

use crate::patterns::rng;

const MATRIX: Resource = Resource::new(3);

type Rectangle = (Range<usize>, Range<usize>);

/// Of 4 rows and 5 columns. Each element is its own place.
fn matrix(layout: Layout) -> Tiles<(usize, usize)> {
    let place =
        |at: usize| if layout == Layout::RowMajor { (at / 5, at % 5) } else { (at % 4, at / 4) };
    Tiles::new(MATRIX, layout, (4, 5), (0..20).map(place).collect())
}

fn refusal<T>(work: impl FnOnce() -> T) -> Option<String> {
    let payload = catch_unwind(AssertUnwindSafe(work)).err()?;
    Some(*payload.downcast().unwrap())
}

fn rectangle(rng: &mut impl Rng) -> Rectangle {
    let [rows, columns] = [4, 5].map(|len| {
        let start = rng.random_range(0..len);
        start..rng.random_range(start + 1..=len)
    });
    (rows, columns)
}

fn places((rows, columns): Rectangle) -> impl Iterator<Item = (usize, usize)> {
    rows.flat_map(move |row| columns.clone().map(move |column| (row, column)))
}

/// A footprint, and for each element 0, 1 if it reads it, or 2 if it writes it.
fn footprint(rng: &mut impl Rng) -> (Footprint, [[u8; 5]; 4]) {
    let (mut footprint, mut rights) = (Footprint::none(), [[0; 5]; 4]);
    for _ in 0..rng.random_range(1..4) {
        let ((rows, columns), right) = (rectangle(rng), rng.random_range(1..=2));
        for (row, column) in places((rows.clone(), columns.clone())) {
            rights[row][column] = right.max(rights[row][column]);
        }
        footprint = match right {
            1 => footprint.reads_rect(MATRIX, rows, columns),
            _ => footprint.writes_rect(MATRIX, rows, columns),
        };
    }
    (footprint, rights)
}

#[test]
fn a_part_has_exactly_the_elements_that_its_footprint_names() {
    let rng = &mut rng(1);
    for layout in [Layout::RowMajor, Layout::ColumnMajor].repeat(300) {
        let mut whole = matrix(layout);
        let [(own, rights), (other, other_rights)] = [footprint(rng), footprint(rng)];
        let mut part = whole.lend(&own);
        let clashes =
            |(row, column): (usize, usize)| rights[row][column] + other_rights[row][column] > 2;
        assert_eq!(whole.can_lend(&other), !places((0..4, 0..5)).any(clashes));
        assert!(!part.can_lend(&other));

        let wanted = rectangle(rng);
        let least = places(wanted.clone()).map(|(row, column)| rights[row][column]).min().unwrap();
        let (rows, columns) = wanted.clone();
        let read = refusal(|| {
            let tile = part.tile(rows.clone(), columns.clone());
            assert_eq!(tile[(rows.len() - 1, columns.len() - 1)], (rows.end - 1, columns.end - 1));
        });
        let write = refusal(|| part.tile_mut(wanted, []).0[(0, 0)] = (9, 9));
        assert_eq!((read.is_none(), write.is_none()), (least >= 1, least == 2));

        whole.reclaim(part);
        assert_eq!(whole.tile(rows, columns)[(0, 0)] == (9, 9), least == 2);
    }
}

#[test]
fn misuse_is_a_panic_that_names_the_cause() {
    let mut whole = matrix(Layout::ColumnMajor);
    assert_eq!(
        refusal(|| drop(whole.tile_mut((0..2, 0..2), [(1..3, 1..2)]))).unwrap(),
        "rows 1..3, columns 1..2 cannot be read while rows 0..2, columns 0..2 are written"
    );
    assert!(refusal(|| whole.tile(0..5, 0..1)).unwrap().contains("not in a matrix of 4 rows"));
    assert!(
        refusal(|| whole.tile(0..2, 0..1)[(2, 0)]).unwrap().contains("not in a tile of 2 rows")
    );
    let too_few = || Tiles::new(MATRIX, Layout::RowMajor, (2, 2), vec![0]);
    assert_eq!(refusal(too_few).unwrap(), "1 elements do not make 2 rows of 2 columns");
}

#[test]
fn only_its_own_part_ends_a_loan_and_a_part_may_outlive_the_whole() {
    let corner = Footprint::none().writes_rect(MATRIX, 0..1, 0..1);
    let mut whole = matrix(Layout::RowMajor);
    let part = whole.lend(&corner);
    whole.reclaim(matrix(Layout::RowMajor).lend(&corner));
    assert!(refusal(|| whole.tile(0..1, 0..1)).unwrap().contains("does not let it read"));
    assert!(refusal(|| whole.into_vec()).unwrap().contains("shared among threads"));
    assert_eq!(part.tile(0..1, 0..1)[(0, 0)], (0, 0));
}
