//! Lazily sorted arrays.

#[path = "../support/heap.rs"]
mod heap;
#[path = "../support/patterns.rs"]
mod patterns;
#[path = "../support/process.rs"]
mod process;

mod bad_comparators;
mod clicks;
mod edges;
mod indices;
mod keys;
mod laziness;
mod lending;
mod medians;
mod memory;
mod model;
mod pages;
mod pending_work;
mod ranks;
mod table;
#[cfg(feature = "parallel")]
mod threads;

use std::cell::Cell;
use std::cmp::Ordering;

/// The natural order, counting its calls.
fn counting<T: Ord>(calls: &Cell<usize>) -> impl Fn(&T, &T) -> Ordering {
    move |a, b| {
        calls.set(calls.get() + 1);
        a.cmp(b)
    }
}

fn sorted<T: Ord>(mut elements: Vec<T>) -> Vec<T> {
    elements.sort();
    elements
}
