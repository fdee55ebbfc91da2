//! Making folders, and asking what is in them.

use std::fs::{Metadata, ReadDir};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::lazy_fs::LazyFs;
use crate::fs::disk::{FileKey, FileKind, Role};
use crate::fs::error::{FsError, Verb};

impl LazyFs {
    /// Creates a folder and any that are missing above it now, as [`std::fs::create_dir_all`] does.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.create_dir_all("logs/2031")?;
    /// fs.append("logs/2031/a.log", "started\n")?;
    /// assert!(fs.create_dir_all("logs/2031/a.log").is_err()); // a pending file is in the way
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn create_dir_all(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = self.base.join(path.as_ref());
        let mut missing = Vec::new();
        for folder in path.ancestors() {
            match self.create_dir(folder) {
                Err(error) if error.io_error().kind() == ErrorKind::NotFound => {
                    missing.push(folder)
                }
                result => {
                    result?;
                    break;
                }
            }
        }
        Ok(missing.into_iter().rev().try_for_each(|folder| self.create_dir(folder))?)
    }

    /// Whether a file or a folder is there, as [`std::fs::exists`] would say. It writes nothing out.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("report", "pending")?;
    /// assert!(fs.exists("report")?);
    /// assert!(!dir.path().join("report").exists());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn exists(&mut self, path: impl AsRef<Path>) -> io::Result<bool> {
        match self.with_aliases(path.as_ref()) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            found => found.map(|_| true),
        }
    }

    /// Flushes one file, and gives its [`std::fs::metadata`]. For a folder it flushes nothing.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.append("log", "twelve bytes")?;
    /// assert_eq!(fs.metadata("log")?.len(), 12);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn metadata(&mut self, path: impl AsRef<Path>) -> io::Result<Metadata> {
        let file = self.require(path.as_ref(), Verb::Read)?;
        if file.role() != Role::Folder {
            self.flush_file(&file)?;
        }
        let metadata = self.runtime.state_unforced().backend.metadata(file.path());
        Ok(metadata.map_err(FsError::during(Verb::Read, file.path()))?)
    }

    /// Flushes the files that are directly in a folder, and gives its [`std::fs::read_dir`]. The
    /// entries' paths are absolute.
    ///
    /// A file whose bytes cannot be written is listed as far as it got, so that a program can make
    /// room on a full disk. Its failure stays for its own next call.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// let mut fs = lazy_effects::fs::LazyFs::at(&dir)?;
    /// fs.write("a.log", "four")?;
    /// let entry = fs.read_dir(".")?.next().unwrap()?;
    /// assert_eq!((entry.file_name(), entry.metadata()?.len()), ("a.log".into(), 4));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn read_dir(&mut self, path: impl AsRef<Path>) -> io::Result<ReadDir> {
        let folder = self.require(path.as_ref(), Verb::Read)?;
        let absolute = self.absolute(path.as_ref(), Verb::Read)?;
        let created = self.runtime.state_unforced().create_planned(&folder);
        created.map_err(FsError::during(Verb::Create, folder.path()))?;
        let keys = self.files.directly_in(folder.path()).chain(self.files.indirect()).collect();
        self.flush_for_listing(keys)?;
        // An entry may be another name of a file that has pending bytes.
        self.catch_up();
        if self.files.has_existing() {
            let backend = &self.runtime.state_unforced().backend;
            let entries = self.list(&absolute)?.flatten();
            let ids = entries.filter_map(|entry| backend.identify(&entry.path(), false).ok());
            let keys = ids.flat_map(|(id, _)| self.files.with_id(id)).collect();
            self.flush_for_listing(keys)?;
        }
        Ok(self.list(&absolute)?)
    }

    fn list(&self, absolute: &Path) -> Result<ReadDir, FsError> {
        let disk = self.runtime.state_unforced();
        let entries = disk.with_descriptor(|backend| backend.read_dir(absolute));
        entries.map_err(FsError::during(Verb::Read, absolute))
    }

    /// Fails only for a file that would be missing from the list.
    #[track_caller]
    fn flush_for_listing(&mut self, keys: Vec<FileKey>) -> io::Result<()> {
        let files: Vec<_> = keys.into_iter().map(|key| self.files.file(key)).collect();
        for file in files.iter().filter(|file| file.role() != Role::Folder) {
            if let Err(error) = self.flush_file(file)
                && file.is_planned()
            {
                return Err(error);
            }
        }
        Ok(())
    }

    /// It is no error if the folder is there already.
    fn create_dir(&mut self, absolute: &Path) -> Result<(), FsError> {
        if self.is_folder(absolute) {
            return Ok(());
        }
        self.create_if_planned(absolute)?;
        match self.runtime.state_unforced().backend.create_dir(absolute) {
            // Another program may have been quicker.
            Err(_) if self.is_folder(absolute) => Ok(()),
            result => result.map_err(FsError::during(Verb::Create, absolute)),
        }
    }

    fn is_folder(&self, absolute: &Path) -> bool {
        let node = self.runtime.state_unforced().backend.identify(absolute, true);
        matches!(node, Ok((_, FileKind::Directory)))
    }
}
