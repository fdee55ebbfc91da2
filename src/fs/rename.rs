//! Changing names: renaming and removing.

use std::io;
use std::path::Path;

use super::error::Verb;
use super::file::FileRef;
use super::lazy_fs::{LazyFs, failed_to};
use super::op::FsOp;

impl LazyFs {
    /// Renames a file or a folder now, after the pending writes that this concerns. So writing a
    /// temporary file and renaming it never shows half a file.
    #[track_caller]
    pub fn rename(&mut self, from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
        let (from, to) = (from.as_ref(), to.as_ref());
        let mut affected = self.paths.affected_by(from);
        affected.extend(self.paths.affected_by(to));
        let op =
            FsOp::rename(self.paths.base.join(from), self.paths.base.join(to), affected.clone());
        self.change_names(op, &affected)
    }

    /// Removes a file now. One that existed only in pending writes never reaches the disk.
    #[track_caller]
    pub fn remove(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let file = self.paths.named(path.as_ref());
        self.change_names(FsOp::remove(self.paths.base.join(path), file.clone()), file.as_slice())
    }

    #[track_caller]
    fn change_names(&mut self, op: FsOp, affected: &[FileRef]) -> io::Result<()> {
        self.retry_writes(affected);
        match self.runtime.run(op) {
            Ok(_) => {
                self.paths.forget(affected);
                Ok(())
            }
            Err(error) => {
                // It changed nothing, and its error goes to the caller now.
                self.runtime
                    .clear_failures_if(|failure| failed_to(failure, &[Verb::Rename, Verb::Remove]));
                Err(error.into())
            }
        }
    }
}
