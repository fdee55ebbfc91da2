//! Which file a call means, given what is pending.
//!
//! Bytes go through the name that they were given, because two names with one id need not be one
//! file. They may be, so only one of them has pending work at a time.

use std::path::{Path, PathBuf};
use std::{io, slice};

use super::lazy_fs::{LazyFs, whole};
use crate::fs::disk::{FileKey, FileKind, FileRef, Role};
use crate::fs::error::{FsError, Verb, with_advice};
use crate::fs::paths::{Found, Identity, Place, Search};

/// What a rename or a removal would take away.
#[derive(Default)]
pub(super) struct Named {
    pub file: Option<FileRef>,
    /// Whether other paths may lead through it.
    pub is_in_other_paths: bool,
}

impl LazyFs {
    pub(super) fn absolute(&self, path: &Path, verb: Verb) -> Result<PathBuf, FsError> {
        // Joining would turn it into the base folder.
        if path.as_os_str().is_empty() {
            let error = io::Error::new(io::ErrorKind::NotFound, "the path is empty");
            return Err(FsError::during(verb, path)(error));
        }
        Ok(self.base.join(path))
    }

    /// Finds or plans the file that writing to `path` means.
    #[track_caller]
    pub(in crate::fs) fn target(&mut self, path: &Path) -> io::Result<FileRef> {
        if let Some(file) = self.by_spelling(path) {
            return Ok(file);
        }
        let absolute = self.absolute(path, Verb::Write)?;
        let refused = |error| FsError::during(Verb::Write, &absolute)(error);
        let place = match self.find_alone(&absolute, true)? {
            Ok(Found::Place(place)) if place.role != Role::Folder => place,
            _ => {
                // Opening it gives the error that `std::fs` would, or else creates it.
                self.runtime.state_unforced().touch(&absolute).map_err(refused)?;
                match self.find_alone(&absolute, true)?.map_err(refused)? {
                    Found::Place(place) => place,
                    _ => return Err(refused(io::ErrorKind::NotFound.into()).into()),
                }
            }
        };
        let file = self.files.insert(place);
        self.files.remember(path, &file);
        Ok(file)
    }

    /// The file that `path` leads to, with the system's own error if there is none.
    #[track_caller]
    pub(super) fn require(&mut self, path: &Path, verb: Verb) -> io::Result<FileRef> {
        if let Some(file) = self.by_spelling(path) {
            return Ok(file);
        }
        let absolute = self.absolute(path, verb)?;
        let found = self.find_alone(&absolute, true)?;
        Ok(self.present(found, &absolute, verb)?)
    }

    /// Like [`require`](Self::require), where it is no error if nothing is there.
    #[track_caller]
    pub(super) fn existing(&mut self, path: &Path) -> io::Result<Option<FileRef>> {
        if let Some(file) = self.by_spelling(path) {
            return Ok(Some(file));
        }
        if let Ok(absolute) = self.absolute(path, Verb::Write)
            && let Ok(Found::Place(place)) = self.find_alone(&absolute, true)?
        {
            return Ok(self.file_at(place));
        }
        self.addressed(path, Verb::Write)
    }

    /// What has `path` as its own name. If the path is bad, the rename or the removal that this
    /// is for will say so.
    #[track_caller]
    pub(super) fn named(&mut self, absolute: &Path) -> io::Result<Named> {
        Ok(match self.find_alone(absolute, false)? {
            Ok(Found::Place(place)) => {
                Named { is_in_other_paths: place.role == Role::Folder, file: self.file_at(place) }
            }
            Ok(Found::Link) => Named { file: None, is_in_other_paths: true },
            _ => Named::default(),
        })
    }

    /// The file that bytes for `path` are waiting for, or else that `path` leads to. This runs
    /// nothing, and finds a file whose folder has gone.
    pub(super) fn addressed(&mut self, path: &Path, verb: Verb) -> io::Result<Option<FileRef>> {
        if let Some(file) = self.by_spelling(path) {
            return Ok(Some(file));
        }
        let Ok(absolute) = self.absolute(path, verb) else { return Ok(None) };
        if let Some(key) = self.files.at(&self.base.spell(path)) {
            return Ok(Some(self.files.file(key)));
        }
        Ok(match self.find(&absolute, true).map_err(FsError::during(verb, &absolute))? {
            Found::Place(place) => self.file_at(place),
            _ => None,
        })
    }

    /// The file to read for `path`, and those whose work would have to end first. This runs
    /// nothing.
    pub(super) fn with_aliases(&mut self, path: &Path) -> io::Result<(FileRef, Vec<FileKey>)> {
        if let Some(file) = self.by_spelling(path) {
            return Ok((file, Vec::new()));
        }
        let absolute = self.absolute(path, Verb::Read)?;
        let found = self.find(&absolute, true);
        let aliases = self.aliases(&found);
        Ok((self.present(found, &absolute, Verb::Read)?, aliases))
    }

    /// The files whose work must end before `path` is written. This runs nothing.
    pub(in crate::fs) fn aliases_of(&mut self, path: &Path) -> Vec<FileKey> {
        if self.by_spelling(path).is_some() {
            return Vec::new();
        }
        let found = self.find(&self.base.join(path), true);
        self.aliases(&found)
    }

    /// Creates, empty, a file that only pending writes have put at `absolute` or on the way to it. The
    /// file system then gives the answer that it would have.
    pub(super) fn create_if_planned(&mut self, absolute: &Path) -> Result<(), FsError> {
        if let Ok(Found::Place(place)) = self.find(absolute, false)
            && let Some(key) = self.files.at(&place.path)
        {
            let file = self.files.file(key);
            let created = self.runtime.state_unforced().create_planned(&file);
            created.map_err(FsError::during(Verb::Create, file.path()))?;
        }
        Ok(())
    }

    /// The path of `path`'s own name, if that is a symbolic link.
    pub(super) fn as_link(&self, path: &Path) -> Option<PathBuf> {
        let name = self.base.join(path).components().as_path().to_owned();
        let node = self.runtime.state_unforced().backend.identify(&name, false);
        matches!(node, Ok((_, FileKind::Symlink))).then_some(name)
    }

    /// Forgets the files whose work has ended.
    pub(super) fn catch_up(&mut self) {
        if self.files.is_caught_up() {
            return;
        }
        let failures =
            if self.runtime.has_failures() { self.runtime.failures() } else { Vec::new() };
        let failed = (failures.iter().flat_map(|failure| failure.footprint().accesses()))
            .filter(|access| access.kind().is_write())
            .map(|access| access.resource());
        self.files.catch_up(&*self.runtime.state_unforced().backend, &failed.collect());
    }

    /// The file of the pending writes that were addressed with this very spelling.
    fn by_spelling(&mut self, path: &Path) -> Option<FileRef> {
        self.catch_up();
        let key = self.files.by_spelling(path)?;
        Some(self.files.file(key))
    }

    fn find(&mut self, absolute: &Path, follow: bool) -> io::Result<Found> {
        self.catch_up();
        let found =
            Search::new(self.runtime.state_unforced(), &mut self.files).find(absolute, follow);
        // The search may have created files, which have ids now.
        self.catch_up();
        found
    }

    /// Like `find`, after the pending work on the place's aliases. The outer error is theirs, and
    /// the inner one the path's.
    #[track_caller]
    fn find_alone(&mut self, absolute: &Path, follow: bool) -> io::Result<io::Result<Found>> {
        let found = self.find(absolute, follow);
        let aliases = self.aliases(&found);
        if aliases.is_empty() {
            return Ok(found);
        }
        for alias in aliases {
            let alias = self.files.file(alias);
            self.retry_writes(slice::from_ref(&alias));
            if let Err(error) = self.runtime.state_for(&whole(alias.resource()))
                && !self.is_only_alias_unwritable(&alias, absolute)
            {
                return Err(with_advice(error));
            }
        }
        Ok(self.find(absolute, follow))
    }

    fn aliases(&self, found: &io::Result<Found>) -> Vec<FileKey> {
        if let Ok(Found::Place(place)) = found { self.files.aliases(place) } else { Vec::new() }
    }

    /// Whether `alias` cannot be opened though `path` can, as on a read-only mount. Its bytes
    /// are then no reason to hold up those for `path`.
    fn is_only_alias_unwritable(&self, alias: &FileRef, path: &Path) -> bool {
        let disk = self.runtime.state_unforced();
        alias.role() == Role::Content
            && alias.path() != path
            && disk.touch(alias.path()).is_err()
            && disk.touch(path).is_ok()
    }

    /// The file that is at `place`, or is planned there.
    fn file_at(&mut self, place: Place) -> Option<FileRef> {
        let exists = matches!(place.identity, Identity::Existing(_));
        if exists || self.files.at(&place.path).is_some() {
            return Some(self.files.insert(place));
        }
        // Whatever is open under this name has lost it.
        drop(self.runtime.state_unforced().descriptors.take(&place.path));
        None
    }

    fn present(
        &mut self,
        found: io::Result<Found>,
        absolute: &Path,
        verb: Verb,
    ) -> Result<FileRef, FsError> {
        if let Found::Place(place) = found.map_err(FsError::during(verb, absolute))?
            && let Some(file) = self.file_at(place)
        {
            return Ok(file);
        }
        let error = self.runtime.state_unforced().backend.identify(absolute, true).err();
        Err(FsError::during(verb, absolute)(error.unwrap_or(io::ErrorKind::NotFound.into())))
    }
}
