//! The calls that reach the file system.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf, Prefix};

use super::os_file::{self, OsFile};

/// Tells files apart, whatever their names: two paths lead to two files if their ids differ.
///
/// Two files may have one id. That costs some buffering and nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u128);

impl FileId {
    /// The id of file number `file` on `volume`.
    #[must_use]
    pub const fn new(volume: u64, file: u128) -> Self {
        Self(volume, file)
    }

    #[cfg(unix)]
    fn of(_: &Path, metadata: &Metadata) -> io::Result<Self> {
        use std::os::unix::fs::MetadataExt;
        Ok(Self(metadata.dev(), metadata.ino().into()))
    }

    #[cfg(windows)]
    fn of(path: &Path, metadata: &Metadata) -> io::Result<Self> {
        // A link's own id is never used, and asking would follow it.
        if metadata.is_symlink() {
            return Ok(Self(0, 0));
        }
        Ok(match file_id::get_file_id(path)? {
            file_id::FileId::Inode { device_id, inode_number } => {
                Self(device_id, inode_number.into())
            }
            file_id::FileId::LowRes { volume_serial_number, file_index } => {
                Self(volume_serial_number.into(), file_index.into())
            }
            file_id::FileId::HighRes { volume_serial_number, file_id } => {
                Self(volume_serial_number, file_id)
            }
        })
    }

    #[cfg(not(any(unix, windows)))]
    fn of(_: &Path, _: &Metadata) -> io::Result<Self> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "files have no identity on this platform"))
    }
}

/// What must be as it was for an open descriptor to do what opening its path again would.
#[derive(PartialEq, Eq)]
pub(crate) struct Stamp {
    id: FileId,
    /// Mode, owner and group. A [`Backend`] has no call for them, so they are the real file's.
    rights: Option<[u32; 3]>,
}

impl Stamp {
    pub fn of(backend: &dyn Backend, path: &Path) -> Option<Self> {
        let (id, _) = backend.identify(path, true).ok()?;
        Some(Self { id, rights: fs::metadata(path).ok().as_ref().map(rights) })
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

#[cfg(unix)]
fn rights(metadata: &Metadata) -> [u32; 3] {
    use std::os::unix::fs::MetadataExt;
    [metadata.mode(), metadata.uid(), metadata.gid()]
}

#[cfg(not(unix))]
fn rights(metadata: &Metadata) -> [u32; 3] {
    [metadata.permissions().readonly().into(), 0, 0]
}

/// What a path leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileKind {
    /// A file whose content a write replaces.
    Regular,
    /// A folder.
    Directory,
    /// A symbolic link that was not followed.
    Symlink,
    /// A device, pipe or the like, where every write counts.
    Special,
}

/// What opening a file does to its content. Both create a file that is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WriteMode {
    /// Empties it.
    Truncate,
    /// Keeps it, and writes after it.
    Append,
}

/// A file system. Every method defaults to the real one, so a test or a benchmark overrides only
/// what it wants to fail or to slow down. Paths are absolute. `metadata` and `read_dir` give std's own
/// types, which only the real file system can make.
///
/// ```
/// use std::{io, path::Path};
/// use lazy_effects::fs::{Backend, Options, WriteMode};
///
/// struct FullDisk;
///
/// impl Backend for FullDisk {
///     fn open_write(&self, _: &Path, _: WriteMode) -> io::Result<Box<dyn io::Write + Send>> {
///         Err(io::ErrorKind::StorageFull.into())
///     }
/// }
///
/// # let dir = tempfile::tempdir()?;
/// let mut fs = Options::new().backend(FullDisk).at(&dir)?;
/// fs.append("log", "kept")?;
/// assert_eq!(fs.finish().unwrap_err().kind(), io::ErrorKind::StorageFull);
/// # Ok::<(), io::Error>(())
/// ```
pub trait Backend: Send + Sync + 'static {
    /// Opens a file for writing. The writer must not buffer.
    ///
    /// Its `flush` is called just before it is dropped. An error from that, or from closing a real file
    /// inside it, is taken to mean that data may have been lost.
    fn open_write(&self, path: &Path, mode: WriteMode) -> io::Result<Box<dyn Write + Send>> {
        let file = match mode {
            WriteMode::Truncate => File::create(path)?,
            WriteMode::Append => File::options().append(true).create(true).open(path)?,
        };
        Ok(Box::new(OsFile::new(file)))
    }

    /// Opens a file for reading.
    fn open_read(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(File::open(path)?))
    }

    /// Waits until a file is on the disk, and on Unix its name too.
    ///
    /// An error is taken to mean that data may have been lost, unless it says that the sync could
    /// not begin: no such file, no permission, no free descriptor, or not that kind of file.
    fn sync(&self, path: &Path) -> io::Result<()> {
        os_file::sync(&open_to_sync(path)?)?;
        if cfg!(unix)
            && let Some(folder) = path.parent()
        {
            os_file::sync(&File::open(folder)?)?;
        }
        Ok(())
    }

    /// Gives a file or a folder another name, replacing any file of that name. By default, [`fs::rename`].
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    /// Removes a file's name, or a link. By default, [`fs::remove_file`].
    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    /// Creates one folder, in a folder that exists. By default, [`fs::create_dir`].
    fn create_dir(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    /// Removes a folder and all that is in it, without following links. By default, [`fs::remove_dir_all`].
    fn remove_dir_all(&self, path: &Path) -> io::Result<()> {
        fs::remove_dir_all(path)
    }

    /// The size, times and permissions of what `path` leads to. By default, [`fs::metadata`].
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        fs::metadata(path)
    }

    /// Lists a folder. By default, [`fs::read_dir`].
    fn read_dir(&self, path: &Path) -> io::Result<fs::ReadDir> {
        fs::read_dir(path)
    }

    /// What `path` leads to, through a final symbolic link if `follow`.
    fn identify(&self, path: &Path, follow: bool) -> io::Result<(FileId, FileKind)> {
        // A device has no metadata, and opening it to ask could take a pipe's only connection.
        if is_windows_device(path) {
            return Ok((FileId(0, 0), FileKind::Special));
        }
        let metadata = if follow { fs::metadata(path) } else { fs::symlink_metadata(path) }?;
        let kind = match metadata.file_type() {
            kind if kind.is_file() => FileKind::Regular,
            kind if kind.is_dir() => FileKind::Directory,
            kind if kind.is_symlink() => FileKind::Symlink,
            _ => FileKind::Special,
        };
        Ok((FileId::of(path, &metadata)?, kind))
    }

    /// The same path without links, `.` or `..`. By default, [`fs::canonicalize`].
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    /// What a symbolic link points to. By default, [`fs::read_link`].
    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        fs::read_link(path)
    }
}

/// Whether `path` is a device such as `\\.\NUL`, or a named pipe. Other paths that begin with `\\.\` lead
/// to ordinary files, through a drive, a volume or a share.
fn is_windows_device(path: &Path) -> bool {
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    let Prefix::DeviceNS(name) = prefix.kind() else { return false };
    prefix.as_os_str() == path.as_os_str()
        || ["pipe", "mailslot"].iter().any(|root| name.eq_ignore_ascii_case(root))
}

fn open_to_sync(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::FileTypeExt;
        // Merely opening one of these may wait for ever.
        let kind = fs::metadata(path)?.file_type();
        if kind.is_fifo() || kind.is_socket() || kind.is_char_device() {
            let cause = "a pipe, socket or character device keeps nothing on a disk";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
    }
    // Windows asks for the right to write. Elsewhere either right will do.
    match File::options().read(!cfg!(windows)).write(cfg!(windows)).open(path) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            File::options().write(true).open(path).map_err(|_| error)
        }
        opened => opened,
    }
}

/// The operating system's files.
#[derive(Clone, Copy, Debug, Default)]
pub struct Os;

impl Backend for Os {}
