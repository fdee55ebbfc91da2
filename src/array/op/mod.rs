//! The instruction set of arrays.
//!
//! `array_op` and `eval` are generic over the element. The other files see only lengths and ranges, and
//! are compiled once.

mod array_op;
mod backlog;
mod eval;
mod late_partition;
mod merging;
mod plan;
mod qsort;
mod resume;
mod run;

use crate::Resource;

pub use self::array_op::ArrayOp;

pub(super) use self::backlog::{Backlog, MAX_STRAYS, MOST_NEW, contains, shift, within};
pub(super) use self::plan::MAX_PICKED;
pub(super) use self::qsort::{QSort, Settings};

/// The resource whose cells are an array's elements.
pub const ELEMENTS: Resource = Resource::new(0);
