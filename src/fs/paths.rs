//! Resolving the paths that a program gives, and remembering the answers.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use smallvec::SmallVec;

use super::backend::{FileKind, WriteMode};
use super::disk::Disk;
use super::error::{FsError, Verb};
use super::file::FileRef;
use super::names::{Found, Names};
use crate::Resource;

/// The most spellings, and the most files, that are remembered: some 100 MB. Past that, they are
/// forgotten and found again.
const MAX_REMEMBERED: usize = 1 << 18;

pub(super) struct Paths {
    pub base: PathBuf,
    disk: Disk,
    names: Names,
    /// Files that can be written, by the spelling that the program used.
    spellings: HashMap<Spelling, FileRef, foldhash::fast::RandomState>,
}

/// Most are held in the table itself, which saves a cache miss on each append among many files.
type Spelling = SmallVec<[u8; 24]>;

#[inline]
fn spelling(path: &Path) -> &[u8] {
    path.as_os_str().as_encoded_bytes()
}

impl Paths {
    pub fn new(base: PathBuf, disk: Disk) -> Self {
        Self { base, names: Names::new(disk.clone()), disk, spellings: HashMap::default() }
    }

    /// Whether to start afresh, which needs an empty trace.
    pub fn is_crowded(&self) -> bool {
        self.names.issued() as usize >= MAX_REMEMBERED
    }

    pub fn start_afresh(&mut self) {
        self.disk.close_all();
        self.disk.take_created();
        *self = Self::new(std::mem::take(&mut self.base), self.disk.clone());
    }

    /// The resource of the file with this spelling, if it is remembered.
    #[inline]
    pub fn recall(&self, path: &Path) -> Option<Resource> {
        self.spellings.get(spelling(path)).map(FileRef::resource)
    }

    /// Finds or plans the file that writing to `path` means.
    pub fn target(&mut self, path: &Path) -> io::Result<FileRef> {
        if let Some(file) = self.spellings.get(spelling(path)) {
            return Ok(file.clone());
        }
        let absolute = self.base.join(path);
        let file = self.find_or_plan(&absolute).map_err(FsError::during(Verb::Write, &absolute))?;
        if self.spellings.len() >= MAX_REMEMBERED {
            self.forget(&[]);
        }
        self.spellings.insert(spelling(path).into(), file.clone());
        Ok(file)
    }

    fn find_or_plan(&mut self, path: &Path) -> io::Result<FileRef> {
        match self.names.find(path, true) {
            Ok(Found::File(file)) if file.kind() != FileKind::Directory => return Ok(file),
            Ok(Found::Vacancy(vacancy)) => return Ok(self.names.plan(vacancy)),
            // Opening it gives the error that `std::fs` would, or else creates it.
            _ => drop(
                self.disk.with_descriptor(|backend| backend.open_write(path, WriteMode::Append))?,
            ),
        }
        self.names.find(path, true)?.into_file().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    /// The file that `path` leads to, if there is one or one is planned.
    pub fn find(&mut self, path: &Path, verb: Verb) -> io::Result<Option<FileRef>> {
        if let Some(file) = self.spellings.get(spelling(path)) {
            return Ok(Some(file.clone()));
        }
        let absolute = self.base.join(path);
        Ok(self.names.find(&absolute, true).map_err(FsError::during(verb, &absolute))?.into_file())
    }

    /// The file whose own name `path` is: not that of a symbolic link to it. If the path is bad,
    /// the rename or the removal that this is for will say so.
    pub fn named(&mut self, path: &Path) -> Option<FileRef> {
        self.names.find(&self.base.join(path), false).ok()?.into_file()
    }

    /// Like [`find`](Self::find), with the system's own error if there is no file.
    pub fn require(&mut self, path: &Path, verb: Verb) -> io::Result<FileRef> {
        self.find(path, verb)?.ok_or_else(|| {
            let absolute = self.base.join(path);
            let error = self
                .disk
                .backend
                .identify(&absolute, true)
                .err()
                .unwrap_or(io::ErrorKind::NotFound.into());
            FsError::during(verb, &absolute)(error).into()
        })
    }

    /// The known files that renaming or replacing `path` would concern.
    pub fn affected_by(&mut self, path: &Path) -> Vec<FileRef> {
        match self.named(path) {
            Some(folder) if folder.kind() == FileKind::Directory => {
                self.names.within(&folder).cloned().collect()
            }
            file => file.into_iter().collect(),
        }
    }

    /// Forgets these files, and every spelling.
    pub fn forget(&mut self, files: &[FileRef]) {
        files.iter().for_each(|file| self.names.forget(file));
        self.names.forget_spellings();
        self.spellings = HashMap::default();
    }
}
