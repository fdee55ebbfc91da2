//! Races our code against its peers under criterion, and ends with a table of ratios and targets.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::hint::black_box;
use std::time::{Duration, Instant};
use std::{env, process};

use criterion::{Criterion, SamplingMode};
use lazy_effects::array::Kernel;

/// AVX2 if there is one, since most processors have no better.
pub fn usual_kernel() -> Kernel {
    Kernel::available().take(2).last().unwrap_or(Kernel::Portable)
}

#[derive(Clone, Copy)]
pub enum Target {
    /// At least this many times the peer's speed.
    Speed(f64),
    /// At most this many times the peer's time.
    Time(f64),
    None,
}

/// The target of a figure that is counted and not timed.
#[derive(Clone, Copy)]
pub enum Count {
    AtMost(f64),
    Exactly(f64),
}

pub struct Board {
    criterion: Criterion,
    rows: Vec<String>,
    missed: Vec<String>,
}

impl Board {
    pub fn new() -> Self {
        let criterion = Criterion::default()
            .sample_size(10)
            .nresamples(2000)
            .warm_up_time(Duration::from_millis(50))
            .measurement_time(Duration::from_millis(300))
            .configure_from_args();
        Self { criterion, rows: Vec::new(), missed: Vec::new() }
    }

    /// Enters our side. Only `work` is timed: not `setup`, nor dropping what `work` returns.
    pub fn race<'r, I: 'r, O: 'r>(
        &'r mut self,
        name: &str,
        setup: impl FnMut() -> I + 'r,
        work: impl FnMut(I) -> O + 'r,
    ) -> Race<'r> {
        let timers = vec![timer(setup, work)];
        Race { board: self, name: name.to_owned(), timers, peers: Vec::new() }
    }

    /// Adds a figure that is counted and not timed. `unit` is printed straight after it.
    pub fn count(&mut self, name: &str, figure: f64, unit: &str, target: Count) {
        let (target, is_met) = match target {
            Count::AtMost(most) => (format!("≤ {most}"), figure <= most),
            Count::Exactly(wanted) => (format!("= {wanted}"), figure == wanted),
        };
        let verdict = self.judge(name, is_met);
        let rounded = (figure * 100.0).round() / 100.0;
        self.rows.push(format!("| {name} | {rounded}{unit} | | | {target}: {verdict} |"));
    }

    /// Prints the table, and then exits with a failure if a target was missed.
    pub fn finish(self) {
        self.criterion.final_summary();
        if !is_measuring() {
            return;
        }
        println!("\n| Work | Ours | Peer | Ratio | Target |\n|---|--:|---|--:|---|");
        println!("{}", self.rows.join("\n"));
        if !self.missed.is_empty() {
            eprintln!("\nThese missed their targets:\n- {}", self.missed.join("\n- "));
            process::exit(1);
        }
    }

    /// `seconds` has our time and the peer's, for each sample.
    fn compare(&mut self, race: &str, peer: &str, target: Target, seconds: &[(f64, f64)]) {
        let ours = Duration::from_secs_f64(median(seconds.iter().map(|pair| pair.0)));
        let theirs = Duration::from_secs_f64(median(seconds.iter().map(|pair| pair.1)));
        let speed = median(seconds.iter().map(|(ours, theirs)| theirs / ours));
        let time = 1.0 / speed;
        let ratio = match target {
            Target::Time(_) => format!("{time:.2}× time"),
            Target::Speed(_) | Target::None => format!("{speed:.2}× speed"),
        };
        let name = format!("{race}, against {peer}");
        let target = match target {
            Target::Speed(least) => format!("≥ {least}×: {}", self.judge(&name, speed >= least)),
            Target::Time(most) => format!("≤ {most}×: {}", self.judge(&name, time <= most)),
            Target::None => String::new(),
        };
        self.rows
            .push(format!("| {race} | {ours:.2?} | {peer}: {theirs:.2?} | {ratio} | {target} |"));
    }

    fn judge(&mut self, name: &str, is_met: bool) -> &'static str {
        if is_met {
            return "met";
        }
        self.missed.push(name.to_owned());
        "**missed**"
    }
}

/// Runs one side once, and says how long its work took.
type Timer<'r> = Box<dyn FnMut() -> Duration + 'r>;

fn timer<'r, I: 'r, O: 'r>(
    mut setup: impl FnMut() -> I + 'r,
    mut work: impl FnMut(I) -> O + 'r,
) -> Timer<'r> {
    Box::new(move || {
        let input = black_box(setup());
        let started = Instant::now();
        let _output = black_box(work(input));
        started.elapsed()
    })
}

#[must_use = "nothing is timed until `run`"]
pub struct Race<'r> {
    board: &'r mut Board,
    name: String,
    /// Ours, and then one for each peer.
    timers: Vec<Timer<'r>>,
    peers: Vec<(String, Target)>,
}

impl<'r> Race<'r> {
    /// Enters a peer. Here too, only `work` is timed.
    pub fn against<I: 'r, O: 'r>(
        mut self,
        peer: &str,
        target: Target,
        setup: impl FnMut() -> I + 'r,
        work: impl FnMut(I) -> O + 'r,
    ) -> Self {
        self.timers.push(timer(setup, work));
        self.peers.push((peer.to_owned(), target));
        self
    }

    /// A shared machine changes speed, so all sides take turns within one criterion benchmark.
    /// Criterion reports our side, and the table has the ratios of the same samples.
    pub fn run(self) {
        let Self { board, name, mut timers, peers } = self;
        let mut batches = Vec::new();
        let mut group = board.criterion.benchmark_group(&name);
        group.sampling_mode(SamplingMode::Flat).bench_function("lazy-effects", |bencher| {
            bencher.iter_custom(|turns| {
                let batch = Batch::take_turns(&mut timers, turns);
                let ours = batch.totals[0];
                batches.push(batch);
                ours
            });
        });
        group.finish();

        let samples = without_warm_up(&batches);
        if samples.is_empty() {
            return;
        }
        for (side, (peer, target)) in (1..).zip(peers) {
            let seconds = samples.iter().map(|sample| (sample.seconds(0), sample.seconds(side)));
            board.compare(&name, &peer, target, &Vec::from_iter(seconds));
        }
    }
}

/// The turns that criterion asked for at once: a sample, or a step of the warm-up.
struct Batch {
    turns: u64,
    /// For each side.
    totals: Vec<Duration>,
}

impl Batch {
    fn take_turns(timers: &mut [Timer<'_>], turns: u64) -> Self {
        let mut totals = vec![Duration::ZERO; timers.len()];
        for _ in 0..turns {
            for (total, timer) in totals.iter_mut().zip(&mut *timers) {
                *total += timer();
            }
        }
        Self { turns, totals }
    }

    /// For one turn.
    fn seconds(&self, side: usize) -> f64 {
        self.totals[side].as_secs_f64() / self.turns as f64
    }
}

/// Criterion does not say where its warm-up ends. But that asks for 1, 2, 4 and so on turns, and a
/// sample, being shorter than the warm-up, does not continue the series.
fn without_warm_up(batches: &[Batch]) -> &[Batch] {
    if has_flag("--quick") {
        // Here it only doubles, and keeps the last two.
        return &batches[batches.len().saturating_sub(2)..];
    }
    let warm_up = batches.iter().zip(0..).take_while(|(batch, step)| batch.turns == 1 << step);
    &batches[warm_up.count()..]
}

/// Criterion keeps its mode private, so this reads the flags that decide it.
fn is_measuring() -> bool {
    has_flag("--bench") && !["--test", "--list", "--profile-time"].into_iter().any(has_flag)
}

fn has_flag(flag: &str) -> bool {
    env::args().any(|argument| argument.split('=').next() == Some(flag))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}
