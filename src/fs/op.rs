//! The operations on files, with their rules and their work.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fmt, iter, slice};

use crate::fs::disk::{Disk, FileRef, Role, WriteMode};
use crate::fs::error::{FsError, Verb};
use crate::{Context, Eval, Footprint, Merge, Reified, Resource};

/// A buffer of this many bytes is written at once, unless set otherwise. By then a system call's
/// fixed cost is a few percent of the copying, and the buffer still fits the cache.
pub(crate) const DEFAULT_BUFFER_SIZE: usize = 64 << 10;

/// An operation on files, for use with a [`LazyRuntime`](crate::LazyRuntime) directly.
/// [`LazyFs`](crate::fs::LazyFs) is the convenient way.
///
/// Reads give the content, and the others an empty `Vec`. Writes and appends to one file merge.
/// One that fails leaves its unwritten bytes pending, to be tried again when the failure is cleared.
///
/// ```
/// use lazy_effects::fs::{Disk, FileRef, FsOp};
/// use lazy_effects::{LazyRuntime, Resource};
///
/// # let dir = tempfile::tempdir()?;
/// let log = FileRef::new(Resource::new(0), dir.path().join("log"));
/// let mut rt = LazyRuntime::new(Disk::default());
/// rt.submit(FsOp::write(&log, "one "))?;
/// rt.submit(FsOp::append(&log, "two"))?;
/// assert_eq!(rt.pending(), 1);
/// assert_eq!(rt.run(FsOp::read(&log))?, b"one two");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct FsOp(Action);

#[derive(Clone)]
enum Action {
    Put(Put),
    Read(FileRef),
    Flush(FileRef),
    /// With the link that led to the file, whose own name is to be synced too.
    Sync(FileRef, Option<Box<Path>>),
    Rename(Box<Renaming>),
    Remove(Box<Removal>),
}

#[derive(Clone)]
struct Put {
    file: FileRef,
    mode: WriteMode,
    bytes: Vec<u8>,
    strict_from: usize,
}

#[derive(Clone)]
struct Renaming {
    from: PathBuf,
    to: PathBuf,
    affected: Vec<FileRef>,
}

#[derive(Clone)]
struct Removal {
    path: PathBuf,
    removed: Removed,
    /// Those that existed only in pending operations come first. These are dead, and the files may never exist.
    affected: Vec<FileRef>,
    planned: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Removed {
    File,
    /// With all that is in it.
    Folder,
}

impl FsOp {
    /// Replaces a file's content, creating the file if need be.
    pub fn write(file: &FileRef, bytes: impl Into<Vec<u8>>) -> Self {
        Self::put(file, WriteMode::Truncate, bytes.into())
    }

    /// Adds to a file's content, creating the file if need be.
    pub fn append(file: &FileRef, bytes: impl Into<Vec<u8>>) -> Self {
        Self::put(file, WriteMode::Append, bytes.into())
    }

    pub(crate) fn put(file: &FileRef, mode: WriteMode, bytes: Vec<u8>) -> Self {
        let put = Put { file: file.clone(), mode, bytes, strict_from: 0 };
        Self(Action::Put(put)).with_buffer_size(DEFAULT_BUFFER_SIZE)
    }

    /// Reads a whole file.
    pub fn read(file: &FileRef) -> Self {
        Self(Action::Read(file.clone()))
    }

    /// Hands a file's pending writes to the kernel, and closes it unless it is a pipe or a
    /// device. Strict.
    pub fn flush(file: &FileRef) -> Self {
        Self(Action::Flush(file.clone()))
    }

    /// Waits until a file is on the disk. Strict.
    pub fn sync(file: &FileRef) -> Self {
        Self::sync_through(file, None)
    }

    pub(crate) fn sync_through(file: &FileRef, link: Option<PathBuf>) -> Self {
        Self(Action::Sync(file.clone(), link.map(PathBuf::into_boxed_path)))
    }

    /// Renames `from` to `to`, after the pending operations on the files that are `affected`:
    /// those that either path leads to or contains. Strict.
    pub fn rename(
        from: impl Into<PathBuf>,
        to: impl Into<PathBuf>,
        affected: Vec<FileRef>,
    ) -> Self {
        Self(Action::Rename(Box::new(Renaming { from: from.into(), to: to.into(), affected })))
    }

    /// Removes the name `path`, after the pending operations on the file that has it. Strict.
    pub fn remove(path: impl Into<PathBuf>, file: Option<FileRef>) -> Self {
        Self::remove_all(path.into(), file.into_iter().collect(), Removed::File)
    }

    pub(super) fn remove_all(path: PathBuf, mut affected: Vec<FileRef>, removed: Removed) -> Self {
        affected.sort_by_key(|file| !file.is_planned());
        let planned = affected.partition_point(FileRef::is_planned);
        Self(Action::Remove(Box::new(Removal { path, removed, affected, planned })))
    }

    /// Makes a write or an append strict once it holds `bytes` bytes. The default is 64 KiB.
    pub fn with_buffer_size(mut self, bytes: usize) -> Self {
        if let Action::Put(put) = &mut self.0
            && put.file.role() == Role::Content
        {
            put.strict_from = bytes;
        }
        self
    }

    /// Merges a call into this operation, if this is a write or an append to the same file.
    #[inline]
    pub(crate) fn absorb(&mut self, resource: Resource, mode: WriteMode, bytes: &[u8]) -> bool {
        let Some(put) = self.mergeable_put(resource) else { return false };
        put.absorb(mode, bytes);
        true
    }

    #[inline]
    fn mergeable_put(&mut self, resource: Resource) -> Option<&mut Put> {
        let Action::Put(put) = &mut self.0 else { return None };
        (put.file.resource() == resource && put.file.role() == Role::Content).then_some(put)
    }

    fn effect_on_names(&self) -> Footprint {
        // A file that exists may have other names, or the removal may fail.
        let dead = if let Action::Remove(removal) = &self.0 { removal.planned } else { 0 };
        let (dead, others) = self.files().split_at(dead);
        let effect = dead
            .iter()
            .fold(Footprint::none(), |effect, file| effect.overwrites(file.resource(), ..));
        others.iter().fold(effect, |effect, file| effect.writes(file.resource(), ..))
    }

    fn files(&self) -> &[FileRef] {
        match &self.0 {
            Action::Put(Put { file, .. })
            | Action::Read(file)
            | Action::Flush(file)
            | Action::Sync(file, _) => slice::from_ref(file),
            Action::Rename(renaming) => &renaming.affected,
            Action::Remove(removal) => &removal.affected,
        }
    }
}

impl Reified for FsOp {
    // Every append asks, and compares the answer with what is filed.
    #[inline(always)]
    fn effect(&self) -> Footprint {
        let nothing = Footprint::none();
        match &self.0 {
            Action::Put(Put { file, mode: WriteMode::Truncate, .. })
                if file.role() == Role::Content =>
            {
                nothing.overwrites(file.resource(), ..)
            }
            Action::Put(Put { file, .. }) => nothing.writes(file.resource(), ..),
            Action::Read(file) | Action::Flush(file) => nothing.reads(file.resource(), ..),
            _ => self.effect_on_names(),
        }
    }

    #[inline]
    fn is_strict(&self) -> bool {
        match &self.0 {
            Action::Put(put) => put.bytes.len() >= put.strict_from,
            Action::Read(_) => false,
            _ => true,
        }
    }

    fn merge(&mut self, newer: Self) -> Merge<Self> {
        if let Action::Put(put) = &newer.0
            && let Some(older) = self.mergeable_put(put.file.resource())
        {
            older.absorb(put.mode, &put.bytes);
            return Merge::Absorbed;
        }
        Merge::Separate(newer)
    }

    #[inline]
    fn heap_bytes(&self) -> usize {
        if let Action::Put(put) = &self.0 { put.bytes.capacity() } else { 0 }
    }

    fn name(&self) -> &'static str {
        match self.0 {
            Action::Put(Put { mode: WriteMode::Truncate, .. }) => "Write",
            Action::Put(_) => "Append",
            Action::Read(_) => "Read",
            Action::Flush(_) => "Flush",
            Action::Sync(..) => "Sync",
            Action::Rename(_) => "Rename",
            Action::Remove(_) => "Remove",
        }
    }

    fn resource_name(&self, resource: Resource) -> Option<String> {
        let file = self.files().iter().find(|file| file.resource() == resource)?;
        Some(file.path().display().to_string())
    }
}

impl Eval for FsOp {
    type State = Disk;
    type Output = Vec<u8>;
    type Error = FsError;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Vec<u8>, FsError> {
        let disk = &*cx.state();
        match &self.0 {
            Action::Put(_) => {}
            Action::Flush(file) | Action::Sync(file, _) if file.role() == Role::Stream => {}
            // A delayed read's failure must be a read's, to be kept for its handle.
            Action::Read(file) => close(disk, file).map_err(|error| {
                FsError::during(Verb::Read, file.path())(error.with_advice().into())
            })?,
            _ => self.files().iter().try_for_each(|file| close(disk, file))?,
        }
        let mut content = Vec::new();
        match self.0 {
            Action::Put(mut put) => {
                if let Err(error) = disk.write(&put.file, &mut put.mode, &mut put.bytes) {
                    let error = FsError::during(Verb::Write, put.file.path())(error);
                    cx.retry_with(Self(Action::Put(put)));
                    return Err(error);
                }
                // A `LazyFs` asks for itself, and would otherwise report this twice.
                if put.file.key().is_none() {
                    check_closing(disk, &put.file)?;
                }
            }
            Action::Read(file) => {
                let read = disk.with_descriptor(|backend| {
                    content.clear();
                    backend.open_read(file.path())?.read_to_end(&mut content)
                });
                read.map_err(FsError::during(Verb::Read, file.path()))?;
            }
            Action::Flush(_) => {}
            Action::Sync(file, link) => {
                for path in iter::once(file.path()).chain(link.as_deref()) {
                    let synced = disk.with_descriptor(|backend| backend.sync(path));
                    synced.map_err(FsError::during(Verb::Sync, path))?;
                }
            }
            Action::Rename(renaming) => {
                let Renaming { from, to, .. } = &*renaming;
                disk.backend.rename(from, to).map_err(FsError::during(Verb::Rename, from))?;
            }
            Action::Remove(removal) => {
                removal.perform(disk).map_err(FsError::during(Verb::Remove, &removal.path))?;
            }
        }
        Ok(content)
    }
}

fn close(disk: &Disk, file: &FileRef) -> Result<(), FsError> {
    disk.descriptors.close(file);
    check_closing(disk, file)
}

/// Fails if closing the file has failed, at any time.
pub(super) fn check_closing(disk: &Disk, file: &FileRef) -> Result<(), FsError> {
    match disk.close_error(file) {
        Some((path, error)) => Err(FsError::during(Verb::Close, &path)(error)),
        None => Ok(()),
    }
}

impl Removal {
    fn perform(&self, disk: &Disk) -> io::Result<()> {
        match self.removed {
            Removed::Folder => disk.with_descriptor(|backend| backend.remove_dir_all(&self.path)),
            Removed::File => match disk.backend.remove(&self.path) {
                Err(error) if self.planned > 0 && error.kind() == io::ErrorKind::NotFound => Ok(()),
                result => result,
            },
        }
    }
}

impl Put {
    /// The four merges: a write or an append, then a write or an append.
    #[inline]
    fn absorb(&mut self, mode: WriteMode, bytes: &[u8]) {
        if mode == WriteMode::Truncate {
            self.mode = mode;
            self.bytes = Vec::new();
        }
        self.bytes.extend_from_slice(bytes);
    }
}

/// Gives the number of bytes and not the bytes.
impl fmt::Debug for FsOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple(self.name());
        match &self.0 {
            Action::Put(put) => {
                tuple.field(&put.file.path()).field(&format_args!("{} bytes", put.bytes.len()))
            }
            Action::Read(file) | Action::Flush(file) | Action::Sync(file, _) => {
                tuple.field(&file.path())
            }
            Action::Rename(renaming) => tuple.field(&renaming.from).field(&renaming.to),
            Action::Remove(removal) => tuple.field(&removal.path),
        }
        .finish()
    }
}
