//! A pending QSort, apart from its order and its range.

use std::ops::Range;

use super::backlog::{Backlog, Piece, contains};
use super::plan::History;
use crate::array::sort::{Displaced, Kernel};

/// Sorts of fewer elements are strict, unless set otherwise. A cut costs about a microsecond of
/// sampling and bookkeeping, which is what sorting a few hundred numbers does.
pub(in crate::array) const DEFAULT_THRESHOLD: usize = 1000;

/// What all the pieces of one sort have in common.
#[derive(Clone, Copy)]
pub(in crate::array) struct Settings {
    pub is_stable: bool,
    /// Whether ties that an earlier sort has shown must stay where they are, if the orders agree.
    pub keeps_ties: bool,
    /// Whether a read may leave the elements on its two sides mixed.
    pub may_pick: bool,
    pub threshold: usize,
    pub kernel: Kernel,
}

impl Settings {
    pub fn new(is_stable: bool) -> Self {
        Self {
            is_stable,
            keeps_ties: false,
            may_pick: false,
            threshold: DEFAULT_THRESHOLD,
            kernel: Kernel::default(),
        }
    }
}

#[derive(Clone)]
pub(in crate::array) struct QSort {
    pub settings: Settings,
    pub history: History,
    /// With one, it may take for granted what that says.
    pub backlog: Option<Backlog>,
    /// What taking pages has left displaced, in ranges of the array that do not overlap.
    pub displaced: Vec<(Range<usize>, Displaced)>,
}

impl QSort {
    pub fn new(settings: Settings, backlog: Option<Backlog>) -> Self {
        Self { settings, history: History::default(), backlog, displaced: Vec::new() }
    }

    pub fn is_strict(&self, len: usize) -> bool {
        !self.history.is_started() && len < self.settings.threshold.max(2)
    }

    /// Takes over an earlier sort in the same order, if this has a backlog that it can join. This one
    /// begins at `start`. `older` is `None` for a bubble sort.
    pub fn take_over(
        &mut self,
        start: usize,
        older: Option<&mut Self>,
        older_range: Range<usize>,
    ) -> bool {
        let Some(backlog) = &mut self.backlog else { return false };
        let sorted = start..backlog.old_end;
        if backlog.is_full() || !contains(&sorted, &older_range) {
            return false;
        }
        let (history, older_backlog) = match older {
            Some(older) => (older.history, &mut older.backlog),
            None => (History::default(), &mut None),
        };
        if older_range == sorted && !history.is_started() {
            self.backlog = older_backlog.take();
        } else if let Some(older_backlog) = older_backlog
            && older_backlog.old_end == older_range.end
        {
            backlog.take_pieces(older_backlog);
        } else {
            backlog.add(Piece { range: older_range, history });
        }
        true
    }

    /// Whether this makes an earlier rearrangement of some of its elements pointless, whatever order
    /// that was in. `older` is that, if it is a QSort.
    pub fn supersedes(&mut self, older: Option<&Self>) -> bool {
        if self.settings.is_stable || self.backlog.is_some() {
            return false;
        }
        if let Some(Self { settings, history, backlog: None, displaced }) = older
            && !history.is_started()
            && displaced.is_empty()
        {
            self.settings.keeps_ties &= settings.keeps_ties || settings.is_stable;
            return true;
        }
        !self.settings.keeps_ties
    }
}
