//! The macros. Clippy's pedantic lints are on, to show that what they write is clean.
#![warn(clippy::pedantic)]

mod hygiene;
mod purity;
mod reified;
mod wrapper;
