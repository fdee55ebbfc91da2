//! Timing one program in each mode.

use std::error::Error;
use std::fmt;
use std::time::Duration;

use super::table::write_table;
use super::text::abbreviate;
use crate::clock::Instant;
use crate::monitor::Stats;
use crate::op::mode::Mode;
use crate::shared_sort;

type AnyError = Box<dyn Error + Send + Sync>;

/// Something that [`Compare`] can time. Whatever implements [`Inspect`](crate::Inspect) has this.
/// It is for a type that shares its runtime, and so cannot lend it.
pub trait HasStats {
    /// What has become of its operations so far.
    fn read_stats(&self) -> Stats;
}

/// Runs a program in strict, coarse and lazy modes, checks that the answers agree, and times it.
///
/// The modes take turns, so that a machine that speeds up or slows down affects all alike.
///
/// ```
/// use lazy_effects::{Mode, array::LazyVec, inspect::Compare};
///
/// let data: Vec<u64> = (0..50_000).map(|i| i * 7919 % 50_000).collect();
/// let comparison = Compare::new().run(
///     |mode| Ok(LazyVec::with_mode(data.clone(), mode)),
///     |v| {
///         v.sort(..);
///         Ok(v.quantile(0.5).copied())
///     },
/// )?;
/// assert_eq!(comparison.answer, Some(24_999));
/// assert!(comparison.timing(Mode::Lazy).stats.avoided() > 0);
/// println!("{comparison}");
/// # Ok::<(), lazy_effects::inspect::CompareError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Compare {
    rounds: usize,
}

const MODES: [Mode; 3] = [Mode::Strict, Mode::Coarse, Mode::Lazy];

impl Compare {
    /// Five rounds.
    pub fn new() -> Self {
        Self { rounds: 5 }
    }

    /// Runs each mode this many times, and at least once.
    pub fn rounds(self, rounds: usize) -> Self {
        Self { rounds: rounds.max(1) }
    }

    /// `prepare` makes something lazy in the given mode, and `program` uses it. Only `program` is
    /// timed, so it must force whatever the comparison should pay for.
    ///
    /// The example uses the [instruction
    /// set](crate::LazyRuntime#the-instruction-set-of-the-examples) on the page of `LazyRuntime`.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::{Mode, inspect::Compare};
    ///
    /// let comparison = Compare::new().rounds(3).run(
    ///     |mode| Ok(LazyRuntime::with_mode(Sheet::default(), mode)),
    ///     |rt| {
    ///         (0..100).try_for_each(|_| rt.submit(Add(0, 1)))?;
    ///         Ok(rt.run(Get(0))?)
    ///     },
    /// )?;
    /// assert_eq!(comparison.answer, 100);
    /// assert_eq!(comparison.timing(Mode::Strict).stats.ran(), 101);
    /// assert_eq!(comparison.timing(Mode::Lazy).stats.ran(), 2);
    /// assert_eq!(comparison.timing(Mode::Lazy).times.len(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If either closure fails, or an answer differs from the first strict one.
    pub fn run<L: HasStats, A: PartialEq + fmt::Debug>(
        &self,
        mut prepare: impl FnMut(Mode) -> Result<L, AnyError>,
        mut program: impl FnMut(&mut L) -> Result<A, AnyError>,
    ) -> Result<Comparison<A>, CompareError> {
        let mut run_once = |mode| {
            let mut lazy = prepare(mode)?;
            let started = Instant::now();
            let answer = std::hint::black_box(program(&mut lazy))?;
            Ok((started.elapsed(), answer, lazy.read_stats()))
        };
        let mut expected = None;
        let mut runs = MODES.map(|_| (Vec::new(), Stats::default()));
        for round in 0..self.rounds {
            // Each mode goes first in its turn.
            for at in (0..MODES.len()).map(|turn| (round + turn) % MODES.len()) {
                let mode = MODES[at];
                let (time, answer, stats) =
                    run_once(mode).map_err(|source| CompareError::Failed { mode, source })?;
                runs[at].0.push(time);
                runs[at].1 = stats;
                match &expected {
                    None => expected = Some(answer),
                    Some(strict) if *strict == answer => {}
                    Some(strict) => {
                        return Err(CompareError::Disagreed {
                            mode,
                            strict: abbreviate(strict),
                            found: abbreviate(&answer),
                        });
                    }
                }
            }
        }
        let strict = runs[0].0.clone();
        let timings = MODES
            .into_iter()
            .zip(runs)
            .map(|(mode, (times, stats))| Timing::new(mode, times, &strict, stats));
        Ok(Comparison {
            answer: expected.expect("there is at least one round"),
            timings: timings.collect(),
        })
    }
}

impl Default for Compare {
    fn default() -> Self {
        Self::new()
    }
}

/// What [`Compare::run`] found. `Display` gives a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison<A> {
    /// The answer, which was the same every time.
    pub answer: A,
    /// One for each mode.
    pub timings: Vec<Timing>,
}

impl<A> Comparison<A> {
    /// The figures for one mode.
    #[must_use]
    pub fn timing(&self, mode: Mode) -> &Timing {
        self.timings.iter().find(|timing| timing.mode == mode).expect("every mode is timed")
    }
}

/// How one mode did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// The mode.
    pub mode: Mode,
    /// The time of each round.
    pub times: Vec<Duration>,
    /// Their median.
    pub median: Duration,
    /// The median, over the rounds, of the strict time divided by this mode's.
    pub speedup: f64,
    /// The least and the greatest of those ratios.
    pub spread: (f64, f64),
    /// The counters after its last round.
    pub stats: Stats,
}

impl Timing {
    fn new(mode: Mode, times: Vec<Duration>, strict: &[Duration], stats: Stats) -> Self {
        let tick = Duration::from_nanos(1);
        let ratio = |(&strict, &own): (&Duration, &Duration)| {
            strict.max(tick).div_duration_f64(own.max(tick))
        };
        let mut ratios: Vec<f64> = strict.iter().zip(&times).map(ratio).collect();
        shared_sort::sort_by(&mut ratios, f64::total_cmp);
        let middle = times.len() / 2;
        let mut sorted = times.clone();
        shared_sort::sort_by(&mut sorted, Duration::cmp);
        Self {
            mode,
            times,
            median: sorted[middle],
            speedup: ratios[middle],
            spread: (ratios[0], ratios[ratios.len() - 1]),
            stats,
        }
    }
}

impl<A> fmt::Display for Comparison<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.timings.iter().map(
            |Timing { mode, median, speedup, spread: (least, most), stats, .. }| {
                let (time, speedup, spread) = (
                    format!("{median:.2?}"),
                    format!("{speedup:.2}×"),
                    format!("{least:.2}–{most:.2}"),
                );
                let [ran, merged, skipped] =
                    [stats.ran(), stats.merged, stats.avoided() - stats.merged]
                        .map(|n| n.to_string());
                [mode.to_string(), time, speedup, spread, ran, merged, skipped]
            },
        );
        write_table(f, 1, ["mode", "time", "speed-up", "spread", "ran", "merged", "skipped"], rows)
    }
}

/// Why [`Compare::run`] has no figures.
#[derive(Debug)]
#[non_exhaustive]
pub enum CompareError {
    /// One of the closures returned an error.
    #[non_exhaustive]
    Failed {
        /// The mode that was running.
        mode: Mode,
        /// The error.
        source: Box<dyn Error + Send + Sync>,
    },
    /// The answers differ: a rule is false, or the program is not repeatable.
    #[non_exhaustive]
    Disagreed {
        /// The mode that was running.
        mode: Mode,
        /// The start of the first strict answer.
        strict: String,
        /// The start of this mode's.
        found: String,
    },
}

impl fmt::Display for CompareError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed { mode, source } => {
                write!(f, "the program failed in {mode} mode: {source}")
            }
            Self::Disagreed { mode, strict, found } => {
                write!(
                    f,
                    "the first strict run answered {strict}, but a {mode} run answered {found}"
                )
            }
        }
    }
}

impl Error for CompareError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Failed { source, .. } => Some(&**source),
            Self::Disagreed { .. } => None,
        }
    }
}
