//! When delaying pays: independent operations of a given cost, of which a given share is read.

use std::convert::Infallible;
use std::hint::black_box;
use std::time::{Duration, Instant};

use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource};

use crate::chart::Panel;
use crate::lab::Lab;

const CELLS: Resource = Resource::new(0);
const OPERATIONS: usize = 1000;

#[derive(Debug)]
struct Compute {
    at: usize,
    rounds: u64,
}

fn spin(rounds: u64) -> u64 {
    (0..rounds).fold(1, |x: u64, round| black_box(x.wrapping_mul(31) ^ round))
}

impl Reified for Compute {
    fn effect(&self) -> Footprint {
        Footprint::none().writes(CELLS, self.at..=self.at)
    }
}

impl Eval for Compute {
    type State = Vec<u64>;
    type Output = ();
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<(), Infallible> {
        cx.state()[self.at] = spin(self.rounds);
        Ok(())
    }
}

fn lazily(rounds: u64, percent: f64) {
    let mut rt = LazyRuntime::new(vec![0; OPERATIONS]);
    (0..OPERATIONS).for_each(|at| rt.submit(Compute { at, rounds }).expect("nothing runs yet"));
    for at in 0..(OPERATIONS as f64 * percent / 100.0) as usize {
        black_box(
            rt.state_for(&Footprint::none().reads(CELLS, at..=at)).expect("nothing can fail")[at],
        );
    }
    rt.discard();
}

pub fn by_share_and_cost(lab: &Lab) -> Vec<Panel> {
    const SAMPLE: u64 = 50_000_000;
    let started = Instant::now();
    spin(SAMPLE);
    let sample_time = started.elapsed();
    let costs = [
        ("100 µs an operation", 100_000),
        ("10 µs", 10_000),
        ("1 µs", 1000),
        ("100 ns", 100),
        ("10 ns", 10),
    ];
    let series = costs.into_iter().flat_map(|(name, nanos)| {
        let rounds = (SAMPLE as f64 * Duration::from_nanos(nanos).div_duration_f64(sample_time))
            .ceil() as u64;
        let directly =
            |_| drop(black_box((0..OPERATIONS).map(|_| spin(rounds)).collect::<Vec<_>>()));
        let shares = [1.0, 3.0, 10.0, 30.0, 50.0, 70.0, 100.0];
        lab.sweep(
            shares,
            9,
            |percent, _| vec![percent],
            &directly,
            &[(name, &|percent| lazily(rounds, percent))],
        )
    });
    let (x_label, y_label) = ("share of the results that is read, %", "speed against plain calls");
    vec![Panel { title: "When laziness pays", x_label, y_label, series: series.collect() }]
}
