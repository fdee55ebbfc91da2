//! What a step of a sort can be, and what it leaves.

use std::ops::Range;

use super::aim::{Aim, End};
use super::sortable::{Moves, Sortable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::array) enum Step {
    Sort,
    /// One partition.
    Cut(Aim),
    /// As many partitions as put these ranks in their places.
    Select(Range<usize>),
    /// Swaps these ranks into their places and moves nothing else; or if that fails, one partition.
    Pick(Range<usize>, Aim),
}

pub(in crate::array) struct Progress {
    /// The elements that are in their final places. The parts before and after still need sorting,
    /// each on its own.
    pub placed: Range<usize>,
    pub displaced: Option<Displaced>,
    /// Whether those parts must first be given the elements that belong to each.
    pub is_mixed: bool,
}

/// Elements that gave up their places at one end to a page, and took those that it came from. They
/// must go back before the rest is sorted, or its ties would be out of order.
#[derive(Clone)]
pub(in crate::array) struct Displaced {
    pub home: End,
    /// Ascending, and counted from the start of the rest.
    pub places: Box<[usize]>,
}

impl Progress {
    pub fn placed(placed: Range<usize>) -> Self {
        Self { placed, displaced: None, is_mixed: false }
    }

    /// Leaves nothing displaced.
    pub fn restore(&mut self, elements: &mut dyn Sortable) {
        if let Some(displaced) = self.displaced.take() {
            let rest = match displaced.home {
                End::Front => self.placed.end..elements.len(),
                End::Back => 0..self.placed.start,
            };
            displaced.restore(elements.moves(), rest);
        }
    }
}

impl Displaced {
    pub fn restore(&self, moves: &mut dyn Moves, rest: Range<usize>) {
        moves.collect(rest, &self.places, self.home);
    }
}
