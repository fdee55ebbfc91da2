//! Where the time went, and whether delaying was worth it.

use std::collections::BTreeMap;
use std::fmt;
use std::panic::Location;
use std::time::Duration;

use super::table::write_table;
use super::text::printable;
use crate::monitor::{Recorder, Span, Stats, Tally};
use crate::op::calls::Line;
use crate::op::reified::Reified;
use crate::runtime::Agenda;
use crate::shared_sort;

/// What happened to each kind of operation from each line, between
/// [`start_profile`](super::Inspect::start_profile) and
/// [`finish_profile`](super::Inspect::finish_profile). `Display` gives tables and advice.
///
/// ```
/// use lazy_effects::inspect::Advice;
/// use lazy_effects::{Inspect, array::LazyVec};
///
/// let mut v = LazyVec::from(vec![0; 100]);
/// v.start_profile();
/// for at in 0..100 {
///     v.set(at, 1);
///     v.get(at);
/// }
/// let profile = v.finish_profile();
/// assert_eq!(profile.by_line()[0].advice, Some(Advice::AlwaysForcedAtOnce));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Profile {
    tallies: Vec<((&'static str, Line), Tally)>,
    pub(super) spans: Vec<Span>,
    bookkeeping: Duration,
}

/// One row of a [`Profile`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row {
    /// The operations' [`name`](crate::Reified::name).
    pub name: &'static str,
    /// The line that issued them, unless the row covers every line.
    pub issued_at: Option<&'static Location<'static>>,
    /// What became of them. `peak` and `pending_bytes` are 0.
    pub stats: Stats,
    /// The time in their `eval`, without that of nested operations.
    pub time: Duration,
    /// What the figures suggest.
    pub advice: Option<Advice>,
}

/// A change that a [`Profile`] suggests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// Each was forced before anything else was submitted.
    AlwaysForcedAtOnce,
    /// Most were run only because the trace was full.
    MostlyEvicted,
    /// The runtime spent more time on them than skipping some of them saved.
    CheaperThanBookkeeping,
    /// Each was delayed, and each ran in the end.
    NeverSkipped,
    /// Most commuted with the one of their kind before them, and so were never offered to
    /// [`merge`](crate::Reified::merge).
    CommutesInsteadOfMerging,
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AlwaysForcedAtOnce => "always forced at once: make it strict",
            Self::MostlyEvicted => "mostly evicted: raise the limits, or give it a merge rule",
            Self::CheaperThanBookkeeping => {
                "cheaper than its bookkeeping: make it strict, or do more in each"
            }
            Self::CommutesInsteadOfMerging => {
                "never offered to `merge`, as it commutes with its own kind: make `commute` false for pairs that can merge"
            }
            Self::NeverSkipped => {
                "never skipped or merged: narrow the footprints, or make it strict"
            }
        })
    }
}

impl Profile {
    pub(super) fn new<Op: Reified, T, E>(
        mut recorder: Recorder,
        agenda: &Agenda<Op, T, E>,
    ) -> Self {
        let trace = agenda.schedule.trace();
        for id in trace.keys() {
            if let Some(op) = agenda.op(id) {
                let tally = recorder.tallies.entry((op.name(), trace[id].issued_at)).or_default();
                tally.stats.pending += 1;
            }
        }
        Self {
            tallies: recorder.tallies.into_iter().collect(),
            spans: recorder.spans,
            bookkeeping: recorder.bookkeeping,
        }
    }

    /// A row for each kind of operation, slowest first.
    #[must_use]
    pub fn by_kind(&self) -> Vec<Row> {
        self.rows(|_| None)
    }

    /// A row for each kind of operation from each line, slowest first.
    #[must_use]
    pub fn by_line(&self) -> Vec<Row> {
        self.rows(Some)
    }

    /// The time spent in the runtime but in no operation, the profiler's own included.
    #[must_use]
    pub fn bookkeeping(&self) -> Duration {
        self.bookkeeping
    }

    fn rows(&self, group: fn(Line) -> Option<Line>) -> Vec<Row> {
        let mut groups = BTreeMap::<_, Tally>::new();
        for &((name, line), tally) in &self.tallies {
            let total = groups.entry((group(line), name)).or_default();
            total.add(&tally);
            total.stats.pending += tally.stats.pending;
        }
        let overhead = self.overhead();
        let row = |((issued_at, name), tally): (_, Tally)| Row {
            name,
            issued_at,
            stats: tally.stats,
            time: tally.time,
            advice: advise(&tally, overhead),
        };
        let mut rows: Vec<Row> = groups.into_iter().map(row).collect();
        shared_sort::sort_by_key(&mut rows, |row| std::cmp::Reverse(row.time));
        rows
    }

    /// The bookkeeping for one operation.
    fn overhead(&self) -> Duration {
        let issued: u64 = self.tallies.iter().map(|(_, tally)| issued(&tally.stats)).sum();
        self.bookkeeping.div_f64(issued.max(1) as f64)
    }
}

fn issued(stats: &Stats) -> u64 {
    stats.submitted + stats.nested
}

fn advise(tally: &Tally, overhead: Duration) -> Option<Advice> {
    let Tally { stats, forced_at_once, commuted_past, time } = tally;
    let delayed = issued(stats).saturating_sub(stats.immediate);
    // A batch pays although nothing in it is skipped.
    if delayed == 0 || stats.ran() == 0 || stats.batched > stats.ran() / 2 {
        return None;
    }
    // What a merge saves cannot be told from the time of the merged operation.
    let saved = time.mul_f64(stats.avoided() as f64 / stats.ran() as f64);
    // Nor can what was saved by the parts of a split that are still pending, which may be most of it.
    let has_pending_parts = stats.nested > 0 && stats.pending > 0;
    let is_dear =
        stats.merged == 0 && !has_pending_parts && saved < overhead.mul_f64(delayed as f64);
    match () {
        () if *forced_at_once >= delayed => Some(Advice::AlwaysForcedAtOnce),
        () if *commuted_past > delayed / 2 => Some(Advice::CommutesInsteadOfMerging),
        () if stats.evicted > delayed / 2 => Some(Advice::MostlyEvicted),
        () if is_dear && *time < overhead.mul_f64(stats.ran() as f64) => {
            Some(Advice::CheaperThanBookkeeping)
        }
        () if stats.avoided() == 0 && stats.pending == 0 => Some(Advice::NeverSkipped),
        () => None,
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let by_line = self.by_line();
        let place = |row: &Row| {
            row.issued_at
                .map_or_else(|| "all lines".to_owned(), |line| printable(&line.to_string()))
        };
        let has_several_lines =
            |kind: &Row| by_line.iter().filter(|row| row.name == kind.name).nth(1).is_some();
        let rows = by_line
            .iter()
            .copied()
            .chain(self.by_kind().into_iter().filter(has_several_lines))
            .map(|row| {
                let Stats { merged, dropped, pending, .. } = row.stats;
                let [issued, ran, merged, dropped, pending] =
                    [issued(&row.stats), row.stats.ran(), merged, dropped, pending as u64]
                        .map(|count| count.to_string());
                [
                    printable(row.name),
                    place(&row),
                    issued,
                    ran,
                    merged,
                    dropped,
                    pending,
                    format!("{:.1?}", row.time),
                ]
            });
        write_table(
            f,
            2,
            ["operation", "from", "issued", "ran", "merged", "dead", "pending", "time"],
            rows,
        )?;
        write!(
            f,
            "\nbookkeeping: {:.1?}, or {:.0?} an operation",
            self.bookkeeping,
            self.overhead()
        )?;
        let mut advice = by_line.iter().filter_map(|row| Some((row, row.advice?)));
        advice.try_for_each(|(row, advice)| {
            write!(f, "\n`{}` from {} is {advice}", printable(row.name), place(row))
        })
    }
}
