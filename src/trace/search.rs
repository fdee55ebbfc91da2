//! The terms of a search through the index.

use std::ops::ControlFlow;

use super::entry::{Age, EntryId};
use crate::footprint::Area;

/// An access that conflicts with the one searched for.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub entry: EntryId,
    pub age: Age,
    pub area: Area,
}

/// Which entries a search wants. The visitor may narrow it as it goes.
pub(super) struct Search {
    pub newer_than: Age,
    pub older_than: Age,
    /// Which end of each queue to start from. Hits from different places come in no order.
    pub newest_first: bool,
    /// How many more steps may find nothing before the search is given up.
    pub patience: usize,
    /// An entry known to be too new. A search of one of its queues can start there.
    pub resume_at: Option<EntryId>,
}

/// Why a search ended early.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Found(EntryId),
    GaveUp,
}

pub(super) type Flow = ControlFlow<Stop>;

pub(super) const GO_ON: Flow = ControlFlow::Continue(());

/// Is shown each hit, and perhaps some of them twice.
pub(super) type Visitor<'a> = dyn FnMut(&mut Search, Hit) -> Flow + 'a;

impl Search {
    pub fn wants(&self, age: Age) -> bool {
        self.wants_some_of(age, age)
    }

    pub fn wants_some_of(&self, oldest: Age, newest: Age) -> bool {
        self.newer_than < newest && oldest < self.older_than
    }

    /// Uses up patience for a step that found nothing.
    pub fn miss(&mut self) -> Flow {
        if self.patience == 0 {
            return ControlFlow::Break(Stop::GaveUp);
        }
        self.patience -= 1;
        GO_ON
    }
}
