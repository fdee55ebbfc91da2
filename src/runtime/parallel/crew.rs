//! Work that the calling thread does, and that idle threads of the pool may join.
//!
//! Rayon's own scopes wait for every job that they spawned, even one stuck behind a busy pool, and
//! run the pool's other jobs meanwhile. That deadlocks a caller who holds a lock which those jobs
//! want. So the caller here only posts invitations. It does the work itself, withdraws it, and
//! sleeps until the threads that did come have left. An invitation that is opened later finds
//! nothing, or the next piece of work.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crate::monitor::Payload;

thread_local! {
    /// A thread's pool never changes, so its unopened invitations serve all its later work. The
    /// site is taken out while it is in use, since that work may itself make a parallel call.
    static SITE: Cell<Option<Arc<Site>>> = const { Cell::new(None) };
}

#[derive(Default)]
struct Site {
    board: Mutex<Board>,
    has_emptied: Condvar,
}

#[derive(Default)]
struct Board {
    /// Not truly `'static`: only a thread that is counted in `helpers` may have a copy.
    work: Option<&'static (dyn Fn() + Sync)>,
    helpers: usize,
    /// Invitations still in the pool's queues. A busy pool is not sent more.
    unopened: usize,
    panic: Option<Payload>,
}

/// Like rayon's `par_iter().map()`, on the calling thread and up to `threads - 1` others.
pub(super) fn map<T: Send, R: Send>(
    items: impl ExactSizeIterator<Item = T> + Send,
    threads: usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut results: Vec<Option<R>> = (0..items.len()).map(|_| None).collect();
    let helpers = threads.min(items.len()).saturating_sub(1);
    let queue = Mutex::new(items.zip(&mut results));
    // The lock is held only to take an item.
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    share(helpers, &|| {
        std::iter::from_fn(next).for_each(|(item, result)| *result = Some(work(item)));
    });
    drop(queue);
    results.into_iter().flatten().collect()
}

/// Runs `work` here, and on up to `helpers` threads if they come before it returns.
fn share(helpers: usize, work: &(dyn Fn() + Sync)) {
    let site = SITE.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let withdrawal = Withdrawal(&site);
    // SAFETY: only the lifetime changes. The reference is on the board until `withdrawal` is
    // dropped, which happens before this function returns or unwinds. That drop takes it off
    // and waits until `helpers` is 0. A thread copies it and counts itself under one lock, and
    // is done with its copy before it takes itself off the count.
    let posted = unsafe { mem::transmute::<&(dyn Fn() + Sync), &'static (dyn Fn() + Sync)>(work) };
    let mut board = site.board();
    let invitations = helpers.saturating_sub(board.unopened);
    board.work = Some(posted);
    board.unopened += invitations;
    drop(board);
    for _ in 0..invitations {
        let site = Arc::clone(&site);
        rayon::spawn(move || site.help());
    }
    work();
    drop(withdrawal);
    let panic = site.board().panic.take();
    let _ = SITE.try_with(|own| own.set(Some(site)));
    if let Some(payload) = panic {
        panic::resume_unwind(payload);
    }
}

impl Site {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn help(&self) {
        let mut board = self.board();
        board.unopened -= 1;
        let Some(work) = board.work else { return };
        board.helpers += 1;
        drop(board);
        let ending = panic::catch_unwind(AssertUnwindSafe(work));
        let mut board = self.board();
        board.helpers -= 1;
        self.has_emptied.notify_one();
        board.panic = board.panic.take().or(ending.err());
    }
}

struct Withdrawal<'a>(&'a Site);

impl Drop for Withdrawal<'_> {
    fn drop(&mut self) {
        let mut board = self.0.board();
        board.work = None;
        while board.helpers > 0 {
            board = self.0.has_emptied.wait(board).unwrap_or_else(PoisonError::into_inner);
        }
    }
}
