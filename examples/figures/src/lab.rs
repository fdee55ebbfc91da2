//! Timing programs against a baseline.

use std::hint::black_box;
use std::time::Instant;

use indicatif::ProgressBar;

use crate::chart::Series;

/// A name, and a program that consumes an input.
pub type Runner<'a, I> = (&'static str, &'a dyn Fn(I));

pub struct Lab {
    /// Shortens every sweep, to try the drawing.
    pub is_quick: bool,
    pub progress: ProgressBar,
}

impl Lab {
    /// For each `x`: the median, over `trials` inputs, of each runner's speed over the baseline's.
    /// `inputs(x, trial)` gives a batch, so that a short program can be timed many times over.
    pub fn sweep<I>(
        &self,
        xs: impl IntoIterator<Item = f64>,
        trials: u64,
        inputs: impl Fn(f64, u64) -> Vec<I>,
        baseline: &dyn Fn(I),
        runners: &[Runner<'_, I>],
    ) -> Vec<Series> {
        let xs: Vec<f64> =
            xs.into_iter().take(if self.is_quick { 3 } else { usize::MAX }).collect();
        self.progress.reset();
        self.progress.set_length(xs.len() as u64 * trials);
        let mut series: Vec<_> =
            runners.iter().map(|&(name, _)| Series { name, points: Vec::new() }).collect();
        for x in xs {
            let mut ratios = vec![Vec::new(); runners.len()];
            for trial in 0..trials {
                let time = |program: &dyn Fn(I)| {
                    let (batch, started) = (inputs(x, trial), Instant::now());
                    batch.into_iter().for_each(|input| program(black_box(input)));
                    started.elapsed()
                };
                let base = time(baseline);
                ratios.iter_mut().zip(runners).for_each(|(ratios, (_, program))| {
                    ratios.push(base.div_duration_f64(time(program)))
                });
                self.progress.inc(1);
            }
            for (series, mut ratios) in series.iter_mut().zip(ratios) {
                ratios.sort_by(f64::total_cmp);
                series.points.push((x, ratios[ratios.len() / 2]));
            }
        }
        series
    }
}

pub fn powers_of_ten(exponents: std::ops::RangeInclusive<i32>) -> impl Iterator<Item = f64> {
    exponents.map(|exponent| 10_f64.powi(exponent))
}
