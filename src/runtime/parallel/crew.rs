//! Work that the calling thread does, and that idle threads of the pool may join.
//!
//! Rayon's own scopes wait for every job that they spawned, even one stuck behind a busy pool, and
//! run the pool's other jobs meanwhile. That deadlocks a caller who holds a lock which those jobs
//! want. So the caller here only posts invitations. It does the work itself, withdraws it, and
//! sleeps until the threads that did come have left. An invitation that is opened later finds
//! nothing, or the next piece of work.
#![allow(unsafe_code)]

use std::any::Any;
use std::cell::Cell;
use std::mem;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, PoisonError};

use super::sync::{Condvar, Mutex, MutexGuard, spawn, thread_local};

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
    work: Option<&'static Work<'static>>,
    helpers: usize,
    /// Invitations still in the pool's queues. A busy pool is not sent more.
    unopened: usize,
    panic: Option<Box<dyn Any + Send>>,
}

/// The way to ask for helpers.
pub(super) struct Invitations(Arc<Site>);

type Work<'a> = dyn Fn(&Invitations) + Sync + 'a;

impl Invitations {
    /// Sees to it that the pool has this many that it has not opened.
    pub fn send(&self, wanted: usize) {
        if wanted == 0 {
            return;
        }
        let mut board = self.0.board();
        let more = wanted.saturating_sub(board.unopened);
        board.unopened += more;
        drop(board);
        for _ in 0..more {
            let invitations = Self(Arc::clone(&self.0));
            spawn(move || invitations.open());
        }
    }

    fn open(&self) {
        let site = &self.0;
        let mut board = site.board();
        board.unopened -= 1;
        let Some(work) = board.work else { return };
        board.helpers += 1;
        drop(board);
        let ending = panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        let mut board = site.board();
        board.helpers -= 1;
        site.has_emptied.notify_one();
        board.panic = board.panic.take().or(ending.err());
    }
}

/// Runs `own` here. Each helper that is invited, and comes before that returns, runs `work`.
pub(super) fn share(own: impl FnOnce(&Invitations), work: &Work<'_>) {
    let site = SITE.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let withdrawal = Withdrawal(&site);
    // SAFETY: only the lifetime changes. The reference is on the board until `withdrawal` is
    // dropped, which happens before this function returns or unwinds. That drop takes it off
    // and waits until `helpers` is 0. A thread copies it and counts itself under one lock, and
    // is done with its copy before it takes itself off the count.
    let posted = unsafe { mem::transmute::<&Work<'_>, &'static Work<'static>>(work) };
    site.board().work = Some(posted);
    own(&Invitations(Arc::clone(&site)));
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
