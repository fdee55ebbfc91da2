//! When delaying pays: independent operations of a given cost, of which a given share is read.

use std::convert::Infallible;
use std::hint::black_box;
use std::time::Duration;

use lazy_effects::{Context, Eval, Footprint, LazyRuntime, Reified, Resource};

use crate::chart::Panel;
use crate::lab::Lab;
use crate::spin::{calibrate, spin};

const CELLS: Resource = Resource::new(0);
const OPERATIONS: usize = 1000;

#[derive(Debug)]
struct Compute {
    at: usize,
    rounds: u64,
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
    let rounds_for = calibrate();
    let costs = [
        ("100 µs an operation", 100_000),
        ("10 µs", 10_000),
        ("1 µs", 1000),
        ("100 ns", 100),
        ("10 ns", 10),
    ];
    let series = costs.into_iter().flat_map(|(name, nanos)| {
        let rounds = rounds_for(Duration::from_nanos(nanos));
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
