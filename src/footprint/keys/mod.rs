//! Cell numbers for keys.
//!
//! A key has a number for as long as a footprint, or an entry of a runtime, holds it. Equal keys
//! get the same number and unequal ones never do, so a collision of hashes costs only time. The
//! table belongs to the process, because `effect` is asked without any runtime at hand.

mod byte_array;
mod hold;
mod name;
mod number;
mod table;

pub(crate) use self::hold::{KeyHold, KeyHolds};
