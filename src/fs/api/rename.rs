//! Changing names: renaming and removing.

use std::io;
use std::path::Path;

use super::lazy_fs::LazyFs;
use super::resolve::Named;
use crate::fs::disk::{FileRef, Role};
use crate::fs::error::Verb;
use crate::fs::op::{FsOp, Removed};

impl LazyFs {
    /// Renames a file or a folder now, after the pending writes that this concerns. So writing a
    /// temporary file and renaming it never shows half a file.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("page.tmp", "whole")?;
    /// fs.rename("page.tmp", "page")?;
    /// assert_eq!(std::fs::read(dir.path().join("page"))?, b"whole");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn rename(&mut self, from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
        let from = self.absolute(from.as_ref(), Verb::Rename)?;
        let to = self.absolute(to.as_ref(), Verb::Rename)?;
        let named = [self.named(&from)?, self.named(&to)?];
        let affected: Vec<_> = named.iter().flat_map(|named| self.affected_by(named)).collect();
        let changes_other_paths = named.iter().any(|named| named.is_in_other_paths);
        self.change_names(FsOp::rename(from, to, affected.clone()), &affected, changes_other_paths)
    }

    /// Removes a file now. One that existed only in pending writes never reaches the disk.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("scratch", "text")?;
    /// fs.remove("scratch")?;
    /// assert_eq!(lazy_effects::Inspect::stats(&fs).dropped, 1);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn remove(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = self.absolute(path.as_ref(), Verb::Remove)?;
        let named = self.named(&path)?;
        // A folder is not removed, so its files are not concerned.
        let affected = match &named.file {
            Some(file) => vec![file.clone()],
            None => self.affected_by(&named),
        };
        let op = FsOp::remove_all(path, affected.clone(), Removed::File);
        self.change_names(op, &affected, named.is_in_other_paths)
    }

    /// Removes a folder and all that is in it now, as [`std::fs::remove_dir_all`] does. Files that existed
    /// only in pending writes never reach the disk, and are gone even if this fails.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.create_dir_all("scratch")?;
    /// fs.write("scratch/part", "never written")?;
    /// fs.remove_dir_all("scratch")?;
    /// assert!(!fs.exists("scratch/part")?);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn remove_dir_all(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = self.absolute(path.as_ref(), Verb::Remove)?;
        self.create_if_planned(&path)?;
        let named = self.named(&path)?;
        let affected = self.affected_by(&named);
        let op = FsOp::remove_all(path, affected.clone(), Removed::Folder);
        self.change_names(op, &affected, named.is_in_other_paths)
    }

    /// The files with pending work that lose their paths if a name goes.
    fn affected_by(&mut self, named: &Named) -> Vec<FileRef> {
        let mut keys = Vec::new();
        if let Some(folder) = named.file.as_ref().filter(|file| file.role() == Role::Folder) {
            keys.extend(self.files.within(folder.path()));
        }
        if named.is_in_other_paths {
            keys.extend(self.files.indirect());
        }
        keys.into_iter().map(|key| self.files.file(key)).chain(named.file.clone()).collect()
    }

    #[track_caller]
    fn change_names(
        &mut self,
        op: FsOp,
        affected: &[FileRef],
        changes_other_paths: bool,
    ) -> io::Result<()> {
        self.retry_writes(affected);
        let changed = self.run(op);
        // Removing a folder may fail when it is partly done.
        if changes_other_paths {
            self.files.forget_spellings();
        }
        changed.map(drop)
    }
}
