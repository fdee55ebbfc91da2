//! A table that is clicked and edited, and the other calls that take an `Order`.
//!
//! The rows are raced with each vector kernel that the processor has. The calls that make their own
//! array use the best.

mod clicks;
mod indices;
mod keys;
#[path = "../../tests/support/patterns.rs"]
mod patterns;
mod rows;
#[path = "../support/mod.rs"]
mod support;

use lazy_effects::array::Kernel;

use self::rows::Shape;
use self::support::Board;

const N: usize = 1_000_000;

fn main() {
    let mut board = Board::new();
    let usual = rows::Table::new("", N, Shape::Random);
    let mut kernels = Vec::from_iter(Kernel::available());
    if kernels.len() > 1 {
        kernels.remove(0);
    }
    for &kernel in &kernels {
        keys::race(&mut board, &usual, kernel);
    }
    clicks::race(&mut board, &usual);
    indices::race(&mut board, &usual);
    for (name, len, shape) in [
        ("few values: ", N, Shape::FewValues),
        ("sorted: ", N, Shape::Sorted),
        ("5,000,000 rows: ", 5 * N, Shape::Random),
    ] {
        let table = rows::Table::new(name, len, shape);
        keys::race(&mut board, &table, kernels[0]);
        clicks::race(&mut board, &table);
        indices::race(&mut board, &table);
    }
    board.finish();
}
