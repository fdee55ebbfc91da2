//! The handle that threads share, and its lock.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::thread::{self, ThreadId};
use std::{fmt, io};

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
    /// The thread that has a [`SharedFsGuard`], so that it is told rather than left to wait for itself.
    holder: Mutex<Option<ThreadId>>,
}

/// The [`LazyFs`] of a [`SharedFs`], from [`lock`](SharedFs::lock). All writers wait while it lives.
#[must_use]
pub struct SharedFsGuard<'fs> {
    shared: &'fs Shared,
    state: MutexGuard<'fs, State>,
}

impl LazyFs {
    /// Makes it one that threads share, with all that is pending. [`SharedFs`] has an example.
    #[must_use]
    pub fn into_shared(self) -> SharedFs {
        let state = Mutex::new(State::new(self));
        SharedFs(Arc::new(Shared { state, holder: Mutex::new(None) }))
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
        let mut state = match self.state() {
            Ok(state) => state,
            Err(error) => panic!("{error}"),
        };
        state.take_in_all();
        *self.0.holder() = Some(thread::current().id());
        SharedFsGuard { shared: &self.0, state }
    }

    /// Poison is no reason to stop: a `LazyFs` is whole after any panic.
    pub(super) fn state(&self) -> io::Result<MutexGuard<'_, State>> {
        match self.0.state.try_lock() {
            Ok(state) => Ok(state),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) if self.0.is_held_here() => Err(io::Error::new(
                io::ErrorKind::Deadlock,
                "this thread still has the guard from `SharedFs::lock`; drop that first",
            )),
            Err(TryLockError::WouldBlock) => {
                Ok(self.0.state.lock().unwrap_or_else(PoisonError::into_inner))
            }
        }
    }
}

impl Shared {
    fn holder(&self) -> MutexGuard<'_, Option<ThreadId>> {
        self.holder.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_held_here(&self) -> bool {
        self.holder().is_some_and(|holder| holder == thread::current().id())
    }
}

impl Drop for SharedFsGuard<'_> {
    fn drop(&mut self) {
        *self.shared.holder() = None;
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
