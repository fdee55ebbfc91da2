//! The instruction set of arrays.

pub(super) mod array_op;
mod backlog;
pub(super) mod eval;
mod late_partition;
mod plan;

pub use self::array_op::{ArrayOp, ELEMENTS};
