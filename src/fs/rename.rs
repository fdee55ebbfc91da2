//! Changing names: renaming and removing.

use std::io;
use std::path::Path;

use super::error::Verb;
use super::file::{FileRef, Role};
use super::lazy_fs::LazyFs;
use super::op::FsOp;

impl LazyFs {
    /// Renames a file or a folder now, after the pending writes that this concerns. So writing a
    /// temporary file and renaming it never shows half a file.
    #[track_caller]
    pub fn rename(&mut self, from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
        let from = self.absolute(from.as_ref(), Verb::Rename)?;
        let to = self.absolute(to.as_ref(), Verb::Rename)?;
        let (mut affected, mut moves_passage) = (Vec::new(), false);
        for path in [&from, &to] {
            let named = self.named(path)?;
            moves_passage |= named.is_passage;
            if let Some(folder) = named.file.as_ref().filter(|file| file.role() == Role::Folder) {
                let within: Vec<_> = self.ledger.within(folder.path()).collect();
                affected.extend(within.into_iter().map(|resource| self.ledger.file(resource)));
            }
            affected.extend(named.file);
        }
        self.change_names(FsOp::rename(from, to, affected.clone()), &affected, moves_passage)
    }

    /// Removes a file now. One that existed only in pending writes never reaches the disk.
    #[track_caller]
    pub fn remove(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = self.absolute(path.as_ref(), Verb::Remove)?;
        let named = self.named(&path)?;
        let op = FsOp::remove(path, named.file.clone());
        self.change_names(op, named.file.as_slice(), named.is_passage)
    }

    #[track_caller]
    fn change_names(
        &mut self,
        op: FsOp,
        affected: &[FileRef],
        moves_passage: bool,
    ) -> io::Result<()> {
        self.retry_writes(affected);
        self.run(op)?;
        if moves_passage {
            self.ledger.forget_spellings();
        }
        Ok(())
    }
}
