//! Which file a path leads to, counting those that only pending writes will create.

mod base;
mod search;
mod table;

pub(super) use self::base::Base;
pub(super) use self::search::{Found, Search};
pub(super) use self::table::{FileTable, Identity, Place};
