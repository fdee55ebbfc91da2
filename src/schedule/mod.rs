#![doc = include_str!("README.md")]

mod absorbed;
mod amend;
mod batch;
mod compact;
mod concurrent;
mod dead_work;
mod entries;
mod failures;
mod flush;
mod force;
mod hand_out;
#[cfg(test)]
mod invariants;
mod operations;
mod repair;
mod repeats;
mod scheduler;
mod search;
mod split;
mod strips;
mod submit;
#[cfg(test)]
mod tests;
#[cfg(feature = "parallel")]
mod threads;

pub(crate) use self::batch::Owners;
pub(crate) use self::concurrent::{Cursor, IsRead, OwnedBatch, ResumableSearch};
pub(crate) use self::entries::Schedule;
pub(crate) use self::operations::{Description, Operations};
pub(crate) use self::scheduler::{Call, Scheduler, Stop};
pub(crate) use self::search::{Batch, Goal, Member, Remains, Search};
#[cfg(feature = "parallel")]
pub(crate) use self::threads::{Graph, Ready, Sequence};
