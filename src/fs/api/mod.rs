//! [`LazyFs`] and its calls, which turn paths into files and issue operations on them.

mod flush;
mod folders;
mod lazy_fs;
mod options;
mod read;
mod rename;
mod resolve;
mod write;
mod writer;

pub use self::lazy_fs::LazyFs;
pub use self::options::Options;
pub use self::writer::Writer;
