//! What a step of a sort can be, and what it leaves.

use std::cmp::Ordering;
use std::ops::Range;

use super::generic::collect;
use super::generic::{Aim, End};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::array) enum Step {
    Sort,
    /// One partition.
    Cut(Aim),
    /// As many partitions as put these ranks in their places.
    Select(Range<usize>),
    /// Swaps these ranks into their places and moves nothing else; or if that fails, one partition.
    Pick(Range<usize>, Aim),
    /// One pass of bubble sort, from right to left.
    Bubble,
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

impl From<Range<usize>> for Progress {
    fn from(placed: Range<usize>) -> Self {
        Self { placed, displaced: None, is_mixed: false }
    }
}

impl Progress {
    /// Leaves nothing displaced, and returns what is placed.
    pub fn tidy<T>(self, v: &mut [T]) -> Range<usize> {
        if let Some(displaced) = &self.displaced {
            displaced.restore(match displaced.home {
                End::Front => &mut v[self.placed.end..],
                End::Back => &mut v[..self.placed.start],
            });
        }
        self.placed
    }
}

impl Displaced {
    pub fn restore<T>(&self, rest: &mut [T]) {
        collect(rest, &self.places, self.home);
    }
}

pub(in crate::array) fn bubble<T>(
    v: &mut [T],
    cmp: &mut impl FnMut(&T, &T) -> Ordering,
) -> Range<usize> {
    for at in (1..v.len()).rev() {
        if cmp(&v[at], &v[at - 1]).is_lt() {
            v.swap(at, at - 1);
        }
    }
    0..v.len().min(1)
}
