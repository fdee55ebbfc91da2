//! The handle that threads share, and its lock.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, io, ptr};

use super::state::State;
use crate::fs::api::LazyFs;

/// A [`LazyFs`] that threads share, and that gives out any number of [writers](Self::writer) at once.
///
/// A thread that panics leaves the others working. When the last clone and the last writer have gone,
/// the `LazyFs` is dropped, which prints any failure; call `flush_all` before that to get the error.
///
/// ```
/// use std::io::Write;
/// use lazy_effects::fs::LazyFs;
///
/// # let dir = tempfile::tempdir()?;
/// let fs = LazyFs::at(&dir)?.into_shared();
/// let mut log = fs.writer("a.log")?;
/// std::thread::spawn(move || writeln!(log, "served {}", 7)).join().unwrap()?;
/// fs.lock().flush_all()?;
/// assert_eq!(std::fs::read(dir.path().join("a.log"))?, b"served 7\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
pub struct SharedFs(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    /// The thread that has the lock, or 0, so that it is told rather than left to wait for itself.
    holder: AtomicUsize,
}

/// The [`LazyFs`] of a [`SharedFs`], from [`lock`](SharedFs::lock). All writers wait while it lives.
#[must_use]
pub struct SharedFsGuard<'fs> {
    holder: &'fs AtomicUsize,
    pub(super) state: MutexGuard<'fs, State>,
}

impl LazyFs {
    /// Makes it one that threads share, with all that is pending. [`SharedFs`] has an example.
    #[must_use]
    pub fn into_shared(self) -> SharedFs {
        let state = Mutex::new(State::new(self));
        SharedFs(Arc::new(Shared { state, holder: AtomicUsize::new(0) }))
    }
}

impl SharedFs {
    /// The `LazyFs`, with all that any writer has been given so far.
    ///
    /// # Panics
    ///
    /// If this thread has it locked already.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// # let dir = tempfile::tempdir()?;
    /// let fs = lazy_effects::fs::LazyFs::at(&dir)?.into_shared();
    /// let mut log = fs.writer("log")?;
    /// log.write_all(b"old")?;
    /// fs.lock().rename("log", "log.1")?;
    /// log.write_all(b"new")?;
    /// assert_eq!(fs.lock().read("log.1")?, b"old");
    /// assert_eq!(fs.lock().read("log")?, b"new");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[track_caller]
    pub fn lock(&self) -> SharedFsGuard<'_> {
        let mut guard = match self.guard() {
            Ok(guard) => guard,
            Err(error) => panic!("{error}"),
        };
        guard.state.take_in_all();
        guard
    }

    /// Locks it, and leaves the inboxes as they are.
    pub(super) fn guard(&self) -> io::Result<SharedFsGuard<'_>> {
        let Shared { state, holder } = &*self.0;
        // Only this thread ever stores its own mark, so no ordering is needed.
        if holder.load(Relaxed) == this_thread() {
            let cause = "this thread has the `SharedFs` locked already: it holds the guard from `lock`, \
                or this call comes from a backend or a `tracing` subscriber";
            return Err(io::Error::new(io::ErrorKind::Deadlock, cause));
        }
        // Poison is no reason to stop: a `LazyFs` is whole after any panic.
        let state = state.lock().unwrap_or_else(PoisonError::into_inner);
        holder.store(this_thread(), Relaxed);
        Ok(SharedFsGuard { holder, state })
    }
}

/// A number that no other running thread has, and that is not 0.
fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| ptr::from_ref(mark).addr())
}

impl Drop for SharedFsGuard<'_> {
    fn drop(&mut self) {
        self.holder.store(0, Relaxed);
    }
}

impl Deref for SharedFsGuard<'_> {
    type Target = LazyFs;

    fn deref(&self) -> &LazyFs {
        &self.state.fs
    }
}

impl DerefMut for SharedFsGuard<'_> {
    fn deref_mut(&mut self) -> &mut LazyFs {
        &mut self.state.fs
    }
}

impl fmt::Debug for SharedFs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SharedFs").finish_non_exhaustive()
    }
}

impl fmt::Debug for SharedFsGuard<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.state.fs.fmt(f)
    }
}
