//! Entries that fail, and the work that they hold up.

mod holds;
mod record;

pub(super) use self::holds::{Failed, Failures};
