//! The macros. Clippy's pedantic lints are on, to show that what they write is clean.
#![warn(clippy::pedantic)]

mod arguments;
mod batch_limits;
mod batches;
mod bindings;
mod bounds;
mod dedupe;
mod drawing;
mod hygiene;
mod objects;
mod purity;
mod reified;
mod results;
mod signatures;
#[cfg(feature = "parallel")]
mod threads;
mod weights;
mod wrapper;
