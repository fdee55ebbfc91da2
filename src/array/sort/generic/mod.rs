//! The passes that look at every element, with the comparator inlined.
//!
//! All of this is compiled in the user's crate: `elements` and what it calls once for each type of
//! element, and the rest once for each comparator. So it decides nothing, and has no more copies of a
//! loop than speed needs.

mod blocks;
mod elements;
mod keys;
mod moves;
mod permute;
mod reading;
mod scan;
mod sorting;
mod stable;

pub(in crate::array) use self::elements::Elements;
pub(in crate::array) use self::reading::Reading;
pub(in crate::array) use self::sorting::{
    AnySort, Forward, Purpose, SelfReversing, Sorting, StableForward,
};
