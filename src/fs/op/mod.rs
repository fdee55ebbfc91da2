//! The instruction set of files.

mod buffer;
mod fs_op;

pub(super) use self::buffer::Shortcut;
pub(super) use self::fs_op::DEFAULT_BUFFER_SIZE;
pub use self::fs_op::FsOp;
