//! The steps of a sort, on plain slices. Nothing here knows of the runtime.

mod aim;
mod insert;
mod moves;
mod page;
mod select;
mod shape;
mod stable;
mod step;
mod unstable;

pub(super) use self::aim::{Aim, End, sample_positions};
pub(super) use self::insert::{finish_if_easy, insert};
pub(super) use self::moves::permute;
pub(super) use self::select::narrow;
pub(super) use self::shape::{has_long_runs, has_many_ties};
pub(super) use self::stable::cut as cut_stable;
pub(super) use self::step::{Displaced, Progress, Step, bubble};
pub(super) use self::unstable::{Skew, cut as cut_unstable, partition, swap_ends};
