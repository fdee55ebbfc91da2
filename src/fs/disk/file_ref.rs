//! Naming a file in an operation.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use super::backend::FileKind;
use super::notices::{FileKey, Notice, Notices};
use crate::Resource;

/// What writing to a file means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Only the resulting bytes count, so writes may wait and merge.
    Content,
    /// A pipe or a device: each write counts, and so does closing it.
    Stream,
    /// A file of the kernel's that calls itself regular: each write counts, and wants a
    /// descriptor of its own.
    Control,
    Folder,
}

impl Role {
    pub fn of(path: &Path, kind: FileKind) -> Self {
        let is_kernels = || ["/proc", "/sys"].iter().any(|root| path.starts_with(root));
        match kind {
            FileKind::Directory => Self::Folder,
            FileKind::Special => Self::Stream,
            _ if cfg!(unix) && is_kernels() => Self::Control,
            _ => Self::Content,
        }
    }
}

/// A file, as a resource and a path that leads to it.
#[derive(Clone, Debug)]
pub struct FileRef {
    // These two are needed for every merge, so they are not behind the pointer.
    resource: Resource,
    role: Role,
    shared: Arc<Shared>,
}

#[derive(Debug)]
struct Shared {
    path: PathBuf,
    /// Whether it is yet to be created by a pending operation.
    is_planned: AtomicBool,
    watcher: Option<(FileKey, Arc<Notices>)>,
}

/// Refers to a file without counting as work on it.
pub(crate) struct WeakFileRef {
    resource: Resource,
    role: Role,
    shared: Weak<Shared>,
}

impl FileRef {
    /// The regular file at `path`. Each file must have one resource, whatever its names;
    /// [`LazyFs`](crate::fs::LazyFs) sees to that for you.
    pub fn new(resource: Resource, path: impl Into<PathBuf>) -> Self {
        let shared = Shared { path: path.into(), is_planned: false.into(), watcher: None };
        let role = Role::of(&shared.path, FileKind::Regular);
        Self { resource, role, shared: Arc::new(shared) }
    }

    /// A file that posts to `notices`, last of all when its last clone is dropped.
    pub(crate) fn watched(
        key: FileKey,
        path: PathBuf,
        role: Role,
        is_planned: bool,
        notices: &Arc<Notices>,
    ) -> Self {
        let watcher = Some((key, Arc::clone(notices)));
        let shared = Arc::new(Shared { path, is_planned: is_planned.into(), watcher });
        Self { resource: key.resource(), role, shared }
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
    pub(crate) fn role(&self) -> Role {
        self.role
    }

    /// Its entry, if a table made it.
    pub(crate) fn key(&self) -> Option<FileKey> {
        self.shared.watcher.as_ref().map(|&(key, _)| key)
    }

    pub(crate) fn is_planned(&self) -> bool {
        self.shared.is_planned.load(Ordering::Relaxed)
    }

    pub(crate) fn mark_opened(&self) {
        self.shared.is_planned.store(false, Ordering::Relaxed);
        self.shared.post(Notice::Opened);
    }

    pub(crate) fn mark_written(&self) {
        self.shared.post(Notice::Written);
    }

    pub(crate) fn downgrade(&self) -> WeakFileRef {
        let shared = Arc::downgrade(&self.shared);
        WeakFileRef { resource: self.resource, role: self.role, shared }
    }
}

impl WeakFileRef {
    pub fn upgrade(&self) -> Option<FileRef> {
        Some(FileRef { resource: self.resource, role: self.role, shared: self.shared.upgrade()? })
    }

    pub fn is_idle(&self) -> bool {
        self.shared.strong_count() == 0
    }

    pub fn role(&self) -> Role {
        self.role
    }
}

impl Shared {
    fn post(&self, notice: Notice) {
        if let Some((key, notices)) = &self.watcher {
            notices.post(*key, notice);
        }
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.post(Notice::Idle);
    }
}
