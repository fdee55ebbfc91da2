//! Cutting a field in one dimension or in two, as its type says.

use std::ops::Range;

use crate::footprint::{Footprint, split_range, split_rect};

#[diagnostic::on_unimplemented(
    message = "an operation cannot be split along `{Self}`",
    label = "name a `Range<usize>`, or two of them for rows and columns"
)]
pub trait Cut: Sized {
    fn cut(&self, effect: &Footprint, demand: &Footprint) -> Vec<Self>;
}

impl Cut for Range<usize> {
    #[inline]
    fn cut(&self, effect: &Footprint, demand: &Footprint) -> Vec<Self> {
        split_range(self.clone(), effect, demand)
    }
}

impl Cut for (Range<usize>, Range<usize>) {
    #[inline]
    fn cut(&self, effect: &Footprint, demand: &Footprint) -> Vec<Self> {
        split_rect(self.0.clone(), self.1.clone(), effect, demand)
    }
}
