//! What a runtime notes as it works. `inspect` turns these notes into reports.

mod recorder;
mod stats;

use std::sync::{Arc, Weak};
use std::time::Instant;

pub(crate) use self::recorder::{Recorder, Span, Tally};
pub(crate) use self::stats::Event;
pub use self::stats::Stats;
use crate::error::Line;

/// A runtime's counters, guards and profiler.
///
/// It has no methods of its own. A type that wraps a runtime hands it out to implement
/// [`Inspect`](crate::Inspect) without letting its users submit operations.
#[derive(Debug, Default)]
pub struct Monitor {
    pub(crate) stats: Stats,
    pub(crate) recorder: Option<Box<Recorder>>,
    guards: Weak<()>,
}

/// Forbids forcing for as long as it lives. See [`Inspect::stay_lazy`](crate::Inspect::stay_lazy).
#[derive(Debug)]
#[must_use = "forcing is forbidden only while the guard lives"]
pub struct LazyGuard {
    _alive: Arc<()>,
}

impl Monitor {
    #[inline]
    pub(crate) fn note(&mut self, event: Event, name: impl Fn() -> &'static str, issued_at: Line) {
        self.note_run(event, name, issued_at, || false);
    }

    /// `is_at_once` says whether the operation was forced before anything else was submitted.
    #[inline]
    pub(crate) fn note_run(
        &mut self,
        event: Event,
        name: impl Fn() -> &'static str,
        issued_at: Line,
        is_at_once: impl FnOnce() -> bool,
    ) {
        self.stats.count(event);
        if self.recorder.is_some() {
            let (name, is_at_once) = (name(), is_at_once());
            self.record_now(move |recorder| recorder.count(event, name, issued_at, is_at_once));
        }
        #[cfg(feature = "tracing")]
        tracing::trace!(target: "lazy_effects", ?event, operation = name(), %issued_at);
    }

    /// Does nothing unless a profile is being taken.
    #[inline(always)]
    pub(crate) fn record(&mut self, record: impl FnOnce(&mut Recorder)) {
        if self.recorder.is_some() {
            self.record_now(record);
        }
    }

    // Out of line, so that each check for a profile is one comparison and one jump.
    #[cold]
    #[inline(never)]
    fn record_now(&mut self, record: impl FnOnce(&mut Recorder)) {
        self.recorder.as_deref_mut().map(record);
    }

    pub(crate) fn start_recording(&mut self) {
        self.recorder = Some(Box::new(Recorder::new(Instant::now(), 0)));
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
    pub(crate) fn fork(&self, thread: usize) -> Self {
        let recorder = self.recorder.as_ref().map(|recorder| Box::new(recorder.fork(thread)));
        Self { recorder, ..Self::default() }
    }

    pub(crate) fn join(&mut self, worker: Self) {
        self.stats.add(&worker.stats);
        if let (Some(own), Some(theirs)) = (&mut self.recorder, worker.recorder) {
            own.join(*theirs);
        }
    }
}
