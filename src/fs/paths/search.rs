//! From the spelling of a path to the place that it means now, by asking the file system.
//!
//! The file system cannot see a *planned* file, which only pending writes will create. Wherever
//! one might change the answer, such as `log` for the path `LOG`, it is created early, empty, and
//! the question is asked again.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use super::base::is_too_long;
use super::table::{FileTable, Identity, Place};
use crate::fs::disk::{Disk, FileId, FileKey, FileKind, Role};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub(crate) enum Found {
    /// A file or a folder is there, or a file can be planned there.
    Place(Place),
    /// A symbolic link that was not to be followed.
    Link,
    /// Nothing is there, and only the file system can say what creating a file would do.
    Unknown,
}

/// One search for a path.
pub(crate) struct Search<'a> {
    disk: &'a Disk,
    files: &'a mut FileTable,
    created: usize,
}

impl<'a> Search<'a> {
    pub fn new(disk: &'a Disk, files: &'a mut FileTable) -> Self {
        Self { disk, files, created: 0 }
    }

    /// What an absolute path leads to, through a final symbolic link if `follow`.
    pub fn find(&mut self, path: &Path, follow: bool) -> io::Result<Found> {
        let mut path = path.to_owned();
        for _ in 0..=MAX_LINKS {
            match self.identify(&path, false)? {
                None => {
                    let created = self.created;
                    let found = self.find_missing(&path);
                    if self.created == created {
                        return Ok(found);
                    }
                }
                Some((_, FileKind::Symlink)) if !follow => return Ok(Found::Link),
                Some((_, FileKind::Symlink)) => match self.identify(&path, true)? {
                    Some((id, kind)) => {
                        return Ok(existing(self.target_of(&path, id), path, id, kind));
                    }
                    // The link dangles, perhaps towards a planned file.
                    None => {
                        let target = self.disk.backend.read_link(&path)?;
                        path.pop();
                        path.push(target);
                    }
                },
                Some((id, kind)) => {
                    let canonical = match kind {
                        FileKind::Directory => self.disk.backend.canonicalize(&path).ok(),
                        _ => self.in_canonical_folder(&path),
                    };
                    return Ok(existing(canonical, path, id, kind));
                }
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    fn identify(&self, path: &Path, follow: bool) -> io::Result<Option<(FileId, FileKind)>> {
        match self.disk.backend.identify(path, follow) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            node => node.map(Some),
        }
    }

    /// A link such as `/dev/stdout` may lead to a pipe or a removed file, which has no other path.
    fn target_of(&self, link: &Path, id: FileId) -> Option<PathBuf> {
        let is_same =
            |target: &PathBuf| matches!(self.identify(target, true), Ok(Some((it, _))) if it == id);
        self.disk.backend.canonicalize(link).ok().filter(is_same)
    }

    /// The same name, in its folder spelled without links, `.` or `..`.
    fn in_canonical_folder(&self, path: &Path) -> Option<PathBuf> {
        let folder = path.parent()?;
        let name = final_name(path)?;
        if self.files.knows_as_canonical(folder) {
            return Some(folder.join(name));
        }
        let canonical = self.disk.backend.canonicalize(folder).ok()?.join(name);
        (!is_too_long(&canonical)).then_some(canonical)
    }

    /// For a path where nothing exists. The answer is void if this creates files.
    fn find_missing(&mut self, path: &Path) -> Found {
        let folder = path.parent().and_then(|folder| self.identify(folder, true).ok()?);
        let (Some(name), Some((folder, FileKind::Directory))) = (final_name(path), folder) else {
            self.create_obstacle(path);
            return Found::Unknown;
        };
        let Some(path) = self.in_canonical_folder(path) else { return Found::Unknown };
        let folded_name = fold(name);
        let role = Role::of(&path, FileKind::Regular);
        let mut namesakes = self.files.planned_in(folder, folded_name.as_deref());
        namesakes.retain(|&namesake| Some(namesake) != self.files.at(&path));
        match folded_name {
            Some(folded_name) if namesakes.is_empty() && role == Role::Content => {
                let identity = Identity::Planned { folder, folded_name };
                Found::Place(Place { path, is_canonical: true, identity, role })
            }
            _ => {
                for namesake in namesakes {
                    self.create_early(namesake);
                }
                Found::Unknown
            }
        }
    }

    /// A path may lead *through* a planned file, which changes the error.
    fn create_obstacle(&mut self, path: &Path) {
        let is_missing = |part: &&Path| matches!(self.identify(part, true), Ok(None));
        let Some(first_missing) = path.ancestors().take_while(is_missing).last() else { return };
        let first_missing = first_missing.components().as_path();
        if first_missing.as_os_str() != path.as_os_str()
            && let Ok(Found::Place(place)) = self.find(first_missing, true)
            && let Some(obstacle) = self.files.at(&place.path)
        {
            self.create_early(obstacle);
        }
    }

    /// One that cannot be created fails when it is written.
    fn create_early(&mut self, planned: FileKey) {
        let file = self.files.file(planned);
        if file.is_planned() && self.disk.create_planned(&file).is_ok() {
            self.created += 1;
        }
    }
}

fn existing(canonical: Option<PathBuf>, given: PathBuf, id: FileId, kind: FileKind) -> Found {
    let is_canonical = canonical.is_some();
    let path = canonical.unwrap_or(given);
    let role = Role::of(&path, kind);
    Found::Place(Place { path, is_canonical, identity: Identity::Existing(id), role })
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
