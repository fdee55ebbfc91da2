//! One [`LazyFs`](super::LazyFs) for many threads and many writers.
//!
//! A lock around the whole of it would make all writers wait for each other. So each file in use has a
//! small *inbox* with a lock of its own, which all its writers share, so that their bytes stay in order.
//! The whole is locked to open an inbox or to empty one. The inboxes are emptied before anyone else
//! sees the `LazyFs`, which therefore knows nothing of them.

mod inbox;
mod shared_fs;
mod state;
mod writer;

pub use self::shared_fs::{SharedFs, SharedFsGuard};
pub use self::writer::SharedWriter;
