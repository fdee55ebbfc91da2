//! What `std::fs::File` leaves out: the result of closing, and a sync that network shares accept.
#![cfg_attr(unix, allow(unsafe_code))]

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Write};
#[cfg(unix)]
use std::os::fd::{AsRawFd, IntoRawFd};

thread_local! {
    /// The system's code for the latest [`OsFile`] that failed to close on this thread. A user's backend
    /// may wrap the file in any writer, so its drop is all that is sure to be reached.
    static CLOSE_ERROR: Cell<Option<i32>> = const { Cell::new(None) };
}

/// A file that is open for writing, and tells [`close`] how closing it went.
pub(super) struct OsFile(Option<File>);

impl OsFile {
    pub fn new(file: File) -> Self {
        Self(Some(file))
    }
}

impl Write for OsFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.as_mut().expect("it is open until it is dropped").write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Windows reports no lost writes here.
#[cfg(unix)]
impl Drop for OsFile {
    fn drop(&mut self) {
        let Some(file) = self.0.take() else { return };
        // SAFETY: `into_raw_fd` gives up the only owner of the descriptor, which is not used again.
        if unsafe { libc::close(file.into_raw_fd()) } != 0 {
            // After an interruption the descriptor is closed, and its bytes are still on their way.
            let is_loss = |code: &i32| ![libc::EINTR, libc::EINPROGRESS].contains(code);
            CLOSE_ERROR.set(io::Error::last_os_error().raw_os_error().filter(is_loss));
        }
    }
}

/// Drops a backend's writer. NFS and quotas may report lost bytes only now.
pub(super) fn close(writer: Box<dyn Write + Send>) -> io::Result<()> {
    CLOSE_ERROR.set(None);
    drop(writer);
    CLOSE_ERROR.take().map_or(Ok(()), |code| Err(io::Error::from_raw_os_error(code)))
}

/// On macOS, `sync_all` also asks the drive to empty its cache, which a network share refuses.
pub(super) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        #[cfg(unix)]
        Err(error) if cfg!(target_vendor = "apple") && is_unsupported(&error) => {
            // SAFETY: `fsync` takes only a descriptor, which `file` keeps open.
            let is_synced = unsafe { libc::fsync(file.as_raw_fd()) } == 0;
            if is_synced { Ok(()) } else { Err(io::Error::last_os_error()) }
        }
        result => result,
    }
}

/// Whether the file system does not have the call that was made. `io::ErrorKind` misses some of the codes.
pub(crate) fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY, libc::EINVAL];
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    error.kind() == io::ErrorKind::Unsupported
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}
