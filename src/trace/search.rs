//! The terms of a search through the index.

use std::ops::ControlFlow;

use super::arena::Id;
use crate::footprint::Area;

/// An entry's position as a number: smaller is older. Never `0` or `Age::MAX`.
pub(crate) type Age = u64;

/// An access that conflicts with the one searched for.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub entry: Id,
    pub age: Age,
    pub area: Area,
}

/// Which entries a search wants. The visitor may narrow it as it goes.
pub(super) struct Search {
    pub newer_than: Age,
    pub older_than: Age,
    /// Which end of each queue to start from. Hits from different queues come in no order.
    pub newest_first: bool,
    /// How many more steps may find nothing before the search is given up.
    pub patience: usize,
    /// A queue node known to be too new, or `NIL`. A search of its queue can start there.
    pub resume_at: Id,
}

/// Why a search ended early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Found(Id),
    GaveUp,
}

pub(super) type Flow = ControlFlow<Stop>;

pub(super) const GO_ON: Flow = ControlFlow::Continue(());

impl Search {
    #[inline]
    pub fn wants(&self, age: Age) -> bool {
        self.newer_than < age && age < self.older_than
    }

    /// Counts a step that found nothing.
    #[inline]
    pub fn miss(&mut self) -> Flow {
        if self.patience == 0 {
            return ControlFlow::Break(Stop::GaveUp);
        }
        self.patience -= 1;
        GO_ON
    }
}
