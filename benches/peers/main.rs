//! Lazy sorts beside a radix sort and Arrow's sorts.

#[path = "../../tests/support/patterns.rs"]
mod patterns;
#[path = "../support/mod.rs"]
mod support;

use arrow_array::Int64Array;
use arrow_ord::sort::{sort, sort_to_indices};
use lazy_effects::array::{Kernel, LazyVec, argsort};
use voracious_radix_sort::RadixSort;

use self::support::Board;
use self::support::Target::{self, Speed};

fn main() {
    let (mut board, numbers) = (Board::new(), patterns::random(1_000_000, 1));
    let (fresh, column) = (|| numbers.clone(), Int64Array::from(numbers.clone()));
    for kernel in Kernel::available().rev() {
        let ours = |numbers| {
            let mut v = LazyVec::from(numbers);
            v.set_kernel(kernel);
            v.sort(..);
            v.into_vec()
        };
        let radix = |mut numbers: Vec<i64>| {
            numbers.voracious_sort();
            numbers
        };
        let target = Speed(if kernel == Kernel::Portable { 0.8 } else { 1.0 });
        board
            .race(&format!("{kernel}: all"), fresh, ours)
            .against("voracious_sort", target, fresh, radix)
            .against("Arrow's sort", Target::None, || (), |()| sort(&column, None))
            .run();
    }
    for (name, limit) in [("all", numbers.len()), ("first 100", 100)] {
        let ours = |()| argsort(&numbers).slice(..limit).to_vec();
        let theirs = |()| sort_to_indices(&column, None, Some(limit));
        let race = board.race(&format!("argsort: {name}"), || (), ours);
        race.against("Arrow's sort_to_indices", Target::None, || (), theirs).run();
    }
    board.finish();
}
