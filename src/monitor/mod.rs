//! What a runtime notes as it works. `inspect` turns these notes into reports.

mod recorder;
mod stats;

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError, Weak};

pub(crate) use self::recorder::{Recorder, Span, Tally};
pub(crate) use self::stats::Event;
pub use self::stats::Stats;
use crate::clock::Instant;
use crate::drop_out_of_line::DropOutOfLine;
use crate::op::calls::Line;
use crate::trace::EntryId;

/// A runtime's counters, guards and profiler.
///
/// It has no methods of its own. A type that wraps a runtime hands it out to implement
/// [`Inspect`](crate::Inspect) without letting its users submit operations.
#[derive(Debug, Default)]
pub struct Monitor {
    pub(crate) stats: Stats,
    recorder: Option<DropOutOfLine<Box<Recorder>>>,
    /// The kinds of call that ran at once though their wrapper would delay them, and why.
    pub(crate) undelayable: Vec<(&'static str, &'static str)>,
    guards: Weak<()>,
    // Never locked. A payload is not `Sync`, and a runtime is.
    held_panic: Option<Box<Mutex<Payload>>>,
}

/// Forbids forcing for as long as it lives. See [`Inspect::stay_lazy`](crate::Inspect::stay_lazy).
#[derive(Debug)]
#[must_use = "forcing is forbidden only while the guard lives"]
pub struct LazyGuard {
    _alive: Arc<()>,
}

/// What a panic carries.
pub(crate) type Payload = Box<dyn Any + Send>;

impl Monitor {
    #[inline]
    pub(crate) fn note(&mut self, event: Event, name: impl Fn() -> &'static str, issued_at: Line) {
        self.note_entry(event, name, issued_at, None);
    }

    /// The same with the operation's entry, so that a profile can tell what was forced at once.
    #[inline]
    pub(crate) fn note_entry(
        &mut self,
        event: Event,
        name: impl Fn() -> &'static str,
        issued_at: Line,
        entry: Option<EntryId>,
    ) {
        self.stats.count(event);
        if cfg!(feature = "tracing") || self.recorder.is_some() {
            self.publish(event, &name, issued_at, entry);
        }
    }

    pub(crate) fn is_profiling(&self) -> bool {
        self.recorder.is_some()
    }

    /// Tells the subscriber and the profiler, whichever there are.
    fn publish(
        &mut self,
        event: Event,
        name: &dyn Fn() -> &'static str,
        issued_at: Line,
        entry: Option<EntryId>,
    ) {
        #[cfg(feature = "tracing")]
        self.shield(
            || tracing::trace!(target: "lazy_effects", ?event, operation = name(), %issued_at),
        );
        if self.recorder.is_some()
            && let Some(name) = self.shield(name)
        {
            self.record(|recorder| recorder.count(event, name, issued_at, entry));
        }
    }

    /// Notes that the evaluation which has just ended, under the first's name, was of all these.
    pub(crate) fn note_batch(
        &mut self,
        members: impl ExactSizeIterator<Item = (&'static str, Line)>,
    ) {
        self.stats.batches += 1;
        self.stats.batched += members.len() as u64;
        self.record(|recorder| recorder.share_latest(members));
    }

    #[inline]
    pub(crate) fn note_pending(&mut self, pending: usize) {
        self.stats.peak = self.stats.peak.max(pending);
    }

    /// Runs code of the user's that the work in hand can do without, such as a subscriber. If it
    /// panics, the panic is held until the call ends.
    #[inline]
    pub(crate) fn shield<T>(&mut self, code: impl FnOnce() -> T) -> Option<T> {
        panic::catch_unwind(AssertUnwindSafe(code)).map_err(|payload| self.hold(payload)).ok()
    }

    /// Drops a value of the user's, under the [`shield`](Self::shield).
    #[inline]
    pub(crate) fn dispose<T>(&mut self, value: T) {
        self.shield(|| drop(value));
    }

    /// Keeps the first panic of a call. The panic hook has seen the others.
    #[cold]
    pub(crate) fn hold(&mut self, payload: Payload) {
        match self.held_panic {
            Some(_) => drop_payload(payload),
            None => self.held_panic = Some(Box::new(Mutex::new(payload))),
        }
    }

    pub(crate) fn has_held_panic(&self) -> bool {
        self.held_panic.is_some()
    }

    /// Whether a call can end without [`end_call`](Self::end_call).
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        self.held_panic.is_none() & self.recorder.is_none()
    }

    /// Gives what a call returned, unless it panicked or a panic was held.
    #[cold]
    #[inline(never)]
    pub(crate) fn end_call<T>(&mut self, ending: Result<T, Payload>) -> T {
        match (ending, self.take_panic()) {
            (Ok(value), None) => {
                self.record(Recorder::end_call);
                value
            }
            (Ok(value), Some(payload)) => {
                drop(panic::catch_unwind(AssertUnwindSafe(|| drop(value))));
                panic::resume_unwind(payload)
            }
            (Err(payload), _) => panic::resume_unwind(payload),
        }
    }

    pub(crate) fn take_panic(&mut self) -> Option<Payload> {
        Some(self.held_panic.take()?.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Does nothing unless a profile is being taken.
    #[inline]
    pub(crate) fn record(&mut self, record: impl FnOnce(&mut Recorder)) {
        if self.recorder.is_some() {
            self.record_now(record);
        }
    }

    // Out of line, so that each check for a profile is one comparison and one jump.
    #[cold]
    #[inline(never)]
    fn record_now(&mut self, record: impl FnOnce(&mut Recorder)) {
        if let Some(recorder) = &mut self.recorder {
            record(recorder);
        }
    }

    pub(crate) fn is_recording(&self) -> bool {
        self.recorder.is_some()
    }

    pub(crate) fn start_recording(&mut self) {
        self.recorder = Some(DropOutOfLine::new(Box::new(Recorder::new(Instant::now(), 0))));
    }

    pub(crate) fn stop_recording(&mut self) -> Option<Recorder> {
        Some(*self.recorder.take()?.into_inner())
    }

    pub(crate) fn guard(&mut self) -> LazyGuard {
        let alive = self.guards.upgrade().unwrap_or_default();
        self.guards = Arc::downgrade(&alive);
        LazyGuard { _alive: alive }
    }

    #[inline]
    pub(crate) fn is_guarded(&self) -> bool {
        self.guards.strong_count() > 0
    }

    pub(crate) fn lift_guards(&mut self) {
        self.guards = Weak::new();
    }
}

#[cfg(feature = "parallel")]
impl Monitor {
    /// A blank monitor for another thread, to be given back through [`join`](Self::join).
    pub(crate) fn fork(&self) -> Self {
        let recorder = self.recorder.as_ref().map(|recorder| Box::new(recorder.fork()));
        Self { recorder: recorder.map(DropOutOfLine::new), ..Self::default() }
    }

    pub(crate) fn join(&mut self, mut worker: Self) {
        self.stats.add(&worker.stats);
        if let Some(payload) = worker.take_panic() {
            self.hold(payload);
        }
        if let (Some(own), Some(theirs)) = (&mut self.recorder, worker.stop_recording()) {
            own.join(theirs);
        }
    }
}

/// Drops a panic that lost to another. If that panics too, the new payload leaks, since so might its drop.
pub(crate) fn drop_payload(payload: Payload) {
    std::mem::forget(panic::catch_unwind(AssertUnwindSafe(|| drop(payload))));
}
