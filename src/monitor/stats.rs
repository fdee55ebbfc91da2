//! The counters that every runtime keeps.

use std::fmt;

/// What has become of a runtime's operations so far.
///
/// Every operation that was `submitted` or `nested` is counted in exactly one of `immediate`,
/// `forced`, `evicted`, `merged`, `dropped`, `split`, `discarded` and `pending`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Accepted from the program, strict ones included.
    pub submitted: u64,
    /// Issued by another operation, or split from one.
    pub nested: u64,
    /// Run at once, for a caller that waited.
    pub immediate: u64,
    /// Run from the trace: for a read or a flush, or on turning strict.
    pub forced: u64,
    /// Run to keep the trace within its [`Limits`](crate::Limits).
    pub evicted: u64,
    /// Absorbed by an older operation.
    pub merged: u64,
    /// Dropped as dead work.
    pub dropped: u64,
    /// Replaced by their parts, through [`Reified::split`](crate::Reified::split).
    pub split: u64,
    /// Given up explicitly.
    pub discarded: u64,
    /// Ran together with others, in a batch.
    pub batched: u64,
    /// How many batches those made.
    pub batches: u64,
    /// Ran and failed.
    pub failed: u64,
    /// Waiting in the trace now.
    pub pending: usize,
    /// The most that were ever waiting at once.
    pub peak: usize,
    /// The [`heap_bytes`](crate::Reified::heap_bytes) of those waiting now.
    pub pending_bytes: usize,
}

impl Stats {
    /// How many operations have run.
    #[must_use]
    pub fn ran(&self) -> u64 {
        self.immediate + self.forced + self.evicted
    }

    /// How many have not run on their own: merged, dropped, discarded or still pending.
    #[must_use]
    pub fn avoided(&self) -> u64 {
        self.merged + self.dropped + self.discarded + self.pending as u64
    }

    #[inline]
    pub(super) fn count(&mut self, event: Event) {
        *match event {
            Event::Submitted => &mut self.submitted,
            Event::Nested => &mut self.nested,
            Event::Immediate => &mut self.immediate,
            Event::Forced => &mut self.forced,
            Event::Evicted => &mut self.evicted,
            Event::Merged => &mut self.merged,
            Event::Dropped => &mut self.dropped,
            Event::Split => &mut self.split,
            Event::Discarded => &mut self.discarded,
            Event::Failed => &mut self.failed,
        } += 1;
    }

    /// Adds the counts of events; the figures about the trace stay as they are.
    pub(crate) fn add(&mut self, other: &Self) {
        self.submitted += other.submitted;
        self.nested += other.nested;
        self.immediate += other.immediate;
        self.forced += other.forced;
        self.evicted += other.evicted;
        self.merged += other.merged;
        self.dropped += other.dropped;
        self.split += other.split;
        self.discarded += other.discarded;
        self.batched += other.batched;
        self.batches += other.batches;
        self.failed += other.failed;
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} submitted", self.submitted)?;
        let others = [
            (self.nested, "nested"),
            (self.immediate, "run at once"),
            (self.forced, "forced"),
            (self.evicted, "evicted"),
            (self.merged, "merged"),
            (self.dropped, "dropped as dead"),
            (self.split, "split"),
            (self.discarded, "discarded"),
            (self.failed, "failed"),
        ];
        for (count, what) in others.into_iter().filter(|&(count, _)| count > 0) {
            write!(f, ", {count} {what}")?;
        }
        if self.batched > 0 {
            let plural = if self.batches == 1 { "" } else { "es" };
            write!(f, ", {} ran in {} batch{plural}", self.batched, self.batches)?;
        }
        write!(f, ", {} pending (peak {})", self.pending, self.peak)
    }
}

/// Something that happens to an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Submitted,
    Nested,
    Immediate,
    Forced,
    Evicted,
    Merged,
    Dropped,
    Split,
    Discarded,
    Failed,
}
