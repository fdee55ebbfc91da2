//! Rectangles, clips and modal state.

use std::ops::Range;

use lazy_effects::{Footprint, Inspect, Mode, Reified, Resource, lazify};

const CELLS: Resource = Resource::new(0);
const SIDE: usize = 8;

type Rect = (Range<usize>, Range<usize>);

#[derive(Debug, PartialEq, Reified)]
#[reified(writes(CELLS, rows.clone(), columns.clone()), split(rows, columns))]
struct Blend {
    columns: Range<usize>,
    by: u8,
    rows: Range<usize>,
}

#[test]
fn the_derive_cuts_along_rows_and_columns() {
    let blend = |rows, columns| Blend { columns, by: 3, rows };
    assert_eq!(blend(0..4, 2..9).effect(), Footprint::none().writes_rect(CELLS, 0..4, 2..9));
    assert_eq!(blend(0..4, 2..9).resource_name(CELLS).as_deref(), Some("CELLS"));
    assert_eq!(
        blend(0..4, 2..9).split(&Footprint::none().reads_rect(CELLS, ..1, 5..)),
        [blend(0..1, 2..5), blend(0..1, 5..9), blend(1..4, 2..9)]
    );
}

#[derive(Debug, Default, PartialEq)]
struct Grid([[u8; SIDE]; SIDE]);

#[lazify(LazyGrid, check)]
impl Grid {
    fn set_ink(#[reified(modal)] ink: &mut u8, to: u8) {
        *ink = to;
    }

    fn select(#[reified(modal)] selection: &mut Rect, rows: Range<usize>, columns: Range<usize>) {
        *selection = (rows, columns);
    }

    fn has_selection(#[reified(modal)] selection: &Rect) -> bool {
        !selection.0.is_empty()
    }

    #[reified(writes(CELLS, clip))]
    #[expect(clippy::trivially_copy_pass_by_ref, reason = "by value, the ink would be used up")]
    fn fill(
        &mut self,
        #[reified(clip = selection.clone())] clip: Rect,
        #[reified(modal)] ink: &u8,
        #[reified(modal)] selection: Rect,
    ) {
        let ((rows, columns), (selected, _)) = (clip, selection);
        assert!(selected.start <= rows.start && rows.end <= selected.end);
        for cell in self.0[rows].iter_mut().flat_map(|row| &mut row[columns.clone()]) {
            *cell = cell.wrapping_mul(10).wrapping_add(*ink);
        }
    }

    #[reified(reads(CELLS, *row..=*row, *column..=*column))]
    fn pick_ink(&self, row: usize, column: usize, #[reified(modal)] ink: &mut u8) {
        *ink = self.0[row][column];
    }

    #[reified(reads(CELLS, *row..=*row, *column..=*column))]
    fn at(&self, row: usize, column: usize) -> u8 {
        self.0[row][column]
    }
}

fn drawn(mode: Mode) -> LazyGrid {
    let mut grid = LazyGrid::with_mode(Grid::default(), mode);
    for (ink, cells) in [(1, 0..6), (2, 3..8)] {
        grid.set_ink(ink);
        grid.select(cells.clone(), cells);
        grid.fill();
    }
    grid.set_ink(9);
    grid
}

#[test]
fn a_call_keeps_the_ink_of_its_issue_and_is_cut_to_the_read() {
    let mut grid = drawn(Mode::Lazy);
    assert_eq!((grid.stats().submitted, grid.stats().pending), (2, 2));
    assert_eq!(grid.at(4, 5), 12);
    assert_eq!(grid.discard().0.as_flattened().iter().filter(|&&cell| cell != 0).count(), 1);
}

#[test]
fn a_value_that_is_taken_is_gone_at_once_and_a_copied_one_stays() {
    let mut grid = drawn(Mode::Lazy);
    assert!(!grid.has_selection());
    grid.fill();
    grid.select(7..8, 0..1);
    assert!(grid.has_selection());
    grid.fill();
    assert_eq!((grid.at(7, 0), grid.at(7, 7)), (9, 2));
}

#[test]
fn every_mode_draws_the_same() {
    let [strict, coarse, lazy] = [Mode::Strict, Mode::Coarse, Mode::Lazy].map(|mode| {
        let mut grid = drawn(mode);
        grid.pick_ink(3, 3);
        let (clip, selection) = ((0..1, 0..1), (0..1, 0..1));
        grid.runtime_mut().submit(GridOp::Fill { clip, ink: 5, selection }).unwrap();
        grid.select(0..1, 7..8);
        grid.fill();
        grid.finish()
    });
    assert_eq!(strict.0[0], [15, 1, 1, 1, 1, 1, 0, 12]);
    assert_eq!((&coarse, &lazy), (&strict, &strict));
}
