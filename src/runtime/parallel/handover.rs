//! Threads that take jobs from one source, and give them back when they are done.
//!
//! The source is under a lock, which no thread holds while it does a job. A helper that finds nothing to
//! do goes back to its pool, and is invited again when there is. Only the caller ever sleeps here.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::Relaxed;

use super::crew::{self, Invitations};
use super::sync::{AtomicUsize, Condvar, Mutex, MutexGuard, SPINS, spin_loop};

/// Where jobs come from. None of its methods may panic.
pub(super) trait Source: Send {
    type Job;

    /// If there is none but it [has work](Self::has_work), it is asked again.
    fn take(&mut self) -> Option<Self::Job>;

    /// Whether `take` might give a job now. If not, only `give_back` can change that.
    fn has_work(&self) -> bool;

    fn give_back(&mut self, job: Self::Job);
}

struct State<'a, S> {
    source: &'a mut S,
    /// The jobs that are being done.
    out: usize,
    /// The threads that are here, the caller included.
    present: usize,
    is_caller_asleep: bool,
}

struct Handover<'a, S> {
    state: Mutex<State<'a, S>>,
    /// Changes, under the lock, whenever an idle thread should look again. It spares them the lock.
    news: AtomicUsize,
    has_news: Condvar,
    threads: usize,
}

/// Does every job, on this thread and on up to `threads - 1` of the pool. `work` may not panic. A helper
/// runs its stay inside `as_helper`.
pub(super) fn run<S: Source>(
    source: &mut S,
    threads: usize,
    work: &(dyn Fn(&mut S::Job) + Sync),
    as_helper: &(dyn Fn(&dyn Fn()) + Sync),
) {
    let state = Mutex::new(State { source, out: 0, present: 1, is_caller_asleep: false });
    let handover = Handover { state, news: AtomicUsize::new(0), has_news: Condvar::new(), threads };
    crew::share(|invitations| handover.serve(true, invitations, work), &|invitations| {
        as_helper(&|| handover.help(invitations, work))
    });
}

impl<'a, S: Source> Handover<'a, S> {
    /// It is held only briefly, so sleeping on it would take longer than waiting.
    fn lock(&self) -> MutexGuard<'_, State<'a, S>> {
        for _ in 0..SPINS {
            if let Ok(state) = self.state.try_lock() {
                return state;
            }
            spin_loop();
        }
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn help(&self, invitations: &Invitations, work: &dyn Fn(&mut S::Job)) {
        let mut state = self.lock();
        if state.present < self.threads {
            state.present += 1;
            drop(state);
            self.serve(false, invitations, work);
        }
    }

    fn serve(&self, is_caller: bool, invitations: &Invitations, work: &dyn Fn(&mut S::Job)) {
        let mut state = self.lock();
        loop {
            if let Some(mut job) = state.source.take() {
                state.out += 1;
                let mut absent = 0;
                if state.source.has_work() {
                    self.announce(&state);
                    absent = self.threads - state.present;
                }
                drop(state);
                invitations.send(absent);
                work(&mut job);
                state = self.lock();
                state.source.give_back(job);
                state.out -= 1;
            } else if state.source.has_work() {
                // Others may be waiting to give a job back.
                drop(state);
                (0..SPINS / 256).for_each(|_| spin_loop());
                state = self.lock();
            } else if state.out == 0 {
                self.announce(&state);
                state.present -= 1;
                return;
            } else {
                let Some(again) = self.idle(state, is_caller) else { return };
                state = again;
            }
        }
    }

    fn announce(&self, state: &State<'a, S>) {
        self.news.fetch_add(1, Relaxed);
        if state.is_caller_asleep {
            self.has_news.notify_one();
        }
    }

    /// Waits for news. A helper that gets none soon leaves, and then this gives `None`.
    fn idle<'g>(
        &'g self,
        state: MutexGuard<'g, State<'a, S>>,
        is_caller: bool,
    ) -> Option<MutexGuard<'g, State<'a, S>>> {
        let seen = self.news.load(Relaxed);
        let is_quiet = || self.news.load(Relaxed) == seen;
        drop(state);
        (0..SPINS).take_while(|_| is_quiet()).for_each(|_| spin_loop());
        let mut state = self.lock();
        if !is_caller && is_quiet() {
            state.present -= 1;
            return None;
        }
        while is_quiet() {
            state.is_caller_asleep = true;
            state = self.has_news.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.is_caller_asleep = false;
        }
        Some(state)
    }
}
