//! `top_k`, `argsort` and `lazy_sorted`.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use itertools::Itertools;
use lazy_effects::array::{LazySorted, Order, argsort, argsort_with, top_k};

use crate::rows::{Row, Table, doing};
use crate::support::Board;

pub fn race(board: &mut Board, table: &Table) {
    let rows = table.rows();
    let narrow = rows.iter().map(|row| row.score as f32).collect_vec();
    let race = board.race(&table.name("top_k, 100 of f32"), || (), |()| top_k(&narrow, 100));
    race.against("a BinaryHeap", table.target(2.0), || (), |()| by_heap(&narrow, 100)).run();

    let indices = || (0..rows.len()).collect_vec();
    let costs = rows.iter().map(|row| row.cost as u32).collect_vec();
    board
        .race(&table.name("argsort of u32"), || (), |()| argsort(&costs).into_vec())
        .against(
            "sort_by_key",
            table.target(5.0),
            || (),
            |()| doing(indices(), |indices| indices.sort_by_key(|&at| costs[at])),
        )
        .run();

    let scores = rows.iter().map(|row| row.score).collect_vec();
    let by_std = |()| doing(indices(), |it| it.sort_by(|&a, &b| scores[a].total_cmp(&scores[b])));
    for (name, target, order) in [
        ("argsort_with, of f64", 5.0, Order::by_float(|&score: &f64| score)),
        ("argsort_with, by a comparator", 0.8, Order::by(f64::total_cmp)),
    ] {
        let race =
            board.race(&table.name(name), || (), |()| argsort_with(&scores, &order).into_vec());
        race.against("sort_by", table.target(target), || (), by_std).run();
    }

    let order = Order::by_key(|row: &&Row| row.cost);
    let ours =
        |group| <[Row]>::iter(group).lazy_sorted_with(&order).take(10).map(|row| row.id).max();
    let theirs =
        |group| <[Row]>::iter(group).k_smallest_by_key(10, |row| row.cost).map(|row| row.id).max();
    let name = table.name("ten of each group of 900");
    board
        .race(&name, || (), |()| rows.chunks(900).map(ours).max())
        .against(
            "k_smallest_by_key",
            table.target(0.6),
            || (),
            |()| rows.chunks(900).map(theirs).max(),
        )
        .run();
}

#[derive(PartialEq)]
struct Score(f32);

impl Eq for Score {}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// It tests each score against a bound before it touches the heap.
fn by_heap(scores: &[f32], k: usize) -> Vec<usize> {
    let mut heap = BinaryHeap::with_capacity(k + 1);
    let mut bound = f32::NEG_INFINITY;
    for (at, &score) in scores.iter().enumerate() {
        if score > bound {
            heap.push((Reverse(Score(score)), at));
            if heap.len() > k {
                heap.pop();
                bound = heap.peek().map_or(bound, |(Reverse(least), _)| least.0);
            }
        }
    }
    heap.into_sorted_vec().into_iter().map(|(_, at)| at).collect()
}
