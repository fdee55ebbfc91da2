//! Changing names: renaming and removing.

use std::io;
use std::path::Path;

use super::lazy_fs::LazyFs;
use crate::fs::disk::{FileRef, Role};
use crate::fs::error::Verb;
use crate::fs::op::FsOp;

impl LazyFs {
    /// Renames a file or a folder now, after the pending writes that this concerns. So writing a
    /// temporary file and renaming it never shows half a file.
    #[track_caller]
    pub fn rename(&mut self, from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
        let from = self.absolute(from.as_ref(), Verb::Rename)?;
        let to = self.absolute(to.as_ref(), Verb::Rename)?;
        let mut affected = Vec::new();
        let mut changes_other_paths = false;
        for path in [&from, &to] {
            let named = self.named(path)?;
            changes_other_paths |= named.is_in_other_paths;
            if let Some(folder) = named.file.as_ref().filter(|file| file.role() == Role::Folder) {
                let within: Vec<_> = self.files.within(folder.path()).collect();
                affected.extend(within.into_iter().map(|key| self.files.file(key)));
            }
            affected.extend(named.file);
        }
        self.change_names(FsOp::rename(from, to, affected.clone()), &affected, changes_other_paths)
    }

    /// Removes a file now. One that existed only in pending writes never reaches the disk.
    #[track_caller]
    pub fn remove(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = self.absolute(path.as_ref(), Verb::Remove)?;
        let named = self.named(&path)?;
        let op = FsOp::remove(path, named.file.clone());
        self.change_names(op, named.file.as_slice(), named.is_in_other_paths)
    }

    #[track_caller]
    fn change_names(
        &mut self,
        op: FsOp,
        affected: &[FileRef],
        changes_other_paths: bool,
    ) -> io::Result<()> {
        self.retry_writes(affected);
        self.run(op)?;
        if changes_other_paths {
            self.files.forget_spellings();
        }
        Ok(())
    }
}
