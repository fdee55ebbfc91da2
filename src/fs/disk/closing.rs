//! Errors from closing a file, which may come while no operation on that file is running.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{mem, thread};

use super::os_file;

/// By path, the first error of each file. One that is still here at the end is printed.
#[derive(Default)]
pub(crate) struct CloseErrors(Mutex<BTreeMap<PathBuf, io::Error>>);

impl CloseErrors {
    fn errors(&self) -> MutexGuard<'_, BTreeMap<PathBuf, io::Error>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get_all(&self) -> Vec<(PathBuf, io::Error)> {
        self.errors().iter().map(|(path, error)| (path.clone(), copy(error))).collect()
    }

    pub fn take(&self, path: &Path) -> Option<io::Error> {
        self.errors().remove(path)
    }

    pub fn clear(&self) {
        self.errors().clear();
    }
}

impl Drop for CloseErrors {
    fn drop(&mut self) {
        for (path, error) in mem::take(&mut *self.errors()) {
            let _ = writeln!(io::stderr(), "lazy-effects: cannot close {path:?}: {error}");
        }
    }
}

fn copy(error: &io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(code) => io::Error::from_raw_os_error(code),
        None => io::Error::new(error.kind(), error.to_string()),
    }
}

/// A backend's writer, whose error on closing is kept wherever it is dropped.
pub(crate) struct Handle {
    writer: Option<Box<dyn Write + Send>>,
    pub path: PathBuf,
    errors: Arc<CloseErrors>,
}

impl Handle {
    pub fn new(writer: Box<dyn Write + Send>, path: &Path, errors: &Arc<CloseErrors>) -> Self {
        Self { writer: Some(writer), path: path.to_owned(), errors: Arc::clone(errors) }
    }

    pub fn writer(&mut self) -> &mut dyn Write {
        self.writer.as_mut().expect("it is open until it is dropped")
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let Some(mut writer) = self.writer.take() else { return };
        // A writer that has panicked may do so again, which would abort.
        let flushed = if thread::panicking() { Ok(()) } else { writer.flush() };
        if let Err(error) = os_file::close(writer).and(flushed) {
            self.errors.errors().entry(mem::take(&mut self.path)).or_insert(error);
        }
    }
}
