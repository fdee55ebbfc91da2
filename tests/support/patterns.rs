//! Seeded inputs for sorts, shared by tests and benchmarks.
#![allow(dead_code)]

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

pub fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

pub fn random(len: usize, seed: u64) -> Vec<i64> {
    let mut rng = rng(seed);
    (0..len).map(|_| rng.random()).collect()
}

pub fn distinct_values(len: usize, values: i64) -> Vec<i64> {
    random(len, 2).into_iter().map(|x| x.rem_euclid(values)).collect()
}

pub fn shuffled_indices(len: usize) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..len).collect();
    indices.shuffle(&mut rng(3));
    indices
}

/// The shapes that have made quicksorts quadratic.
pub fn awkward(len: usize) -> [(&'static str, Vec<i64>); 8] {
    let shape =
        |value: fn(i64, i64) -> i64| (0..len as i64).map(|at| value(at, len as i64)).collect();
    [
        ("random", random(len, 1)),
        ("ascending", shape(|at, _| at)),
        ("descending", shape(|at, _| -at)),
        ("organ pipe", shape(|at, len| at.min(len - at))),
        ("saw", shape(|at, _| at % 257)),
        ("ascending but for the last", shape(|at, len| (at + 1) % len)),
        ("two values", distinct_values(len, 2)),
        ("extremes", shape(|at, _| [i64::MIN, i64::MAX, 0][(at * at % 7 % 3) as usize])),
    ]
}
