//! The steps of a sort, on plain slices. Nothing here knows of the runtime.

pub(super) mod comparator;
pub(super) mod generic;
pub(super) mod kernel;
pub(super) mod key;
pub(super) mod packed;
pub(super) mod perform;
mod prefetch;
mod step;
