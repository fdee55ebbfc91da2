//! Buffered writing to any number of files, with nothing lost.
//!
//! ```
//! use lazy_effects::fs::LazyFs;
//!
//! # let dir = tempfile::tempdir()?;
//! let mut fs = LazyFs::at(&dir)?;
//! for request in 0..10_000 {
//!     fs.append(format!("user-{}.log", request % 100), "seen\n")?; // merged in memory
//! }
//! assert_eq!(fs.read("./user-7.log")?.len(), 500); // writes that one file
//! fs.finish()?; // writes the others, and reports any failure
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! For several threads, or several writers at once, make it a [`SharedFs`].
//!
//! A program sees through [`LazyFs`] what `std::fs` would have shown it. Other programs, and
//! `std::fs` itself, see a file's pending writes only after a flush. While nothing is pending for a
//! path, anyone may do anything to it, and the next call sees what `std::fs` would see.
//!
//! | Bytes that were | `process::exit` or a kill | A power cut |
//! |---|---|---|
//! | written or appended | may be lost | may be lost |
//! | [flushed](LazyFs::flush), finished or dropped | survive | may be lost |
//! | [synced](LazyFs::sync) | survive | survive |
//!
//! Everything here is built on the crate's public API alone.

mod api;
mod disk;
mod error;
mod op;
mod paths;
mod shared;

pub use self::api::{LazyFs, Options, Writer};
pub use self::disk::{Backend, Disk, FileId, FileKind, FileRef, Os, WriteMode};
pub use self::error::FsError;
pub use self::op::FsOp;
pub use self::shared::{SharedFs, SharedFsGuard, SharedWriter};
