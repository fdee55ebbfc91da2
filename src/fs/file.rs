//! Naming a file in an operation.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::backend::FileKind;
use crate::Resource;

/// A file, as a resource and a path that leads to it.
#[derive(Clone, Debug)]
pub struct FileRef {
    // These two are needed for every merge, so they are not behind the pointer.
    resource: Resource,
    kind: FileKind,
    shared: Arc<Shared>,
}

#[derive(Debug)]
struct Shared {
    path: PathBuf,
    /// Whether it is yet to be created by a pending operation.
    is_planned: AtomicBool,
}

impl FileRef {
    /// The regular file at `path`. Each file must have one resource, whatever its names;
    /// [`LazyFs`](super::LazyFs) sees to that for you.
    pub fn new(resource: Resource, path: impl Into<PathBuf>) -> Self {
        Self::describe(resource, path.into(), Some(FileKind::Regular))
    }

    /// Without a `kind`, the file does not exist yet.
    pub(super) fn describe(resource: Resource, path: PathBuf, kind: Option<FileKind>) -> Self {
        let shared = Arc::new(Shared { path, is_planned: AtomicBool::new(kind.is_none()) });
        Self { resource, kind: kind.unwrap_or(FileKind::Regular), shared }
    }

    /// The resource that stands for the file.
    #[inline]
    #[must_use]
    pub fn resource(&self) -> Resource {
        self.resource
    }

    /// The path by which it is opened.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.shared.path
    }

    #[inline]
    pub(super) fn kind(&self) -> FileKind {
        self.kind
    }

    pub(super) fn is_planned(&self) -> bool {
        self.shared.is_planned.load(Ordering::Relaxed)
    }

    /// Says whether it was only planned until now.
    pub(super) fn mark_created(&self) -> bool {
        self.shared.is_planned.swap(false, Ordering::Relaxed)
    }
}
