//! The test vectors of SRFI 45, and what Rust adds: panics and drops.

#[path = "../support/heap.rs"]
mod heap;
#[path = "../support/process.rs"]
mod process;

mod depth;
mod memoization;
mod reentrancy;
mod space;
mod stack;
