//! Entries that run together, in one call of `eval_batch`.

mod candidates;
mod collect;
mod leftovers;
mod needed;

pub(super) use self::candidates::Candidates;
pub(crate) use self::leftovers::Owners;
