use std::convert::Infallible;
use std::ops::Range;

use lazy_effects::share::Cells;
use lazy_effects::{Context, Eval, Footprint, Reified, Resource};

pub const SAMPLES: Resource = Resource::new(0);

/// Squares some samples, and returns their sum.
#[derive(Clone, Debug)]
pub struct Square(pub Range<usize>);

impl Reified for Square {
    fn effect(&self) -> Footprint {
        Footprint::none().writes(SAMPLES, self.0.clone())
    }
}

impl Eval for Square {
    type State = Cells<'static, u64>;
    type Output = u64;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<u64, Infallible> {
        let samples = cx.state().range_mut(self.0);
        samples.iter_mut().for_each(|sample| *sample = sample.wrapping_pow(2));
        Ok(samples.iter().sum())
    }
}
