//! The state that operations act on: a file system, its files, and those that are open.

mod backend;
mod closing;
mod descriptors;
mod file_ref;
mod notices;
mod os_file;
mod state;

pub use self::backend::{Backend, FileId, FileKind, Os, WriteMode};
pub(super) use self::descriptors::{DEFAULT_OPEN_FILES, Descriptors, is_out_of_descriptors};
pub use self::file_ref::FileRef;
pub(super) use self::file_ref::{Role, WeakFileRef};
pub(super) use self::notices::{FileKey, Notice, Notices};
pub(super) use self::os_file::is_unsupported;
pub use self::state::Disk;
