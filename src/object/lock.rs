//! The lock on a family's runtime. A call's closure that asked for it would wait for itself, so that
//! is a panic.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

/// Tells the families of objects apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FamilyId(usize);

thread_local! {
    /// The family whose call this thread is running for another, which holds the lock.
    static HELPING: Cell<Option<FamilyId>> = const { Cell::new(None) };
}

impl FamilyId {
    pub fn new() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }

    /// Runs a call of this family on behalf of the thread that holds its lock.
    pub fn helping<T>(self, call: impl FnOnce() -> T) -> T {
        struct Restore(Option<FamilyId>);

        impl Drop for Restore {
            fn drop(&mut self) {
                HELPING.set(self.0);
            }
        }

        let _restore = Restore(HELPING.replace(Some(self)));
        call()
    }
}

/// No two threads that are alive have the same, and none has 0.
#[inline]
fn thread_address() -> usize {
    HELPING.with(|local| ptr::from_ref(local).addr())
}

pub(super) struct Lock<T> {
    value: Mutex<T>,
    /// The holder's `thread_address`, or 0. A thread only looks for its own.
    holder: AtomicUsize,
    family: FamilyId,
}

pub(super) struct Guard<'a, T> {
    value: MutexGuard<'a, T>,
    holder: &'a AtomicUsize,
}

impl<T> Lock<T> {
    pub fn new(value: T, family: FamilyId) -> Self {
        Self { value: Mutex::new(value), holder: AtomicUsize::new(0), family }
    }

    #[inline]
    pub fn try_lock(&self) -> Option<Guard<'_, T>> {
        match self.value.try_lock() {
            Ok(value) => Some(self.guard(value)),
            // The runtime is whole after any panic.
            Err(TryLockError::Poisoned(poisoned)) => Some(self.guard(poisoned.into_inner())),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    #[inline]
    #[track_caller]
    pub fn lock(&self) -> Guard<'_, T> {
        match self.try_lock() {
            Some(guard) => guard,
            None => self.wait(),
        }
    }

    #[cold]
    #[track_caller]
    fn wait(&self) -> Guard<'_, T> {
        assert!(
            self.holder.load(Relaxed) != thread_address() && HELPING.get() != Some(self.family),
            "a call on objects cannot read another object, or make a call, while it runs: \
             name that object among its arguments"
        );
        self.guard(self.value.lock().unwrap_or_else(PoisonError::into_inner))
    }

    #[inline]
    fn guard<'a>(&'a self, value: MutexGuard<'a, T>) -> Guard<'a, T> {
        self.holder.store(thread_address(), Relaxed);
        Guard { value, holder: &self.holder }
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Guard<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Drop for Guard<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.holder.store(0, Relaxed);
    }
}
