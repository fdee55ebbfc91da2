//! The laws of the runtime. Each test says what ran, as well as the result.

#[path = "../support/cells.rs"]
mod cells;
#[path = "../support/heap.rs"]
mod heap;
#[path = "../support/patterns.rs"]
mod patterns;
#[path = "../support/process.rs"]
mod process;

mod batch_orders;
mod batches;
mod dead_work;
mod failures;
mod footprints;
mod forcing;
#[cfg(feature = "parallel")]
mod graphs;
mod inspection;
mod keys;
mod limits;
mod memory;
mod merging;
mod nesting;
mod outages;
mod random_programs;
mod rectangles;
mod reports;
mod scale;
#[cfg(feature = "parallel")]
mod threads;
mod tiles;
mod unwinding;
