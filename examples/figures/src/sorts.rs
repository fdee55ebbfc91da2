//! The paper's experiments on arrays.

use std::hint::black_box;

use lazy_effects::array::{ArrayOp, ELEMENTS, LazyVec, Order};
use lazy_effects::share::Cells;
use lazy_effects::{LazyRuntime, Mode};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::chart::Panel;
use crate::lab::{Lab, Runner, powers_of_ten};

const ARRAYS: u64 = 20;

fn arrays(len: f64, trial: u64) -> Vec<Vec<i64>> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(trial);
    (0..(2000.0 / len).ceil() as usize)
        .map(|_| (0..len as usize).map(|_| rng.random()).collect())
        .collect()
}

fn panel(
    lab: &Lab,
    title: &'static str,
    largest: i32,
    strict: &dyn Fn(Vec<i64>),
    runners: &[Runner<'_, Vec<i64>>],
) -> Panel {
    let series = lab.sweep(powers_of_ten(1..=largest), ARRAYS, arrays, strict, runners);
    Panel { title, x_label: "elements", y_label: "speed against strict", series }
}

type Sort = fn(&mut LazyVec<'_, i64>);

/// Sorts, and reads the first `count` cells one by one.
fn sort_and_read(mode: Mode, threshold: usize, sort: Sort, count: usize) -> impl Fn(Vec<i64>) {
    move |input| {
        let mut v = LazyVec::with_mode(input, mode);
        v.set_threshold(threshold);
        sort(&mut v);
        for at in 0..count.min(v.len()) {
            black_box(v.get(at));
        }
    }
}

fn std_sort(mut v: Vec<i64>) {
    v.sort_unstable();
    black_box(v);
}

fn std_select(mut v: Vec<i64>) {
    black_box(v.select_nth_unstable(0));
}

pub fn quicksort(lab: &Lab) -> Vec<Panel> {
    let sort: Sort = |v| v.sort_unstable(..);
    let reading = |title, count, peers: &[Runner<'_, Vec<i64>>]| {
        let [without, with] =
            [0, 1000].map(|threshold| sort_and_read(Mode::Lazy, threshold, sort, count));
        let ours: [Runner<'_, Vec<i64>>; 2] =
            [("lazy, strict below 1,000", &with), ("lazy, no threshold", &without)];
        panel(
            lab,
            title,
            7,
            &sort_and_read(Mode::Strict, 1000, sort, count),
            &[&ours, peers].concat(),
        )
    };
    vec![
        reading(
            "Quicksort, first cell",
            1,
            &[("std sort_unstable", &std_sort), ("std select_nth_unstable", &std_select)],
        ),
        reading("Quicksort, all cells", usize::MAX, &[("std sort_unstable", &std_sort)]),
    ]
}

pub fn bubble_sort(lab: &Lab) -> Vec<Panel> {
    let reading = |title, count, peer| {
        let [strict, lazy] = [Mode::Strict, Mode::Lazy]
            .map(|mode| sort_and_read(mode, 0, |v| v.bubble_sort(..), count));
        panel(lab, title, 4, &strict, &[("lazy", &lazy), peer])
    };
    vec![
        reading("Bubble sort, first cell", 1, ("std select_nth_unstable", &std_select)),
        reading("Bubble sort, all cells", usize::MAX, ("std sort_unstable", &std_sort)),
    ]
}

/// Sorts by a comparator and reads the minimum, then sorts again and reads the maximum. The sorts
/// can merge only if their order is known to be the same.
fn min_then_max(mode: Mode, can_merge: bool) -> impl Fn(Vec<i64>) {
    move |input| {
        let (len, first) = (input.len(), Order::by(i64::cmp));
        let second = if can_merge { first.clone() } else { Order::by(i64::cmp) };
        let mut rt = LazyRuntime::with_mode(Cells::new(ELEMENTS, input), mode);
        for (order, at) in [(first, 0), (second, len - 1)] {
            let read =
                rt.submit(ArrayOp::sort(0..len, order)).and_then(|()| rt.run(ArrayOp::read(at)));
            black_box(read.expect("sorting cannot fail"));
        }
        rt.discard();
    }
}

pub fn merging(lab: &Lab) -> Vec<Panel> {
    let select_twice = |mut v: Vec<i64>| {
        for at in [0, v.len() - 1] {
            black_box(v.select_nth_unstable(at));
        }
    };
    let runners: [Runner<'_, Vec<i64>>; 3] = [
        ("lazy, with merge", &min_then_max(Mode::Lazy, true)),
        ("lazy, without merge", &min_then_max(Mode::Lazy, false)),
        ("std select_nth_unstable, twice", &select_twice),
    ];
    vec![panel(
        lab,
        "Sort, minimum, sort, maximum",
        7,
        &min_then_max(Mode::Strict, false),
        &runners,
    )]
}
