//! One page after a click or an edit.

use std::cmp::Reverse;

use itertools::Itertools;
use lazy_effects::array::{LazyVec, Order};

use crate::patterns;
use crate::rows::{self, Row, Table, doing};
use crate::support::{Board, Target};

const PAGE: usize = 50;

type Rows<'t> = LazyVec<'t, Row<'t>>;

pub fn race(board: &mut Board, table: &Table) {
    let cost = rows::cost();
    let after_cost = || doing(table.lazy(), |rows| click(rows, &cost));
    let mut second_click = Click { board, table, before: &after_cost };
    second_click.race("another column", &rows::visits(), |row| (row.visits, row.cost, row.id));
    second_click.race("a column of few values", &rows::age(), |row| (row.age, row.cost, row.id));
    second_click.race("a string", &rows::city(), |row| (row.city, row.cost, row.id));
    second_click
        .race("the same, reversed", &cost.clone().reversed(), |row| (Reverse(row.cost), row.id));

    let name = table.name("the last page after a click");
    let last_page = |rows: &mut Rows| {
        rows.sort_by_key(.., |row| row.visits);
        rows.largest(PAGE).len()
    };
    board
        .race(&name, after_cost, |rows| doing(rows, last_page))
        .against(
            "k_largest_by_key",
            table.target(0.7),
            || table.rows(),
            |rows| {
                doing(rows, |rows| {
                    rows.iter().k_largest_by_key(PAGE, |row| (row.visits, row.cost, row.id)).len()
                })
            },
        )
        .run();

    two_columns(board, table);
    edits(board, table);
    if table.is_usual() {
        many_clicks(board, table);
    }
}

fn click<'t>(rows: &mut Rows<'t>, order: &Order<'t, Row<'t>>) -> usize {
    rows.sort_with(.., order);
    rows.slice(..PAGE).len()
}

struct Click<'b, 't> {
    board: &'b mut Board,
    table: &'t Table,
    before: &'b dyn Fn() -> Rows<'t>,
}

impl<'t> Click<'_, 't> {
    fn race<K: Ord>(
        &mut self,
        column: &str,
        order: &Order<'t, Row<'t>>,
        key: impl Fn(&Row<'t>) -> K,
    ) {
        let table = self.table;
        let name = table.name(&format!("page one after a click on {column}"));
        self.board
            .race(&name, self.before, |rows| doing(rows, |rows| click(rows, order)))
            .against(
                "k_smallest_by_key",
                table.target(0.7),
                || table.rows(),
                |rows| {
                    doing(rows, |rows| rows.iter().k_smallest_by_key(PAGE, |row| key(row)).len())
                },
            )
            .run();
    }
}

fn two_columns(board: &mut Board, table: &Table) {
    let order = rows::city().then(rows::cost().reversed());
    let name = table.name("page one by a string and a number");
    let compare = |a: &&Row, b: &&Row| a.city.cmp(b.city).then(b.cost.cmp(&a.cost));
    board
        .race(&name, || table.lazy(), |rows| doing(rows, |rows| click(rows, &order)))
        .against(
            "k_smallest_by",
            table.target(1.0),
            || table.rows(),
            |rows| doing(rows, |rows| rows.iter().k_smallest_by(PAGE, compare).len()),
        )
        .run();

    let order = rows::age().then(rows::score().reversed());
    let name = table.name("page one by a number and a float");
    let compare = |a: &&Row, b: &&Row| a.age.cmp(&b.age).then(b.score.total_cmp(&a.score));
    board
        .race(&name, || table.lazy(), |rows| doing(rows, |rows| click(rows, &order)))
        .against(
            "k_smallest_by",
            table.target(1.0),
            || table.rows(),
            |rows| doing(rows, |rows| rows.iter().k_smallest_by(PAGE, compare).len()),
        )
        .run();
}

/// Neither side's first sort is timed, though ours has hardly begun.
fn edits(board: &mut Board, table: &Table) {
    let cost = rows::cost();
    let all = table.rows();
    let any = patterns::random(40, 5).into_iter().map(|any| any as usize % all.len());
    let edits: Vec<(usize, Row)> = any.tuples().map(|(at, row)| (at, all[row])).collect();
    let sorted = all.into_iter().sorted_by_key(|row| row.cost).collect_vec();
    let mut race = |name: &str, target: Target, among: usize, prepare: &dyn Fn(&mut Rows)| {
        let before = || {
            doing(table.lazy(), |rows| {
                prepare(rows);
                click(rows, &cost)
            })
        };
        let ours = |rows: &mut _| {
            for &(at, row) in &edits {
                set_and_click(rows, at % among, row, &cost);
            }
        };
        let by_hand = |rows: &mut Vec<_>| {
            for &(at, row) in &edits {
                set_in_order(rows, at % among, row);
            }
        };
        board
            .race(&table.name(name), before, |rows| doing(rows, ours))
            .against(
                "rotating a sorted Vec",
                target,
                || sorted.clone(),
                |rows| doing(rows, by_hand),
            )
            .run();
    };
    let target = Target::Speed(0.7);
    race("twenty edits on page one", target, PAGE, &|_| ());
    race("the same, after two clicks", target, PAGE, &|rows| rows.sort_by_key(.., |row| row.age));
    race("twenty edits anywhere, once all is sorted", target, usize::MAX, &|rows| {
        rows.sort_by_key(.., |row| row.cost);
        rows.flush();
    });
    race("twenty edits of rows that were never read", Target::None, usize::MAX, &|_| ());
}

fn set_and_click<'t>(rows: &mut Rows<'t>, at: usize, row: Row<'t>, order: &Order<'t, Row<'t>>) {
    rows.set(at, row);
    click(rows, order);
}

fn set_in_order<'t>(rows: &mut [Row<'t>], at: usize, row: Row<'t>) {
    rows[at] = row;
    let earlier = rows[..at].partition_point(|other| other.cost <= row.cost);
    if earlier < at {
        rows[earlier..=at].rotate_right(1);
    } else {
        let passed = rows[at + 1..].partition_point(|other| other.cost < row.cost);
        rows[at..=at + passed].rotate_left(1);
    }
}

fn many_clicks(board: &mut Board, table: &Table) {
    let columns =
        [rows::cost(), rows::age(), rows::score(), rows::city(), rows::visits(), rows::id()];
    let reversed = columns.clone().map(Order::reversed);
    let clicks = |count: usize, rows: &mut _| {
        for order in columns.iter().take(5).chain(&reversed).cycle().take(count) {
            click(rows, order);
        }
    };
    board
        .race("thirty clicks", || table.lazy(), |rows| doing(rows, |rows| clicks(30, rows)))
        .against(
            "three",
            Target::Time(15.0),
            || table.lazy(),
            |rows| doing(rows, |rows| clicks(3, rows)),
        )
        .run();
}
