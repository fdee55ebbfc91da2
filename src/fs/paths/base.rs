//! The folder that relative paths start from.

use std::io;
use std::path::{Path, PathBuf, is_separator};

use crate::fs::disk::{Backend, FileKind};

pub(crate) struct Base {
    /// Free of links, so that it stays the same folder.
    canonical: PathBuf,
    /// For the paths that `canonical` would make too long, or on Windows would give another meaning.
    ordinary: PathBuf,
}

impl Base {
    pub fn open(dir: &Path, backend: &dyn Backend) -> io::Result<Self> {
        let given = std::path::absolute(dir)?;
        let canonical = match backend.canonicalize(&given) {
            // Some of Windows' file systems have no such call. A bad folder is refused below.
            Err(error) if cfg!(windows) || error.kind() == io::ErrorKind::InvalidFilename => {
                given.clone()
            }
            canonical => canonical?,
        };
        if backend.identify(&canonical, true)?.1 != FileKind::Directory {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        #[cfg(windows)]
        let given = if is_verbatim(&given) {
            canonical.clone()
        } else {
            plain(&canonical).unwrap_or(given)
        };
        Ok(Self { canonical, ordinary: given })
    }

    pub fn canonical(&self) -> &Path {
        &self.canonical
    }

    /// What a file's own path would be, if `path` had no links. Joining onto a `\\?\` path would drop a final slash.
    pub fn spell(&self, path: &Path) -> PathBuf {
        let mut spelled = self.canonical.join(path);
        if path.as_os_str().as_encoded_bytes().last().is_some_and(|&last| is_separator(last.into()))
        {
            spelled.push("");
        }
        spelled
    }

    /// An absolute path that means what `std::fs` would take `path` for.
    pub fn join(&self, path: &Path) -> PathBuf {
        if cfg!(windows) {
            return by_windows_rules(self.ordinary.join(path));
        }
        let joined = self.canonical.join(path);
        if is_too_long(&joined) { self.ordinary.join(path) } else { joined }
    }
}

/// Applies the rules for `NUL`, `..` and final dots, which the `\\?\` path of a canonical folder escapes.
fn by_windows_rules(path: PathBuf) -> PathBuf {
    let Ok(absolute) = std::path::absolute(&path) else { return path };
    let became_device = absolute.parent().is_none() && path.file_name().is_some();
    // `missing\NUL` becomes `\\.\NUL` too, but Windows refuses to open it.
    if became_device && !path.parent().is_some_and(Path::is_dir) { path } else { absolute }
}

/// The limit is on the path that a call is given, and not on where that leads.
pub(super) fn is_too_long(path: &Path) -> bool {
    #[cfg(unix)]
    let limit = libc::PATH_MAX as usize;
    #[cfg(not(unix))]
    let limit = usize::MAX;
    path.as_os_str().len() >= limit
}

#[cfg(windows)]
fn is_verbatim(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(br"\\?\")
}

/// The same path without `\\?\`, unless that would change its meaning.
#[cfg(windows)]
fn plain(verbatim: &Path) -> Option<PathBuf> {
    let rest = verbatim.to_str()?.strip_prefix(r"\\?\")?;
    let plain = PathBuf::from(
        rest.strip_prefix(r"UNC\").map_or(rest.into(), |share| format!(r"\\{share}")),
    );
    (std::path::absolute(&plain).ok()?.as_os_str() == plain.as_os_str()).then_some(plain)
}
