//! Bare numbers: in small groups, descending, and arriving while they are read.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use lazy_effects::array::{LazySlice, LazyVec, Order};

use crate::support::Board;
use crate::support::Count::AtMost;
use crate::support::Target::Speed;
use crate::{N, doing, lazy, patterns, usual_kernel};

fn sorting(numbers: Vec<i64>) -> LazyVec<'static, i64> {
    doing(lazy(numbers, usual_kernel()), |v| v.sort(..))
}

pub fn race(board: &mut Board) {
    let numbers = patterns::random(N, 1);
    groups(board, &numbers);
    live(board, &numbers);
    descending(board, &numbers);
    let (fresh, first_100) =
        (|| numbers.clone(), |all: &mut _| Iterator::take(all, 100).collect_vec());
    board
        .race("first 100 of into_lazy_iter", fresh, |v| {
            doing(sorting(v).into_lazy_iter(), first_100)
        })
        .against("k_smallest", Speed(1.0), fresh, |v| {
            doing(v, |v| v.iter().copied().k_smallest(100).len())
        })
        .run();

    let (count, mut v) = (Cell::new(0_u32), LazyVec::new());
    v.extend(numbers.iter().copied());
    v.sort_by(.., |a, b| {
        count.set(count.get() + 1);
        a.cmp(b)
    });
    (0..N).step_by(1000).for_each(|rank| _ = v.get(rank));
    let figure = f64::from(count.get()) / N as f64;
    board.count("comparisons, every thousandth rank", figure, "n", AtMost(16.0));
}

fn groups(board: &mut Board, numbers: &[i64]) {
    let (fresh, kernel) = (|| numbers.to_vec(), usual_kernel());
    for (len, target) in [(100, 0.7), (1000, 1.0), (10_000, 1.5)] {
        let ours = |group: &mut [i64]| {
            let mut group = LazySlice::new(group);
            group.set_kernel(kernel);
            group.sort(..);
            let median = group.get(len / 2).copied();
            group.discard();
            median.unwrap_or_default()
        };
        let theirs = |group: &mut [i64]| *group.select_nth_unstable(len / 2).1;
        board
            .race(&format!("medians of groups of {len}"), fresh, |v| {
                doing(v, |v| v.chunks_mut(len).map(ours).max())
            })
            .against("select_nth_unstable", Speed(target), fresh, |v| {
                doing(v, |v| v.chunks_mut(len).map(theirs).max())
            })
            .run();
    }
}

/// A running quantile, as it is written by hand.
struct Heaps {
    up_to: BinaryHeap<i64>,
    above: BinaryHeap<Reverse<i64>>,
}

impl Heaps {
    fn new(mut numbers: Vec<i64>) -> Self {
        let rank = (numbers.len() * 99).div_ceil(100);
        numbers.select_nth_unstable(rank);
        Self { above: numbers.drain(rank..).map(Reverse).collect(), up_to: numbers.into() }
    }

    fn p99_with(&mut self, new: &[i64]) -> Option<i64> {
        for &number in new {
            match self.up_to.peek() {
                Some(&bound) if number > bound => self.above.push(Reverse(number)),
                _ => self.up_to.push(number),
            }
        }
        let rank = ((self.up_to.len() + self.above.len()) * 99).div_ceil(100);
        while self.up_to.len() > rank {
            self.above.extend(self.up_to.pop().map(Reverse));
        }
        while self.up_to.len() < rank {
            self.up_to.extend(self.above.pop().map(|least| least.0));
        }
        self.up_to.peek().copied()
    }
}

fn live(board: &mut Board, numbers: &[i64]) {
    let arrivals = patterns::random(N / 10, 2);
    let roomy = || doing(Vec::with_capacity(2 * N), |v| v.extend_from_slice(numbers));
    let p99_with = |v: &mut LazyVec<'_, i64>, new: &[i64]| {
        v.extend(new.iter().copied());
        v.sort(..);
        v.quantile(0.99).copied()
    };
    let ours = |v: &mut _| arrivals.chunks(100).map(|new| p99_with(v, new)).collect_vec();
    let theirs =
        |heaps: &mut Heaps| arrivals.chunks(100).map(|new| heaps.p99_with(new)).collect_vec();
    let (started, heaps) =
        (|| doing(sorting(roomy()), |v| p99_with(v, &[])), || Heaps::new(roomy()));
    assert!(ours(&mut started()) == theirs(&mut heaps()), "both give the same quantiles");
    board
        .race("p99 after every 100 inserts, once started", started, |v| doing(v, ours))
        .against("two heaps", Speed(0.5), heaps, |heaps| doing(heaps, theirs))
        .run();
    board
        .race("p99 after every 100 inserts, from the start", roomy, |v| doing(sorting(v), ours))
        .against("two heaps", Speed(0.5), roomy, |v| doing(Heaps::new(v), theirs))
        .run();

    let sorted = numbers.iter().copied().sorted().collect_vec();
    let sorted = || doing(Vec::with_capacity(2 * N), |v| v.extend_from_slice(&sorted));
    let append = |v| doing(v, |v: &mut Vec<i64>| v.extend(&arrivals[..100]));
    let by_std = |v| doing(append(v), |v| v.sort());
    let again = |v| {
        doing(v, |v: &mut LazyVec<'_, i64>| {
            v.extend(arrivals[..100].iter().copied());
            v.sort(..);
            v.flush();
        })
    };
    board
        .race("sorted, then 100 appended: all", || doing(sorting(sorted()), |v| v.flush()), again)
        .against("sort", Speed(1.0), sorted, by_std)
        .run();
    board
        .race("the same, from a Vec", sorted, |v| sorting(append(v)).into_vec())
        .against("sort", Speed(1.0), sorted, by_std)
        .run();
}

fn descending(board: &mut Board, numbers: &[i64]) {
    let fresh = || numbers.to_vec();
    let descending =
        |v| doing(lazy(v, usual_kernel()), |v| v.sort_with(.., &Order::natural().reversed()));
    let first_100 = |v| doing(v, |v: &mut LazyVec<'_, i64>| v.slice(..100).len());
    board
        .race("numbers, descending: all", fresh, |v| descending(v).into_vec())
        .against("ascending", Speed(0.9), fresh, |v| sorting(v).into_vec())
        .run();
    board
        .race("numbers, descending: first 100", fresh, |v| first_100(descending(v)))
        .against("ascending", Speed(0.9), fresh, |v| first_100(sorting(v)))
        .run();
}
