//! Taking bytes for a file.

use std::io;
use std::panic::Location;
use std::path::Path;

use super::lazy_fs::{LazyFs, failed_to, whole};
use crate::fs::disk::{FileRef, WriteMode};
use crate::fs::error::{FsError, Verb, with_advice};
use crate::fs::op::FsOp;
use crate::fs::paths::Route;
use crate::{Cause, Error, Failure, Inspect, LazyRuntime, Resource};

impl LazyFs {
    #[inline]
    #[track_caller]
    pub(super) fn put(&mut self, path: &Path, mode: WriteMode, bytes: &[u8]) -> io::Result<()> {
        if mode == WriteMode::Append
            && !self.runtime.has_failures()
            && let Some(Route { shortcut: Some(shortcut), .. }) = self.files.route(path)
            && !self.may_be_profiled
            && shortcut.append(bytes, Location::caller())
        {
            self.uncounted_calls += 1;
            return Ok(());
        }
        self.put_through_runtime(path, mode, bytes)
    }

    #[inline(never)]
    #[track_caller]
    fn put_through_runtime(
        &mut self,
        path: &Path,
        mode: WriteMode,
        bytes: &[u8],
    ) -> io::Result<()> {
        if !self.runtime.has_failures()
            && let Some(Route { file, shortcut }) = self.files.route(path)
        {
            let line = Location::caller();
            let resource = file.resource();
            let merge = |older: &mut FsOp| {
                let is_merged = older.absorb(resource, mode, bytes);
                if is_merged && mode == WriteMode::Append && !is_traced() {
                    *shortcut = older.shortcut(line);
                }
                is_merged
            };
            if amend(&mut self.runtime, resource, merge)? {
                return Ok(());
            }
        }
        let file = self.target(path)?;
        self.put_in(&file, mode, bytes)
    }

    /// Takes the bytes, unless the file has earlier ones that still cannot be written.
    #[track_caller]
    pub(super) fn put_in(
        &mut self,
        file: &FileRef,
        mode: WriteMode,
        bytes: &[u8],
    ) -> io::Result<()> {
        let blocks = |failure: &Failure<FsError>| {
            !failed_to(failure, &[Verb::Read])
                && failure.footprint().conflicts_with(&whole(file.resource()))
        };
        if self.runtime.has_failures() && self.runtime.failures().iter().any(blocks) {
            self.flush_file(file)?;
        }
        let resource = file.resource();
        if amend(&mut self.runtime, resource, |older| older.absorb(resource, mode, bytes))? {
            return Ok(());
        }
        self.submit(file, FsOp::put(file, mode, bytes.to_vec()).with_buffer_size(self.buffer_size))
    }

    #[track_caller]
    pub(super) fn submit(&mut self, file: &FileRef, op: FsOp) -> io::Result<()> {
        self.files.drop_shortcuts(file);
        let taken = self.stats().submitted;
        match self.runtime.submit(op) {
            Err(error) if self.stats().submitted > taken => unless_kept(error),
            result => result.map_err(with_advice),
        }
    }
}

/// Merges a call into the file's newest operation, if it has one and `merge` agrees.
#[inline]
#[track_caller]
fn amend(
    runtime: &mut LazyRuntime<FsOp>,
    file: Resource,
    merge: impl FnOnce(&mut FsOp) -> bool,
) -> io::Result<bool> {
    match runtime.amend(&whole(file), merge) {
        Ok(is_merged) => Ok(is_merged),
        Err(error) => unless_kept(error).map(|()| true),
    }
}

/// Whether a subscriber wants the runtime's event for each merge.
fn is_traced() -> bool {
    #[cfg(feature = "tracing")]
    return tracing::enabled!(target: "lazy_effects", tracing::Level::TRACE);
    #[cfg(not(feature = "tracing"))]
    false
}

/// A write that was taken and then failed has kept its bytes. The file's next call reports it.
#[cold]
fn unless_kept(error: Error<FsError>) -> io::Result<()> {
    if matches!(error.first().cause(), Cause::Eval(_)) { Ok(()) } else { Err(with_advice(error)) }
}
