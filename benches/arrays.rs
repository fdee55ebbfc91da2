//! Lazy sorts beside the standard library and other partial sorts.

#[path = "../tests/support/patterns.rs"]
mod patterns;
mod support;

use std::cell::Cell;
use std::hint::black_box;

use itertools::Itertools;
use lazy_effects::array::{Kernel, LazyVec};
use lazy_effects::{Inspect, Mode};
use lazysort::Sorted;
use partial_sort::PartialSort;
use rayon::slice::ParallelSliceMut;

use self::support::Board;
use self::support::Count::{AtMost, Exactly};
use self::support::Target::{self, Speed, Time};

const N: usize = 1_000_000;

/// A sort that has been asked for. That takes no measurable time, but it is timed too.
fn sorting<'a, T: Ord>(data: Vec<T>, kernel: Kernel) -> LazyVec<'a, T> {
    let mut v = LazyVec::from(data);
    v.set_kernel(kernel);
    v.sort_unstable(..);
    v
}

/// Runs `read`, and hands the array back so that freeing it is not timed.
fn reading<V, R>(mut v: V, read: impl FnOnce(&mut V) -> R) -> V {
    black_box(read(&mut v));
    v
}

fn std_sorted<T: Ord>(data: Vec<T>) -> Vec<T> {
    reading(data, |v| v.sort_unstable())
}

fn select_and_sort(data: Vec<i64>, k: usize) -> Vec<i64> {
    reading(data, |v| v.select_nth_unstable(k).0.sort_unstable())
}

fn partial_sort_100(data: Vec<i64>) -> Vec<i64> {
    reading(data, |v| v.partial_sort(100, i64::cmp))
}

fn lazysort_100(data: Vec<i64>) -> Vec<i64> {
    reading(data, |v| Sorted::sorted(v.iter().copied()).take(100).count())
}

fn lazysort_all(data: Vec<i64>) -> usize {
    Sorted::sorted(data.into_iter()).count()
}

fn sum<'a>(numbers: impl Iterator<Item = &'a i64>) -> i64 {
    numbers.fold(0, |sum, x| sum.wrapping_add(*x))
}

/// The targets are for vector kernels.
fn aim(kernel: Kernel, least: f64) -> Target {
    if kernel == Kernel::Portable { Target::None } else { Speed(least) }
}

fn either(kernel: Kernel, with_vectors: f64, portably: f64) -> Target {
    Speed(if kernel == Kernel::Portable { portably } else { with_vectors })
}

fn partial_reads(board: &mut Board, kernel: Kernel) {
    let data = patterns::random(N, 1);
    let fresh = || data.clone();
    let mut race = board
        .race(&format!("{kernel}: first 100"), fresh, |v| {
            reading(sorting(v, kernel), |v| v.slice(..100).len())
        })
        .against("sort_unstable", aim(kernel, 30.0), fresh, std_sorted)
        .against("select_nth_unstable and a sort", aim(kernel, 3.0), fresh, |v| {
            select_and_sort(v, 100)
        })
        .against("k_smallest", either(kernel, 2.0, 1.5), fresh, |v| {
            reading(v, |v| v.iter().copied().k_smallest(100).len())
        });
    if kernel == support::usual_kernel() {
        race = race.against("partial_sort", Target::None, fresh, partial_sort_100);
        race = race.against("lazysort", Target::None, fresh, lazysort_100);
    }
    race.run();

    // One pivot's luck decides a selection's time, so these rotate through several inputs.
    let inputs: Vec<_> = (0..8).map(|seed| patterns::random(N, seed)).collect();
    let rotating = || inputs.iter().cycle().cloned();
    let (mut ours, mut theirs) = (rotating(), rotating());
    let (mut ours, mut theirs) = (|| ours.next().unwrap(), || theirs.next().unwrap());
    board
        .race(&format!("{kernel}: median"), &mut ours, |v| {
            reading(sorting(v, kernel), |v| v.quantile(0.5).copied())
        })
        .against("select_nth_unstable", either(kernel, 3.0, 1.3), &mut theirs, |v| {
            reading(v, |v| *v.select_nth_unstable(N / 2).1)
        })
        .run();
    let shares = [0.5, 0.9, 0.99, 0.999];
    board
        .race(&format!("{kernel}: four quantiles"), ours, |v| {
            reading(sorting(v, kernel), |v| v.quantiles(&shares).len())
        })
        .against("nested select_nth_unstable", aim(kernel, 2.0), theirs, |v| {
            reading(v, |v| {
                let ranks = shares.map(|share| (share * N as f64) as usize);
                ranks
                    .into_iter()
                    .fold(0, |done, rank| v[done..].select_nth_unstable(rank - done).0.len() + done)
            })
        })
        .run();
}

fn whole_reads(board: &mut Board, kernel: Kernel) {
    let (data, order) = (patterns::random(N, 1), patterns::shuffled_indices(N));
    let fresh = || data.clone();
    let get_all = |v: &mut LazyVec<'_, i64>, order: &mut dyn FnMut(usize) -> usize| {
        (0..N).fold(0_i64, |sum, at| sum.wrapping_add(*v.get(order(at)).unwrap()))
    };
    let mut race = board
        .race(&format!("{kernel}: all by iter"), fresh, |v| {
            reading(sorting(v, kernel), |v| sum(v.iter()))
        })
        .against("sort_unstable", either(kernel, 1.0, 0.95), fresh, std_sorted);
    if kernel == support::usual_kernel() {
        race = race.against("lazysort", Target::None, fresh, lazysort_all);
    }
    race.run();
    board
        .race(&format!("{kernel}: all by get, in order"), fresh, |v| {
            reading(sorting(v, kernel), |v| get_all(v, &mut |at| at))
        })
        .against("sort_unstable", aim(kernel, 0.8), fresh, std_sorted)
        .run();
    board
        .race(&format!("{kernel}: all by get, shuffled"), fresh, |v| {
            reading(sorting(v, kernel), |v| get_all(v, &mut |at| order[at]))
        })
        .against("sort_unstable, then reads", aim(kernel, 0.5), fresh, |v| {
            reading(std_sorted(v), |v| sum(order.iter().map(|&at| &v[at])))
        })
        .run();
}

fn whole_sort<T: Ord + Clone>(
    board: &mut Board,
    name: &str,
    kernel: Kernel,
    target: Target,
    data: &[T],
) {
    let fresh = || data.to_vec();
    board
        .race(name, fresh, |v| sorting(v, kernel).into_vec())
        .against("sort_unstable", target, fresh, std_sorted)
        .run();
}

fn whole_sorts(board: &mut Board, kernel: Kernel) {
    let data = patterns::random(N, 1);
    let name = |what| format!("{kernel}: whole sort, {what}");
    whole_sort(board, &name("i64"), kernel, aim(kernel, 1.4), &data);
    whole_sort(
        board,
        &name("u32"),
        kernel,
        aim(kernel, 2.5),
        &data.iter().map(|&x| x as u32).collect_vec(),
    );
    whole_sort(board, &name("20 values"), kernel, Speed(0.9), &patterns::distinct_values(N, 20));
    let floats = || data.iter().map(|&x| x as f64).collect_vec();
    let sort_floats = |v| {
        reading(LazyVec::from(v), |v| {
            v.set_kernel(kernel);
            v.sort_floats(..);
            v.flush();
        })
    };
    board
        .race(&name("f64"), floats, sort_floats)
        .against("sort_unstable_by", aim(kernel, 1.4), floats, |v| {
            reading(v, |v| v.sort_unstable_by(f64::total_cmp))
        })
        .run();
}

fn other_inputs(board: &mut Board) {
    let (data, kernel) = (patterns::random(N, 1), support::usual_kernel());
    whole_sort(board, "whole sort, ascending", kernel, Speed(0.8), &(0..N as i64).collect_vec());
    whole_sort(
        board,
        "whole sort, descending",
        kernel,
        Speed(0.8),
        &(0..N as i64).rev().collect_vec(),
    );

    let min = |v| reading(sorting(v, kernel), |v| v.get(0).copied());
    let min_and_max = |v| {
        reading(min(v), |v| {
            v.sort_unstable(..);
            v.get(N - 1).copied()
        })
    };
    board
        .race("sort, min, sort, max", || data.clone(), min_and_max)
        .against("sort, min", Time(2.3), || data.clone(), min)
        .run();

    let large = patterns::random(10 * N, 1);
    board
        .race(
            "par_flush, 10^7",
            || large.clone(),
            |v| reading(sorting(v, kernel), |v| v.par_flush()),
        )
        .against(
            "par_sort_unstable",
            Speed(1.5),
            || large.clone(),
            |v| reading(v, |v| v.par_sort_unstable()),
        )
        .against("our flush", Target::None, || large.clone(), |v| sorting(v, kernel).into_vec())
        .run();
}

/// The usual kernel's own races stand for 10^6.
fn sizes(board: &mut Board) {
    for exponent in [3, 4, 5, 7] {
        let len = 10_usize.pow(exponent);
        // Small inputs vary, or the branch predictor would learn them. All sides get the same ones.
        let inputs = || {
            let mut seeds = (0..64).cycle();
            move || patterns::random(len, seeds.next().unwrap())
        };
        let lazy = |v| sorting(v, support::usual_kernel());
        board
            .race(&format!("10^{exponent}: first 100"), inputs(), |v| {
                reading(lazy(v), |v| v.slice(..100).len())
            })
            .against("select_nth_unstable and a sort", Target::None, inputs(), |v| {
                select_and_sort(v, 100)
            })
            .against("partial_sort", Target::None, inputs(), partial_sort_100)
            .against("lazysort", Target::None, inputs(), lazysort_100)
            .run();
        board
            .race(&format!("10^{exponent}: median"), inputs(), |v| {
                reading(lazy(v), |v| v.quantile(0.5).copied())
            })
            .against("select_nth_unstable", Target::None, inputs(), |v| {
                reading(v, |v| *v.select_nth_unstable(len / 2).1)
            })
            .run();
        board
            .race(&format!("10^{exponent}: whole sort"), inputs(), |v| lazy(v).into_vec())
            .against("sort_unstable", Target::None, inputs(), std_sorted)
            .run();
        board
            .race(&format!("10^{exponent}: all by iter"), inputs(), |v| {
                reading(lazy(v), |v| sum(v.iter()))
            })
            .against("sort_unstable", Target::None, inputs(), std_sorted)
            .against("lazysort", Target::None, inputs(), lazysort_all)
            .run();
    }
}

fn counts(board: &mut Board) {
    for (name, wanted, target) in
        [("first 100", 0..100, AtMost(1.2)), ("median", N / 2..N / 2 + 1, AtMost(1.8))]
    {
        let comparisons = |seed| {
            let count = Cell::new(0_u32);
            let mut v = LazyVec::from(patterns::random(N, seed));
            v.sort_by(.., |a, b| {
                count.set(count.get() + 1);
                a.cmp(b)
            });
            v.slice(wanted.clone());
            f64::from(count.get()) / N as f64
        };
        let all = (0..20).map(comparisons).collect_vec();
        let (mean, worst) =
            (all.iter().sum::<f64>() / 20.0, all.iter().copied().fold(0.0, f64::max));
        board.count(
            &format!("comparisons, {name}"),
            mean,
            &format!("n (worst of 20: {worst:.2}n)"),
            target,
        );
    }
    let mut v = LazyVec::with_mode(vec![0; N], Mode::Lazy);
    (0..N).for_each(|at| v.set(at, 1));
    v.get(N / 2);
    board.count("10^6 writes, one read", v.stats().ran() as f64, " ran", Exactly(1.0));
}

fn main() {
    let mut board = Board::new();
    for kernel in Kernel::available().rev() {
        partial_reads(&mut board, kernel);
        whole_reads(&mut board, kernel);
        whole_sorts(&mut board, kernel);
    }
    other_inputs(&mut board);
    sizes(&mut board);
    counts(&mut board);
    board.finish();
}
