//! Races our code against its peers under criterion, and ends with a table of ratios and targets.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

#[derive(Clone, Copy)]
pub enum Target {
    /// At least this many times the peer's speed.
    Speed(f64),
    /// At most this many times the peer's time.
    Time(f64),
    None,
}

pub struct Board {
    criterion: Criterion,
    rows: Vec<String>,
}

impl Board {
    pub fn new() -> Self {
        let criterion = Criterion::default()
            .sample_size(10)
            .nresamples(2000)
            .warm_up_time(Duration::from_millis(50))
            .measurement_time(Duration::from_millis(200))
            .configure_from_args();
        Self { criterion, rows: Vec::new() }
    }

    /// Times our side. Only `work` is timed: not `setup`, nor dropping what `work` returns.
    pub fn race<'r, I: 'r, O: 'r>(
        &'r mut self,
        name: &str,
        setup: impl FnMut() -> I + 'r,
        work: impl FnMut(I) -> O + 'r,
    ) -> Race<'r> {
        let mut ours = timer(setup, work);
        let is_chosen = self.bench(name, "lazy-effects", &mut ours);
        Race { board: self, name: name.to_owned(), ours: is_chosen.then(|| Box::new(ours) as _) }
    }

    /// Adds a figure that is counted and not timed.
    pub fn count(&mut self, name: &str, figure: String, target: &str) {
        self.rows.push(format!("| {name} | {figure} | | | {target} |"));
    }

    /// `false` if the command line filters it out.
    fn bench(&mut self, race: &str, runner: &str, mut time_once: impl FnMut() -> Duration) -> bool {
        let mut is_chosen = false;
        let mut group = self.criterion.benchmark_group(race);
        group.sampling_mode(SamplingMode::Flat).bench_function(runner, |bencher| {
            is_chosen = true;
            bencher.iter_custom(|count| (0..count).map(|_| time_once()).sum());
        });
        is_chosen
    }

    pub fn finish(self) {
        self.criterion.final_summary();
        println!(
            "\n| Work | Ours | Peer | Ratio | Target |\n|---|--:|---|--:|---|\n{}",
            self.rows.join("\n")
        );
    }
}

fn timer<I, O>(
    mut setup: impl FnMut() -> I,
    mut work: impl FnMut(I) -> O,
) -> impl FnMut() -> Duration {
    move || {
        let input = black_box(setup());
        let started = Instant::now();
        let _output = black_box(work(input));
        started.elapsed()
    }
}

fn median<T: PartialOrd>(values: impl Iterator<Item = T>) -> T {
    let mut values: Vec<T> = values.collect();
    values.sort_by(|a, b| a.partial_cmp(b).expect("times are numbers"));
    values.swap_remove(values.len() / 2)
}

pub struct Race<'r> {
    board: &'r mut Board,
    name: String,
    ours: Option<Box<dyn FnMut() -> Duration + 'r>>,
}

impl Race<'_> {
    /// Criterion times one side after the other, and a shared machine changes speed meanwhile.
    /// So the ratio is the median over further runs in which the two take turns.
    pub fn against<I, O>(
        mut self,
        peer: &str,
        target: Target,
        setup: impl FnMut() -> I,
        work: impl FnMut(I) -> O,
    ) -> Self {
        let mut theirs = timer(setup, work);
        if let (true, Some(ours)) =
            (self.board.bench(&self.name, peer, &mut theirs), &mut self.ours)
        {
            let (started, mut pairs) = (Instant::now(), Vec::new());
            while pairs.len() < 9 || started.elapsed() < Duration::from_millis(500) {
                pairs.push((ours(), theirs()));
            }
            let speed = median(pairs.iter().map(|&(ours, theirs)| theirs.div_duration_f64(ours)));
            let (ours, theirs) =
                (median(pairs.iter().map(|pair| pair.0)), median(pairs.iter().map(|pair| pair.1)));
            let verdict = |is_met| if is_met { "met" } else { "**missed**" };
            let (ratio, target) = match target {
                Target::Speed(least) => (
                    format!("{speed:.2}× speed"),
                    format!("≥ {least}×: {}", verdict(speed >= least)),
                ),
                Target::Time(most) => (
                    format!("{:.2}× time", 1.0 / speed),
                    format!("≤ {most}×: {}", verdict(1.0 / speed <= most)),
                ),
                Target::None => (format!("{speed:.2}× speed"), String::new()),
            };
            self.board.rows.push(format!(
                "| {} | {ours:.2?} | {peer}: {theirs:.2?} | {ratio} | {target} |",
                self.name
            ));
        }
        self
    }
}
