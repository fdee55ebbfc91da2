//! The sorting that programs do: rows, strings, indices, small groups and live data.
//!
//! It uses the AVX2 kernel if there is one, since most processors have no better.

mod inputs;
mod numbers;
#[path = "../../tests/support/patterns.rs"]
mod patterns;
mod rows;
#[path = "../support/mod.rs"]
mod support;
mod words;

use std::hint::black_box;

use lazy_effects::array::{Kernel, LazyVec};

use self::support::{Board, usual_kernel};

const N: usize = 1_000_000;

/// Runs `work`, and hands its subject back so that freeing it is not timed.
fn doing<V, R>(mut subject: V, work: impl FnOnce(&mut V) -> R) -> V {
    black_box(work(&mut subject));
    subject
}

fn lazy<'a, T>(data: Vec<T>, kernel: Kernel) -> LazyVec<'a, T> {
    let mut v = LazyVec::from(data);
    v.set_kernel(kernel);
    v
}

fn main() {
    let mut board = Board::new();
    rows::race(&mut board);
    words::race(&mut board);
    numbers::race(&mut board);
    board.finish();
}
