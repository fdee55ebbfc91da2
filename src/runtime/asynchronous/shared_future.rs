//! A future that any of several tasks may poll, and that wakes them all.
//!
//! Waking only the last to poll it would leave the others hanging if that one were never polled again.

use std::collections::BTreeMap;
use std::mem;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

use crate::monitor::Payload;

pub(super) type BoxedFuture<T> = Pin<Box<dyn Future<Output = T> + Send>>;

/// Waiters are numbered as they come, and woken in that order.
pub(super) type WaiterId = u64;

pub(super) struct SharedFuture<T>(Mutex<Inner<T>>);

struct Inner<T> {
    /// `None` while it is being polled, and once it has ended.
    future: Option<BoxedFuture<T>>,
    is_woken: bool,
    is_cancelled: bool,
    sleepers: BTreeMap<WaiterId, Waker>,
}

impl<T: 'static> SharedFuture<T> {
    pub fn new(future: BoxedFuture<T>) -> Arc<Self> {
        let sleepers = BTreeMap::new();
        let inner = Inner { future: Some(future), is_woken: true, is_cancelled: false, sleepers };
        Arc::new(Self(Mutex::new(inner)))
    }

    fn lock(&self) -> MutexGuard<'_, Inner<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the waiter's earlier waker. Dropping that may drop a whole task, so no lock may be held.
    #[must_use]
    pub fn add_sleeper(&self, waiter: WaiterId, waker: &Waker) -> Option<Waker> {
        let sleepers = &mut self.lock().sleepers;
        if sleepers.get(&waiter).is_some_and(|known| known.will_wake(waker)) {
            return None;
        }
        sleepers.insert(waiter, waker.clone())
    }

    #[must_use]
    pub fn remove_sleeper(&self, waiter: WaiterId) -> Option<Waker> {
        self.lock().sleepers.remove(&waiter)
    }

    /// They stay here, to be woken again when the future ends. Otherwise the first to be woken could
    /// see it end, and send its next call, before another thread had woken its siblings.
    pub fn wakers(&self) -> Vec<Waker> {
        self.lock().sleepers.values().cloned().collect()
    }

    /// The same for the last time.
    pub fn take_wakers(&self) -> Vec<Waker> {
        mem::take(&mut self.lock().sleepers).into_values().collect()
    }

    /// Takes the future out for good. It holds its own waker, so it would otherwise never be freed.
    #[must_use]
    pub fn cancel(&self) -> Option<BoxedFuture<T>> {
        let mut inner = self.lock();
        inner.is_cancelled = true;
        inner.future.take()
    }

    /// Polls it, if it has been woken and nobody else is doing so. Gives its output or its panic.
    pub fn poll_if_woken(self: &Arc<Self>) -> Option<Result<T, Payload>> {
        let mut inner = self.lock();
        if !inner.is_woken {
            return None;
        }
        let mut future = inner.future.take()?;
        inner.is_woken = false;
        drop(inner);

        let waker = Waker::from(Arc::clone(self));
        let poll = move || match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Pending => ControlFlow::Continue(future),
            Poll::Ready(output) => {
                // Here, so that a panic of its `Drop` ends the batch as any other would.
                drop(future);
                ControlFlow::Break(output)
            }
        };
        match panic::catch_unwind(AssertUnwindSafe(poll)) {
            Ok(ControlFlow::Continue(future)) => self.put_back(future),
            Ok(ControlFlow::Break(output)) => return Some(Ok(output)),
            Err(payload) => return Some(Err(payload)),
        }
        None
    }

    fn put_back(self: &Arc<Self>, future: BoxedFuture<T>) {
        let mut inner = self.lock();
        if inner.is_cancelled {
            drop(inner);
            return drop(future);
        }
        inner.future = Some(future);
        if inner.is_woken {
            drop(inner);
            // Those that were woken meanwhile found it taken, and went back to sleep.
            self.wake_by_ref();
        }
    }
}

impl<T: 'static> Wake for SharedFuture<T> {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.lock().is_woken = true;
        self.wakers().into_iter().for_each(Waker::wake);
    }
}
