//! The steps of a sort, on plain slices. Nothing here knows of the runtime.

mod aim;
mod blocks;
mod insert;
mod moves;
mod page;
mod permute;
mod prefetch;
mod select;
mod shape;
mod stable;
mod step;
mod unstable;

pub(super) use self::aim::{Aim, End, sample_positions};
pub(super) use self::insert::{finish_if_easy, insert};
pub(super) use self::permute::permute;
pub(super) use self::prefetch::{prefetch, prefetch_beyond};
pub(super) use self::select::narrow;
pub(super) use self::shape::{distinct_sample, has_long_runs};
pub(super) use self::stable::cut as cut_stable;
pub(super) use self::step::{Displaced, Progress, Step, bubble};
pub(super) use self::unstable::{FEW, Skew, cut as cut_unstable, partition, swap_ends};
