//! Rows of 32 bytes, and indices, by an `i64` key.

use itertools::Itertools;
use lazy_effects::array::{LazyVec, Order, argsort};

use crate::support::Board;
use crate::support::Target::{self, Speed};
use crate::{N, doing, inputs, lazy, patterns, usual_kernel};

type Row = [i64; 4];

fn key(row: &Row) -> i64 {
    row[0]
}

fn rows(keys: &[i64]) -> Vec<Row> {
    keys.iter().map(|&key| [key; 4]).collect()
}

fn stable(rows: Vec<Row>) -> LazyVec<'static, Row> {
    doing(lazy(rows, usual_kernel()), |v| v.sort_by_key(.., key))
}

fn unstable(rows: Vec<Row>) -> LazyVec<'static, Row> {
    doing(lazy(rows, usual_kernel()), |v| v.sort_unstable_by_key(.., key))
}

fn first_100(v: LazyVec<'_, Row>) -> LazyVec<'_, Row> {
    doing(v, |v| v.slice(..100).len())
}

pub fn race(board: &mut Board) {
    let keys = patterns::random(N, 1);
    of_shape(board, "rows", &keys, [1.6, 1.0, 1.5]);
    for (shape, keys) in inputs::keys(N) {
        of_shape(board, &format!("shaped rows, {shape}"), &keys, [0.9; 3]);
    }
    variants(board, &keys);
    indices(board, &keys);
}

fn of_shape(board: &mut Board, name: &str, keys: &[i64], [all, page, median]: [f64; 3]) {
    let fresh = || rows(keys);
    let race = board.race(&format!("{name}: all"), fresh, |v| stable(v).into_vec());
    race.against("sort_by_key", Speed(all), fresh, |v| doing(v, |v| v.sort_by_key(key))).run();
    let race = board.race(&format!("{name}: first 100"), fresh, |v| first_100(stable(v)));
    race.against("k_smallest_by_key", Speed(page), fresh, k_smallest).run();
    let race = board
        .race(&format!("{name}: median"), fresh, |v| doing(unstable(v), |v| v.get(N / 2).copied()));
    race.against("select_nth_unstable_by_key", Speed(median), fresh, select).run();
}

fn k_smallest(rows: Vec<Row>) -> Vec<Row> {
    doing(rows, |v| v.iter().k_smallest_by_key(100, |row| key(row)).len())
}

fn select(rows: Vec<Row>) -> Vec<Row> {
    doing(rows, |v| *v.select_nth_unstable_by_key(N / 2, key).1)
}

fn variants(board: &mut Board, keys: &[i64]) {
    let fresh = || rows(keys);
    let race = board.race("rows, unstable: all", fresh, |v| unstable(v).into_vec());
    race.against("sort_unstable_by_key", Target::None, fresh, |v| {
        doing(v, |v| v.sort_unstable_by_key(key))
    })
    .run();
    let race = board.race("rows, unstable: first 100", fresh, |v| first_100(unstable(v)));
    race.against("k_smallest_by_key", Speed(1.0), fresh, k_smallest).run();
    let race =
        board.race("rows, stable: median", fresh, |v| doing(stable(v), |v| v.get(N / 2).copied()));
    race.against("select_nth_unstable_by_key", Target::None, fresh, select).run();
    let race = board.race("rows: all by iter", fresh, |v| doing(stable(v), |v| v.iter().count()));
    race.against("sort_by_key", Target::None, fresh, |v| doing(v, |v| v.sort_by_key(key))).run();

    let descending =
        |v| doing(lazy(v, usual_kernel()), |v| v.sort_with(.., &Order::by_key(key).reversed()));
    let race = board.race("rows, descending: all", fresh, |v| descending(v).into_vec());
    race.against("ascending", Speed(0.9), fresh, |v| stable(v).into_vec()).run();
    let race = board.race("rows, descending: first 100", fresh, |v| first_100(descending(v)));
    race.against("ascending", Speed(0.9), fresh, |v| first_100(stable(v))).run();
}

fn indices(board: &mut Board, keys: &[i64]) {
    let fresh = || (0..N).collect_vec();
    let by_std = |v| doing(v, |v: &mut Vec<usize>| v.sort_by_key(|&at| keys[at]));
    let ours = |v| {
        doing(lazy(v, usual_kernel()), |v| v.sort_by_key(.., |&at: &usize| keys[at])).into_vec()
    };
    board
        .race("indices by a key", fresh, ours)
        .against("sort_by_key", Speed(3.0), fresh, by_std)
        .run();
    // It has no kernel to set before it sorts.
    let race = board.race("argsort, on the best kernel", || (), |()| argsort(keys).into_vec());
    race.against("sort_by_key", Speed(3.0), || (), |()| by_std(fresh())).run();
}
