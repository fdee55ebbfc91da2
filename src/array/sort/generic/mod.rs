//! The steps of a sort, on plain slices. Nothing here knows of the runtime.

mod aim;
mod blocks;
mod insert;
mod moves;
mod page;
mod permute;
mod select;
mod shape;
mod stable;
mod unstable;

pub(in crate::array) use self::aim::{Aim, End, sample_positions};
pub(in crate::array) use self::insert::{finish_if_easy, insert};
pub(in crate::array) use self::moves::collect;
pub(in crate::array) use self::permute::permute;
pub(in crate::array) use self::select::narrow;
pub(in crate::array) use self::shape::{distinct_sample, has_long_runs};
pub(in crate::array) use self::stable::cut as cut_stable;
pub(in crate::array) use self::unstable::{FEW, Skew, cut as cut_unstable, partition, swap_ends};
pub(in crate::array) use super::prefetch::{prefetch, prefetch_beyond};
pub(in crate::array) use super::step::{Displaced, Progress, Step, bubble};
