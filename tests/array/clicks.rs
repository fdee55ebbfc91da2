//! What a click and an edit cost, counted in comparisons.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use lazy_effects::Inspect;
use lazy_effects::array::{LazyVec, Order};

use crate::{heap, patterns, sorted};

const LEN: usize = 60_000;

type Row = [i64; 3];

fn rows() -> Vec<Row> {
    patterns::random(LEN, 1).into_iter().map(|x| [x, (x >> 8) % 500, (x >> 24) % 50]).collect()
}

/// Counts the comparisons of all its columns.
#[derive(Default)]
struct Counter(AtomicUsize);

impl Counter {
    fn column(&self, column: usize) -> Order<'_, Row> {
        Order::by(move |a: &Row, b| {
            self.0.fetch_add(1, Relaxed);
            a[column].cmp(&b[column])
        })
    }

    /// How many passes over the rows it has counted since it was last asked.
    fn passes(&self) -> f64 {
        self.0.swap(0, Relaxed) as f64 / LEN as f64
    }
}

#[test]
fn each_click_takes_about_one_pass_to_either_end() {
    let counter = Counter::default();
    let columns = [0, 1, 2].map(|column| counter.column(column));
    let mut model = rows();
    let mut v = LazyVec::from(rows());
    for click in 0..14 {
        let (column, sign) = (click / 2 % 3, if click % 2 == 0 { 1 } else { -1 });
        let order = columns[column].clone();
        v.sort_with(.., &if sign > 0 { order } else { order.reversed() });
        model.sort_by_key(|row| sign * row[column]);
        let page = if click % 5 == 4 { LEN - 20..LEN } else { 0..20 };
        assert_eq!(v.slice(page.clone()), &model[page]);
        let passes = counter.passes();
        assert!(passes < 2.0, "click {click}: {passes}");
    }
    assert!(v.into_vec() == model);
}

#[test]
fn a_column_that_is_clicked_again_is_kept_once() {
    let mut v = LazyVec::from(rows());
    for _ in 0..5 {
        v.sort_by_key(.., |row| row[1]);
        v.get(0);
        v.sort_by_key(.., |row| row[2]);
        v.get(0);
    }
    assert!(v.runtime().pending_ops().all(|op| format!("{op:?}").matches("order").count() == 2));
    assert!(v.stats().pending > 0);
}

#[test]
fn clicks_that_cannot_be_told_apart_end_in_a_finished_sort() {
    let token = Rc::new(());
    let mut model = rows()[..3000].to_vec();
    let mut v = LazyVec::from(model.clone());
    for click in 0..200 {
        let held = Rc::clone(&token);
        v.sort_by_key(.., move |row| (&held, row[0] >> (click % 60) & 3).1);
        model.sort_by_key(|row| row[0] >> (click % 60) & 3);
        assert_eq!(v.slice(..3), &model[..3]);
        assert!(Rc::strong_count(&token) <= 66);
    }
}

#[test]
fn thirty_clicks_take_at_most_fifteen_times_the_memory_of_three() {
    let odd = &patterns::random(30, 2);
    let peak = |clicks: usize| {
        let mut v = LazyVec::from_iter(rows().into_iter().map(|row| (row, [0_u64; 4])));
        let click = |column: usize| {
            v.sort_by_key(.., move |row| row.0[0].wrapping_mul(odd[column] | 1));
            v.slice(..20);
        };
        heap::usage(|| (0..clicks).for_each(click)).peak
    };
    assert!(peak(30) <= 15 * peak(3));
}

#[test]
fn edits_of_rows_that_were_read_cost_no_pass() {
    for clicks in [&[1][..], &[0, 2, 1]] {
        let counter = Counter::default();
        let mut model = rows();
        let mut v = LazyVec::from(rows());
        let mut order = counter.column(0);
        for &column in clicks {
            order = counter.column(column);
            v.sort_with(.., &order);
            model.sort_by_key(|row| row[column]);
        }
        v.slice(..20);
        counter.passes();
        for (edit, row) in rows().into_iter().take(21).enumerate() {
            let at = edit % 20;
            match edit % 3 {
                0 => (v.set(at, row), model[at] = row).0,
                1 => (v.insert(at, row), model.insert(at, row)).0,
                _ => assert_eq!(v.remove(at), model.remove(at)),
            }
            v.sort_with(.., &order);
            model.sort_by_key(|row| row[1]);
            assert_eq!(v.slice(..20), &model[..20]);
        }
        assert!(counter.passes() < 0.2);
        assert_eq!(v.slice(LEN - 20..LEN), &model[LEN - 20..LEN]);
        assert!(counter.passes() < 2.0);
        assert!(v.into_vec() == model);
    }
}

#[test]
fn an_edit_of_a_row_that_nobody_has_read_costs_what_reading_it_does_and_not_before() {
    let counter = Counter::default();
    let order = counter.column(0);
    let mut model = sorted(rows());
    let mut v = LazyVec::from(rows());
    v.sort_with(.., &order);
    for at in [LEN / 2, LEN / 2 + 9] {
        v.set(at, [i64::MIN, 0, 0]);
        v.sort_with(.., &order);
        model[at] = [i64::MIN, 0, 0];
        model.sort();
    }
    assert_eq!(counter.passes(), 0.0);
    assert_eq!(v.slice(..20), &model[..20]);
    assert!(counter.passes() < 3.0);
}

#[test]
fn a_clone_compares_nothing_and_goes_its_own_way() {
    let counter = Counter::default();
    let mut v = LazyVec::from(rows());
    v.sort_with(.., &counter.column(0));
    v.get(0);
    v.set(30_000, [0; 3]);
    counter.passes();
    let copy = v.clone();
    assert_eq!((counter.passes(), copy.stats().pending), (0.0, v.stats().pending));
    v.clear();
    let mut expected = sorted(rows());
    expected[30_000] = [0; 3];
    assert!(copy.into_vec() == expected);
}

#[test]
fn a_failure_is_neither_cloned_away_nor_edited_away() {
    let is_broken = std::cell::Cell::new(false);
    let mut v = LazyVec::from(rows());
    v.sort_by(.., |a, b| if is_broken.get() { resume_unwind(Box::new(())) } else { a.cmp(b) });
    v.slice(..20);
    is_broken.set(true);
    assert!(catch_unwind(AssertUnwindSafe(|| v.get(LEN - 1).is_some())).is_err());
    is_broken.set(false);
    assert!(catch_unwind(AssertUnwindSafe(|| v.clone())).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| v.remove(0))).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| v.insert(0, [0; 3]))).is_err());
    assert_eq!(v.try_slice(LEN - 1..), None);
    assert!(sorted(v.into_vec()) == sorted(rows()));
}

/// `spoil` is given each key and the number of the call.
fn assert_loses_nothing(spoil: impl Fn(i64, usize) -> i64 + Sync) {
    let calls = AtomicUsize::new(0);
    let key = |x: i64| spoil(x, calls.fetch_add(1, Relaxed));
    let few = Order::by_key(|row: &Row| key(row[2]));
    let wide = Order::by_key(|row: &Row| Some(key(row[0])));
    let float = Order::by_float(|row: &Row| key(row[1]) as f64);
    let mut v = LazyVec::from(rows()[..3000].to_vec());
    let mut expected = rows()[..3000].to_vec();
    for (turn, order) in [&wide, &few, &few, &few, &float, &few, &few].into_iter().enumerate() {
        let _ = catch_unwind(AssertUnwindSafe(|| {
            v.sort_with(.., order);
            v.get(turn % 2 * 1500);
        }));
        v.clear_failures();
        let _ = catch_unwind(AssertUnwindSafe(|| {
            let row = v.remove(turn * 300);
            expected.swap_remove(expected.iter().position(|other| *other == row).unwrap());
            v.insert(turn, row);
            expected.push(row);
        }));
        v.clear_failures();
    }
    while catch_unwind(AssertUnwindSafe(|| v.flush())).is_err() {
        v.clear_failures();
    }
    assert!(sorted(v.into_vec()) == sorted(expected));
}

#[test]
fn no_row_is_lost_to_a_key_that_panics_or_lies() {
    for fuse in (1..40_000).step_by(4999) {
        assert_loses_nothing(
            |key, call| if call == fuse { resume_unwind(Box::new(())) } else { key },
        );
        assert_loses_nothing(|key, call| key ^ (call % fuse % 5) as i64);
    }
}

#[test]
fn inserting_and_removing_run_no_write_that_waits_further_on() {
    let counter = Counter::default();
    let mut model = sorted(rows());
    let mut v = LazyVec::from(rows());
    v.sort_with(.., &counter.column(0));
    v.slice(..20);
    counter.passes();
    v.set(30_000, [1; 3]);
    model[30_000] = [1; 3];
    v.fill(40_000..40_005, [2; 3]);
    model[40_000..40_005].fill([2; 3]);
    for at in [3, 5] {
        assert_eq!(v.remove(at), model.remove(at));
    }
    v.insert(0, [3; 3]);
    model.insert(0, [3; 3]);
    assert_eq!(counter.passes(), 0.0);
    assert!(v.into_vec() == model);
}

#[test]
fn replacing_a_median_forces_nothing() {
    let mut v = LazyVec::from(patterns::random(100_000, 1));
    v.sort(..);
    v.get(50_000);
    let forced = v.stats().forced;
    v.set(50_000, 1);
    assert_eq!(v.stats().forced, forced);
}
