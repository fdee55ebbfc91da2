use std::ops::Bound;

use std::ops::Range;

use lazy_effects::{Footprint, Resource};

use crate::cells::{CELLS, reads, writes};
use crate::heap;

#[test]
fn a_conflict_needs_a_shared_cell_and_a_write() {
    assert!(writes(0..4).conflicts_with(&reads(3..5)));
    assert!(!writes(0..4).conflicts_with(&writes(4..5)));
    assert!(!reads(0..4).conflicts_with(&reads(0..4)));
    assert!(!writes(0..4).conflicts_with(&Footprint::none().writes(Resource::new(1), ..)));
    assert!(Footprint::everything().conflicts_with(&reads(0..1)));
    assert!(!Footprint::everything().conflicts_with(&Footprint::none()));
}

#[test]
fn every_kind_of_bound_works_up_to_the_last_cell() {
    let last = Footprint::none().writes(CELLS, usize::MAX..=usize::MAX);
    assert!(last.conflicts_with(&Footprint::none().reads(CELLS, 5..)));
    assert!(!last.conflicts_with(&reads(0..usize::MAX)));
    assert_eq!(
        Footprint::none().reads(CELLS, (Bound::Excluded(1), Bound::Included(3))),
        reads(2..4)
    );
    assert_eq!(
        Footprint::none().reads(CELLS, (Bound::Excluded(usize::MAX), Bound::Unbounded)),
        Footprint::none()
    );
    assert_eq!(writes(0..0).writes(CELLS, 7..7), Footprint::none());
}

#[test]
fn three_accesses_allocate_nothing() {
    let usage = heap::usage(|| {
        assert_eq!(reads(0..1).reads(CELLS, 2..3).writes(CELLS, 4..).accesses().len(), 3)
    });
    assert_eq!(usage.allocations, 0);
}

#[test]
#[expect(clippy::reversed_empty_ranges, reason = "that is the test")]
fn rectangles_are_empty_and_unbounded_as_ranges_are() {
    let (none, all) = (Footprint::none, Footprint::everything);
    for empty in [none().writes_rect(CELLS, 3..3, ..), none().writes_rect(CELLS, .., 5..2)] {
        assert!(empty == none() && !empty.conflicts_with(&all()));
    }
    assert_eq!(none().reads_rect(CELLS, 2..4, ..), none().reads(CELLS, 2..4));
    assert_eq!(all().writes_rect(CELLS, 0..1, 0..1), all());
    let corner = none().reads_rect(CELLS, usize::MAX.., usize::MAX..);
    assert!(corner.conflicts_with(&none().writes_rect(CELLS, 1.., 1..)));
    assert!(!corner.conflicts_with(&none().writes_rect(CELLS, 1.., ..usize::MAX)));
    assert_eq!(
        none().writes(CELLS, 1..3).overwrites_rect(CELLS, 4..5, 6..).to_string(),
        "writes resource 0[1..3], overwrites resource 0[4, 6..]"
    );
}

#[test]
fn conflicts_and_spans_of_wide_footprints_are_those_of_their_cells() {
    use rand::RngExt;
    const SIDE: usize = 40;
    let rng = &mut crate::patterns::rng(0);
    let mut rect = |most: usize| {
        [(); 2]
            .map(|()| rng.random_range(0..SIDE))
            .map(|at| at..SIDE.min(at + rng.random_range(1..=most)))
    };
    for count in [1, 5, 60, 300] {
        let (mut wide, mut is_written) = (Footprint::none(), [[false; SIDE]; SIDE]);
        for [rows, columns] in (0..count).map(|_| rect(3)) {
            rows.clone().for_each(|row| is_written[row][columns.clone()].fill(true));
            wide = wide.writes_rect(CELLS, rows.clone(), columns).reads(Resource::new(1), rows);
        }
        for [rows, columns] in (0..200).map(|_| rect(6)) {
            let cells =
                rows.clone().flat_map(|row| columns.clone().map(move |column| (row, column)));
            let hits = cells.filter(|&(row, column)| is_written[row][column]);
            let hull = |a: Range<usize>, b: Range<usize>| a.start.min(b.start)..a.end.max(b.end);
            let expected = hits
                .map(|(row, column)| (row..row + 1, column..column + 1))
                .reduce(|a, b| (hull(a.0, b.0), hull(a.1, b.1)));
            let read = Footprint::none().reads_rect(CELLS, rows.clone(), columns.clone());
            assert_eq!(wide.conflicts_with(&read), expected.is_some());
            assert_eq!(wide.rect_within(CELLS, rows, columns), expected);
        }
    }
}
