//! Async wrappers, under tokio and under a plain `block_on`. Clippy's pedantic lints are on, to show
//! that what the macro writes is clean.
#![warn(clippy::pedantic)]

mod batching;
mod cancelling;
mod failures;
mod inspection;
mod last_handle;
#[path = "../support/process.rs"]
mod process;
mod signatures;
mod store;
