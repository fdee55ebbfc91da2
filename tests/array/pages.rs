//! Sorting again for each page must show every row once.

use std::cell::Cell;
use std::collections::HashSet;

use lazy_effects::Inspect;
use lazy_effects::array::{LazyVec, Order};

use crate::patterns;

type Rows = LazyVec<'static, [usize; 3]>;

fn rows() -> Rows {
    (0..6000).map(|id| [id * 7919 % 13, id * 4409 % 101, id]).collect()
}

#[test]
fn pages_repeat_no_row_when_each_request_sorts_by_the_same_closure() {
    let column = std::hint::black_box(0);
    let requests: [&dyn Fn(&mut Rows); 5] = [
        &|rows| rows.sort_unstable_by_key(.., |row| row[0]),
        &|rows| rows.sort_unstable_by(.., |a, b| b[0].cmp(&a[0])),
        &|rows| rows.sort_unstable_by_key(.., move |row| row[column]),
        &|rows| (0..2).for_each(|_| rows.sort_unstable_by_key(.., move |row| row[column])),
        &|rows| {
            rows.sort_unstable_with(.., &Order::by_key(move |row: &[_; 3]| row[column]).reversed())
        },
    ];
    for (way, sort) in requests.iter().enumerate() {
        for pages in [Vec::from_iter(0..60), patterns::shuffled_indices(60)] {
            let (mut rows, mut seen) = (rows(), HashSet::new());
            for page in pages {
                sort(&mut rows);
                seen.extend(rows.slice(page * 100..page * 100 + 100).iter().map(|row| row[2]));
            }
            assert_eq!(seen.len(), 6000, "way {way}");
        }
    }
}

#[test]
fn a_closure_that_captures_nothing_takes_up_its_unfinished_sort_for_free() {
    let (mut rows, sort) = (rows(), |rows: &mut Rows| rows.sort_unstable_by_key(.., |row| row[1]));
    sort(&mut rows);
    rows.get(0);
    let before = rows.stats();
    sort(&mut rows);
    assert_eq!(rows.stats(), before);
}

#[test]
fn the_same_closure_with_another_column_does_not_finish_the_earlier_sort() {
    let calls = &[Cell::new(0), Cell::new(0)];
    let mut rows = LazyVec::from(rows().into_vec());
    for column in [0, 1] {
        rows.sort_unstable_by_key(.., move |row| {
            calls[column].set(calls[column].get() + 1);
            row[column]
        });
        assert_eq!(rows.slice(..20)[19][column], 0);
    }
    assert!(calls[0].get() < 5 * rows.len(), "{calls:?}");
}

#[test]
fn a_closure_may_go_by_a_static_that_changes_between_sorts() {
    thread_local!(static COLUMN: Cell<usize> = const { Cell::new(0) });
    let mut rows = rows();
    for column in [0, 1, 2] {
        COLUMN.set(column);
        rows.sort_by_key(.., |row| row[COLUMN.get()]);
        assert!(rows.iter().is_sorted_by_key(|row| row[column]));
    }
    for column in [0, 1] {
        COLUMN.set(column);
        rows.sort_unstable_by_key(.., |row| row[COLUMN.get()]);
        assert!(rows.slice(..50).iter().all(|row| row[column] == 0));
    }
}

#[test]
fn ties_stay_however_many_ranges_are_sorted() {
    let mut rows = rows();
    rows.set_threshold(16);
    let mut first_pages = || {
        let page = |start| {
            rows.sort_unstable_by_key(start..start + 500, |row| row[0]);
            rows.slice(start..start + 10).to_vec()
        };
        Vec::from_iter((0..6000).step_by(500).map(page))
    };
    assert!(first_pages() == first_pages());
}
