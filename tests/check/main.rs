//! The checker of an instruction set's rules.

mod batches;
mod blame;
mod dedupe;
mod failures;
mod instructions;
mod keys;
mod purity;
mod rectangles;
mod reports;
mod store;
