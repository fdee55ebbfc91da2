//! Taking bytes for a file.

use std::io;
use std::path::Path;

use super::lazy_fs::{LazyFs, failed_to, whole};
use crate::fs::disk::{FileRef, Role, WriteMode};
use crate::fs::error::{FsError, Verb, with_advice};
use crate::fs::op::{FsOp, check_closing};
use crate::{Cause, Error, Failure, Inspect, Limits, Mode, Resource};

/// A writer gathers small writes to this size, so that each costs a copy and no more.
const GATHERED: usize = 8 << 10;

impl LazyFs {
    #[track_caller]
    pub(super) fn put(&mut self, path: &Path, mode: WriteMode, bytes: &[u8]) -> io::Result<()> {
        // Most calls add to what is pending, and need not ask the file system what the path means.
        if !self.runtime.has_failures()
            && let Some(file) = self.files.by_spelling(path)
            && self.amend(file.resource(), mode, bytes)?
        {
            return Ok(());
        }
        let file = self.target(path)?;
        self.put_in(&file, mode, bytes)
    }

    /// Takes the bytes, unless the file has earlier ones that still cannot be written.
    #[track_caller]
    pub(in crate::fs) fn put_in(
        &mut self,
        file: &FileRef,
        mode: WriteMode,
        bytes: &[u8],
    ) -> io::Result<()> {
        self.check_writable(file)?;
        if self.amend(file.resource(), mode, bytes)? {
            return Ok(());
        }
        self.submit(FsOp::put(file, mode, bytes.to_vec()).with_buffer_size(self.buffer_size))
    }

    /// Appends bytes that a writer has accepted, which must be fewer than a full buffer. They are taken
    /// whatever fails, and a failure is kept for the file's next call.
    #[track_caller]
    pub(in crate::fs) fn keep(&mut self, file: &FileRef, bytes: Vec<u8>, is_due: bool) {
        // Only what must run at once can be refused: a full buffer, or any call while there are
        // failures and the budget is spent.
        let has_failures = self.runtime.has_failures();
        let op = FsOp::append(file, bytes).with_buffer_size(self.buffer_size);
        if has_failures {
            let _ = Unlimited::new(self).0.runtime.submit(op);
        } else {
            let _ = self.runtime.submit(op);
        }
        if is_due || has_failures {
            let _ = self.runtime.state_for(&whole(file.resource()));
        }
    }

    /// How many bytes a writer may gather for a file before it hands them over.
    pub(in crate::fs) fn gathering_capacity(&self, file: &FileRef) -> usize {
        let may_wait = file.role() == Role::Content && self.runtime.mode() != Mode::Strict;
        // A buffer that is full is due, so this stays short of that.
        if may_wait { GATHERED.min(self.buffer_size.saturating_sub(1)).min(self.budget) } else { 0 }
    }

    /// Tries the file's unwritten bytes again, and fails if any have been lost or still cannot be written.
    #[track_caller]
    pub(in crate::fs) fn check_writable(&mut self, file: &FileRef) -> io::Result<()> {
        // In `Mode::Coarse` another file's failure holds this one up too, and its bytes must not pile up.
        let is_over_budget = || self.stats().pending_bytes > self.budget;
        if self.is_blocked(file) || (self.runtime.has_failures() && is_over_budget()) {
            self.flush_file(file)?;
        }
        Ok(check_closing(self.runtime.state_unforced(), file).map_err(FsError::with_advice)?)
    }

    fn is_blocked(&self, file: &FileRef) -> bool {
        let blocks = |failure: &Failure<FsError>| {
            !failed_to(failure, &[Verb::Read])
                && failure.footprint().conflicts_with(&whole(file.resource()))
        };
        self.runtime.has_failures() && self.runtime.failures().iter().any(blocks)
    }

    #[track_caller]
    fn submit(&mut self, op: FsOp) -> io::Result<()> {
        let taken = self.stats().submitted;
        match self.runtime.submit(op) {
            Err(error) if self.stats().submitted > taken => unless_kept(error),
            result => result.map_err(with_advice),
        }
    }

    /// Merges a call into the file's newest operation, if that is a write.
    #[track_caller]
    fn amend(&mut self, file: Resource, mode: WriteMode, bytes: &[u8]) -> io::Result<bool> {
        let merge = |older: &mut FsOp| older.absorb(file, mode, bytes);
        match self.runtime.amend(&whole(file), merge) {
            Ok(is_merged) => Ok(is_merged),
            Err(error) => unless_kept(error).map(|()| true),
        }
    }
}

/// Lifts the limits for as long as it lives.
struct Unlimited<'fs>(&'fs mut LazyFs);

impl<'fs> Unlimited<'fs> {
    fn new(fs: &'fs mut LazyFs) -> Self {
        fs.runtime.set_limits(Limits::new().bytes(usize::MAX).entries(usize::MAX));
        Self(fs)
    }
}

impl Drop for Unlimited<'_> {
    fn drop(&mut self) {
        self.0.set_budget(self.0.budget);
    }
}

/// A write that was taken and then failed has kept its bytes. The file's next call reports it.
#[cold]
fn unless_kept(error: Error<FsError>) -> io::Result<()> {
    if matches!(error.first().cause(), Cause::Eval(_)) { Ok(()) } else { Err(with_advice(error)) }
}
