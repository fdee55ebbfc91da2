//! The raw material of a profile.

use std::collections::HashMap;
use std::time::Duration;

use super::stats::{Event, Stats};
use crate::clock::Instant;
use crate::op::calls::Line;
use crate::trace::EntryId;

/// The timeline stops growing here, at 72 MB. The totals go on.
pub(crate) const MAX_SPANS: usize = 1 << 20;

/// The totals for one kind of operation issued from one line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub stats: Stats,
    pub forced_at_once: u64,
    /// Those that `commute` kept from being offered to an older one of their kind.
    pub commuted_past: u64,
    /// Not counting nested operations.
    pub time: Duration,
}

/// One run of one operation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub name: &'static str,
    pub issued_at: Line,
    pub forced_at: Line,
    pub start: Duration,
    pub length: Duration,
    /// 0 for the thread that owns the runtime.
    pub thread: usize,
}

/// When something began, and how much had been evaluated by then.
#[derive(Clone, Copy, Debug)]
struct Stopwatch {
    started: Instant,
    evaluated: Duration,
}

#[derive(Debug)]
pub(crate) struct Recorder {
    pub tallies: HashMap<(&'static str, Line), Tally>,
    pub spans: Vec<Span>,
    /// Time in the runtime but outside any `eval`.
    pub bookkeeping: Duration,
    /// Time that this thread spent in `eval`, or waiting for others to.
    evaluated: Duration,
    /// One for the call being served, and one for each `eval` under way. They are kept here so that
    /// a runtime that is not being profiled carries nothing from a start to its end.
    watches: Vec<Stopwatch>,
    /// The entry of the latest submission, if it got one.
    latest: Option<EntryId>,
    /// The time of the latest `eval` to end, without that of nested ones.
    latest_time: Duration,
    epoch: Instant,
    pub thread: usize,
}

impl Recorder {
    pub fn new(epoch: Instant, thread: usize) -> Self {
        let bookkeeping = Duration::ZERO;
        let evaluated = Duration::ZERO;
        Self {
            tallies: HashMap::new(),
            spans: Vec::new(),
            bookkeeping,
            evaluated,
            watches: Vec::new(),
            latest: None,
            latest_time: Duration::ZERO,
            epoch,
            thread,
        }
    }

    pub fn count(
        &mut self,
        event: Event,
        name: &'static str,
        issued_at: Line,
        entry: Option<EntryId>,
    ) {
        if event == Event::Submitted {
            self.latest = entry;
        }
        let is_at_once = event == Event::Forced && entry == self.latest;
        let tally = self.tallies.entry((name, issued_at)).or_default();
        tally.stats.count(event);
        tally.forced_at_once += u64::from(is_at_once);
    }

    pub fn begin_call(&mut self) {
        // A panic leaves watches running.
        self.watches.clear();
        self.begin_eval();
    }

    pub fn begin_eval(&mut self) {
        self.watches.push(Stopwatch { started: Instant::now(), evaluated: self.evaluated });
    }

    /// Stops the latest watch: when it started, and the time since, in all and outside any `eval`.
    fn stop(&mut self) -> (Instant, Duration, Duration) {
        let Stopwatch { started, evaluated } =
            self.watches.pop().expect("each end has its beginning");
        let length = started.elapsed();
        (started, length, length.saturating_sub(self.evaluated.saturating_sub(evaluated)))
    }

    pub fn end_call(&mut self) {
        let (.., own) = self.stop();
        self.bookkeeping += own;
    }

    /// Divides the time of the latest `eval`, which the first of these was given, among them all.
    pub fn share_latest(&mut self, members: impl ExactSizeIterator<Item = (&'static str, Line)>) {
        let share = self.latest_time.div_f64(members.len() as f64);
        for (at, member) in members.enumerate() {
            let tally = self.tallies.entry(member).or_default();
            if at == 0 {
                tally.time = tally.time.saturating_sub(self.latest_time);
                tally.stats.batches += 1;
            }
            tally.time += share;
            tally.stats.batched += 1;
        }
    }

    pub fn end_eval(&mut self, name: &'static str, issued_at: Line, forced_at: Line) {
        let (started, length, own) = self.stop();
        self.evaluated += own;
        let start = started - self.epoch;
        self.add(Span { name, issued_at, forced_at, start, length, thread: self.thread }, own);
    }

    /// Adds an evaluation that went on between calls. One that `started` before the profile counts
    /// from the profile's start.
    pub fn end_flight(
        &mut self,
        name: &'static str,
        issued_at: Line,
        forced_at: Line,
        started: Option<Instant>,
        thread: usize,
    ) {
        let start = started.map_or(Duration::ZERO, |started| started - self.epoch);
        let length = self.epoch.elapsed().saturating_sub(start);
        self.add(Span { name, issued_at, forced_at, start, length, thread }, length);
    }

    /// Adds an evaluation that has ended, and took `own` without its nested operations.
    fn add(&mut self, span: Span, own: Duration) {
        self.latest_time = own;
        self.tallies.entry((span.name, span.issued_at)).or_default().time += own;
        if self.spans.len() < MAX_SPANS {
            self.spans.push(span);
        }
    }
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        self.stats.add(&other.stats);
        self.forced_at_once += other.forced_at_once;
        self.commuted_past += other.commuted_past;
        self.time += other.time;
    }
}

#[cfg(feature = "parallel")]
impl Recorder {
    pub fn fork(&self) -> Self {
        Self::new(self.epoch, self.thread)
    }

    pub fn join(&mut self, worker: Self) {
        for (key, tally) in worker.tallies {
            self.tallies.entry(key).or_default().add(&tally);
        }
        let room = MAX_SPANS - self.spans.len();
        self.spans.extend(worker.spans.into_iter().take(room));
    }

    pub fn waited_for_workers(&mut self, time: Duration) {
        self.evaluated += time;
    }
}
