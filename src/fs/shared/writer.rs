//! Appending through an `io::Write` that borrows nothing.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inbox::Inbox;
use super::shared_fs::SharedFs;

/// A thread keeps its buffer for formatting unless that has grown past this.
const MAX_KEPT_TEXT: usize = 8 << 10;

thread_local! {
    static TEXT: Cell<Vec<u8>> = const { Cell::new(Vec::new()) };
}

/// Appends to one file of a [`SharedFs`], from [`writer`](SharedFs::writer).
///
/// The bytes of one `write`, `write_all` or `write!` are taken together or not at all, and no other
/// writer's come between them. Writers of one file keep the order of their calls.
///
/// A `csv::Writer`, a `BufWriter` or a compressor on top of it cuts its output anywhere, so two of those
/// must not share a file. To share one, encode whole records into a `Vec`, and `write_all` that.
///
/// It holds no descriptor and no bytes of its own, so dropping or leaking it loses nothing. `flush`
/// hands the file's bytes to the kernel. It follows its path when the file is rotated.
#[derive(Clone)]
#[must_use]
pub struct SharedWriter {
    fs: SharedFs,
    path: PathBuf,
    /// Where its latest bytes went. That may be closed by now.
    inbox: Option<Arc<Inbox>>,
}

impl SharedFs {
    /// An [`io::Write`] that appends to a file, creating the file if need be.
    ///
    /// # Errors
    ///
    /// If the path cannot work, or the file has bytes that cannot be written. Like every call on the
    /// writer, it also fails if this thread has the guard from [`lock`](Self::lock).
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// # let dir = tempfile::tempdir()?;
    /// let fs = lazy_effects::fs::LazyFs::at(&dir)?.into_shared();
    /// let mut shards = [fs.writer("even")?, fs.writer("odd")?];
    /// for number in 0..5 {
    ///     write!(shards[number % 2], "{number}")?;
    /// }
    /// assert_eq!(fs.lock().read("even")?, b"024");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn writer(&self, path: impl AsRef<Path>) -> io::Result<SharedWriter> {
        let mut writer = SharedWriter { fs: self.clone(), path: path.as_ref().into(), inbox: None };
        writer.write_under_lock(&[])?;
        Ok(writer)
    }
}

impl SharedWriter {
    #[track_caller]
    fn write_under_lock(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.inbox = self.fs.guard()?.state.append(&self.path, bytes)?;
        Ok(())
    }
}

impl Write for SharedWriter {
    #[inline]
    #[track_caller]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    #[track_caller]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &self.inbox {
            Some(inbox) if inbox.append(bytes) => Ok(()),
            _ => self.write_under_lock(bytes),
        }
    }

    /// Formats first and under no lock, since formatting may panic, or write to this file itself.
    #[track_caller]
    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) -> io::Result<()> {
        let mut text = TEXT.try_with(Cell::take).unwrap_or_default();
        text.write_fmt(arguments)?;
        let written = self.write_all(&text);
        if text.capacity() <= MAX_KEPT_TEXT {
            text.clear();
            // A thread that is ending keeps nothing.
            let _ = TEXT.try_with(|kept| kept.set(text));
        }
        written
    }

    #[track_caller]
    fn flush(&mut self) -> io::Result<()> {
        let mut guard = self.fs.guard()?;
        guard.state.take_in_all();
        guard.flush(&self.path)
    }
}

impl fmt::Debug for SharedWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedWriter").field("path", &self.path).finish_non_exhaustive()
    }
}
