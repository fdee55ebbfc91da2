//! What a step of a sort can be, and what it leaves.

use std::ops::Range;

use super::aim::{Aim, End};
use super::displaced::Displaced;
use super::sortable::Sortable;

/// How many elements [`Step::First`] puts in their places, at least.
pub(in crate::array) const FIRST_FEW: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::array) enum Step {
    Sort,
    /// One partition.
    Cut(Aim),
    /// Puts the first few in their places, in one pass over their keys; or if that fails, one partition.
    First(Aim),
    /// As many partitions as put these ranks in their places.
    Select(Range<usize>),
    /// Swaps these ranks into their places and moves nothing else; or if that fails, one partition.
    Pick(Range<usize>, Aim),
}

pub(in crate::array) struct Progress {
    /// The elements that are in their final places. The parts before and after still need sorting,
    /// each on its own.
    pub placed: Range<usize>,
    /// The end that a page was taken to, and what is displaced in the rest.
    pub displaced: Option<(End, Displaced)>,
    /// Whether those parts must first be given the elements that belong to each.
    pub is_mixed: bool,
}

impl Progress {
    pub fn placed(placed: Range<usize>) -> Self {
        Self { placed, displaced: None, is_mixed: false }
    }

    /// Leaves nothing displaced.
    pub fn restore(&mut self, elements: &mut dyn Sortable) {
        if let Some((page_end, displaced)) = self.displaced.take() {
            let rest = match page_end {
                End::Front => self.placed.end..elements.len(),
                End::Back => 0..self.placed.start,
            };
            displaced.restore(elements.moves(), rest);
        }
    }
}
