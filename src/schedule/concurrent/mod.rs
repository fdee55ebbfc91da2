//! For a driver whose batches stay out while other calls come and go.

mod barrier;
mod resumable;

pub(crate) use self::barrier::{Cursor, IsRead};
pub(crate) use self::resumable::{OwnedBatch, ResumableSearch};
