//! Sorting 32- and 64-bit numbers.
//!
//! The algorithms are compiled once for each width. They leave their inner loops to an `Engine`,
//! which is portable or uses one processor's vectors.

mod choice;
mod engine;
#[cfg(all(test, target_os = "linux", target_arch = "x86_64"))]
mod guard_pages;
mod lane;
mod numbers;
mod pick;
mod portable;
mod quicksort;
mod radix;
#[cfg(target_arch = "x86_64")]
mod simd;
#[cfg(test)]
mod tests;

pub use self::choice::Kernel;
pub(in crate::array) use self::numbers::{Bits, Buffer, Numbers};
