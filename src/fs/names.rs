//! From the spelling of a path to the file that it means.
//!
//! A file that exists is known by its id. One that only pending writes will create is *planned*,
//! and is known by its folder's id and its name. Whether two different names in a folder are one
//! file is for the file system to say: so wherever they might be, the planned file is created
//! early, empty, and the file system is asked.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

use super::backend::{FileId, FileKind, WriteMode};
use super::disk::Disk;
use super::file::FileRef;
use crate::Resource;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) enum Found {
    File(FileRef),
    /// A symbolic link that was not to be followed.
    Link,
    /// Nothing is there, and a file can be planned.
    Vacancy(Vacancy),
    /// Nothing is there, and only the file system can say what creating a file would do.
    Unknown,
}

impl Found {
    pub fn into_file(self) -> Option<FileRef> {
        if let Self::File(file) = self { Some(file) } else { None }
    }
}

pub(super) struct Vacancy {
    folder: FileId,
    folded_name: Vec<u8>,
    path: PathBuf,
}

pub(super) struct Names {
    disk: Disk,
    existing: HashMap<FileId, FileRef>,
    planned: HashMap<FileId, HashMap<Vec<u8>, FileRef>>,
    /// Each planned file's keys in `planned`, and each existing file's in `existing`.
    planned_keys: HashMap<Resource, (FileId, Vec<u8>)>,
    existing_keys: HashMap<Resource, FileId>,
    /// By spelling: a folder's id and its canonical path.
    folders: HashMap<OsString, (FileId, PathBuf)>,
    next_resource: u32,
}

impl Names {
    pub fn new(disk: Disk) -> Self {
        let (existing, planned, planned_keys, existing_keys, folders) = Default::default();
        Self { disk, existing, planned, planned_keys, existing_keys, folders, next_resource: 0 }
    }

    /// How many resources have been given out.
    pub fn issued(&self) -> u32 {
        self.next_resource
    }

    /// What an absolute path leads to, through a final symbolic link if `follow`.
    pub fn find(&mut self, path: &Path, follow: bool) -> io::Result<Found> {
        let mut path = path.to_owned();
        for _ in 0..=MAX_LINKS {
            let Some(node) = self.identify(&path, false)? else {
                match self.find_planned(&path) {
                    Some(found) => return Ok(found),
                    None => continue,
                }
            };
            let node = match node {
                (_, FileKind::Symlink) if follow => self.identify(&path, true)?,
                (_, FileKind::Symlink) => return Ok(Found::Link),
                _ => Some(node),
            };
            if let Some((id, kind)) = node {
                return Ok(Found::File(self.find_existing(id, kind, &path)));
            }
            // The link dangles, perhaps towards a planned file.
            let target = self.disk.backend.read_link(&path)?;
            path.pop();
            path.push(target);
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    /// Notes that pending writes will create a file.
    pub fn plan(&mut self, Vacancy { folder, folded_name, path }: Vacancy) -> FileRef {
        let file = self.new_file(path, None);
        self.planned_keys.insert(file.resource(), (folder, folded_name.clone()));
        self.planned.entry(folder).or_default().insert(folded_name, file.clone());
        file
    }

    /// The known files whose paths begin with `folder`'s.
    pub fn within(&self, folder: &FileRef) -> impl Iterator<Item = &FileRef> {
        let planned = self.planned.values().flat_map(HashMap::values);
        self.existing
            .values()
            .chain(planned)
            .filter(move |file| file.path().starts_with(folder.path()))
    }

    /// Forgets a file that has no pending operations, and whose path may have changed.
    pub fn forget(&mut self, file: &FileRef) {
        if let Some(id) = self.existing_keys.remove(&file.resource()) {
            self.existing.remove(&id);
        }
        self.unplan(file);
    }

    /// To be called when any path may have come to mean something else.
    pub fn forget_spellings(&mut self) {
        self.folders = HashMap::new();
    }

    fn unplan(&mut self, file: &FileRef) -> bool {
        let Some((folder, name)) = self.planned_keys.remove(&file.resource()) else { return false };
        if self
            .planned
            .get_mut(&folder)
            .is_some_and(|files| files.remove(&name).is_some() && files.is_empty())
        {
            self.planned.remove(&folder);
        }
        true
    }

    fn identify(&self, path: &Path, follow: bool) -> io::Result<Option<(FileId, FileKind)>> {
        match self.disk.backend.identify(path, follow) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            node => node.map(Some),
        }
    }

    fn new_file(&mut self, path: PathBuf, kind: Option<FileKind>) -> FileRef {
        let resource = Resource::new(self.next_resource);
        self.next_resource = self.next_resource.wrapping_add(1);
        FileRef::describe(resource, path, kind)
    }

    fn register(&mut self, id: FileId, file: &FileRef) {
        self.existing_keys.insert(file.resource(), id);
        if let Some(stale) = self.existing.insert(id, file.clone()) {
            self.existing_keys.remove(&stale.resource());
        }
    }

    fn find_existing(&mut self, id: FileId, kind: FileKind, path: &Path) -> FileRef {
        for created in self.disk.take_created() {
            if self.unplan(&created)
                && let Ok(Some((id, _))) = self.identify(created.path(), true)
            {
                self.register(id, &created);
            }
        }
        // Another program may have removed the known file, and the system reused its id.
        let is_current = |known: &&FileRef| matches!(self.identify(known.path(), true), Ok(Some((now, _))) if now == id);
        if let Some(known) = self.existing.get(&id).filter(is_current) {
            return known.clone();
        }
        // A pipe behind `/dev/stdout` has no canonical path.
        let path = self.disk.backend.canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let file = self.new_file(path, Some(kind));
        self.register(id, &file);
        file
    }

    /// For a path where nothing exists. `None` if files were created, so that now something might.
    fn find_planned(&mut self, path: &Path) -> Option<Found> {
        let Some((name, (folder, folder_path))) = final_name(path).zip(self.folder_of(path)) else {
            // The path may lead *through* a planned file, which changes the error.
            return self.create_early(self.planned.values().flat_map(HashMap::values));
        };
        let neighbours = self.planned.get(&folder);
        let Some(folded_name) = fold(name) else {
            return self.create_early(neighbours.into_iter().flat_map(HashMap::values));
        };
        match neighbours.and_then(|files| files.get(&folded_name)) {
            Some(file) if file.path().file_name() == Some(name) => Some(Found::File(file.clone())),
            Some(namesake) if namesake.is_planned() => self.create_early([namesake].into_iter()),
            // The namesake exists and this does not, so they are two files.
            Some(_) => Some(Found::Unknown),
            None => {
                Some(Found::Vacancy(Vacancy { folder, folded_name, path: folder_path.join(name) }))
            }
        }
    }

    /// Creates planned files, empty. One that cannot be created fails when it is written.
    fn create_early<'f>(&self, files: impl Iterator<Item = &'f FileRef>) -> Option<Found> {
        let created = files
            .filter(|file| file.is_planned() && self.disk.open(file, WriteMode::Append).is_ok());
        (created.count() == 0).then_some(Found::Unknown)
    }

    fn folder_of(&mut self, path: &Path) -> Option<(FileId, PathBuf)> {
        let spelling = path.parent()?;
        if let Some(known) = self.folders.get(spelling.as_os_str()) {
            return Some(known.clone());
        }
        let (id, _) =
            self.identify(spelling, true).ok()?.filter(|(_, kind)| *kind == FileKind::Directory)?;
        let folder = (id, self.disk.backend.canonicalize(spelling).ok()?);
        self.folders.insert(spelling.into(), folder.clone());
        Some(folder)
    }
}

/// The name that a path ends in. `Path::file_name` would overlook a final `/` or `/.`.
fn final_name(path: &Path) -> Option<&OsStr> {
    let name = path.file_name()?;
    path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()).then_some(name)
}

/// A form that is the same for any two names that some file system takes to be one. `None` where
/// that would take Unicode's case and normalization rules, or Windows' short names and streams.
fn fold(name: &OsStr) -> Option<Vec<u8>> {
    let name = name.to_str().filter(|name| name.is_ascii() && !name.contains(['~', ':']))?;
    Some(name.trim_end_matches(['.', ' ']).as_bytes().to_ascii_lowercase())
}
