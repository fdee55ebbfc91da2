//! A pending QSort, apart from its order and its range.

use std::ops::Range;

use super::backlog::{Backlog, Piece, contains, shift};
use super::plan::History;
use crate::array::order::Signature;
use crate::array::sort::{Displaced, Kernel};

/// Sorts of fewer elements are strict, unless set otherwise. A cut costs about a microsecond of
/// sampling and bookkeeping, which is what sorting a few hundred numbers does.
const DEFAULT_THRESHOLD: usize = 1000;

/// Where every sort is to be lazy, a part of it is divided until it is under this share of the whole, or
/// under this many elements.
const LAZY_SHARE: usize = 8;
const LEAST_THRESHOLD: usize = 16;

/// What all the pieces of one sort have in common.
#[derive(Clone, Copy)]
pub(in crate::array) struct Settings {
    pub is_stable: bool,
    /// Whether ties that an earlier sort has shown must stay where they are, if the orders agree.
    pub keeps_ties: bool,
    /// Whether a read may leave the elements on its two sides mixed. A borrowed slice can be seen after
    /// `discard`, and is then expected to be partitioned around what was read.
    pub may_pick: bool,
    /// A shorter piece is not divided.
    pub threshold: usize,
    /// Whether a whole sort that is shorter runs at once.
    pub is_strict_when_short: bool,
    pub kernel: Kernel,
}

impl Settings {
    pub fn new(is_stable: bool) -> Self {
        Self {
            is_stable,
            keeps_ties: false,
            may_pick: false,
            threshold: DEFAULT_THRESHOLD,
            is_strict_when_short: true,
            kernel: Kernel::default(),
        }
    }

    /// Makes a sort of `len` elements lazy, however few that is.
    pub fn stay_lazy_on(&mut self, len: usize) {
        self.threshold = (len / LAZY_SHARE).clamp(LEAST_THRESHOLD, DEFAULT_THRESHOLD);
        self.is_strict_when_short = false;
    }
}

#[derive(Clone)]
pub(in crate::array) struct QSort {
    pub settings: Settings,
    pub history: History,
    /// With one, it may take for granted what that says.
    pub backlog: Option<Backlog>,
    /// An order that its whole range will have, once all earlier operations have run.
    pub follows: Option<Signature>,
    /// What taking pages has left displaced, in ranges of the array that do not overlap.
    pub displaced: Vec<(Range<usize>, Displaced)>,
    /// Whether it has absorbed a sort that was under way, and so may have shown elements.
    continues_another: bool,
}

impl QSort {
    pub fn new(settings: Settings, backlog: Option<Backlog>) -> Self {
        Self {
            settings,
            history: History::default(),
            backlog,
            follows: None,
            displaced: Vec::new(),
            continues_another: false,
        }
    }

    pub fn is_strict(&self, len: usize) -> bool {
        let is_short = self.settings.is_strict_when_short && len < self.settings.threshold;
        !self.history.is_started() && (is_short || len < 2)
    }

    /// That of its backlog.
    pub fn leading_columns(&self) -> Option<usize> {
        self.backlog.as_ref()?.leading_columns
    }

    /// Takes over an earlier sort, if this has a backlog that it can join. This one begins at `start`.
    /// The earlier one's order is the same, or the same in its `leading_columns`.
    pub fn take_over(
        &mut self,
        start: usize,
        older: &mut Self,
        older_range: &Range<usize>,
        leading_columns: Option<usize>,
    ) -> bool {
        let Some(backlog) = &mut self.backlog else { return false };
        let sorted = start..backlog.old_end;
        if backlog.is_full() || !contains(&sorted, older_range) || backlog.has_stray_in(older_range)
        {
            return false;
        }
        let may_take_strays = !backlog.has_piece_in(older_range)
            && older.backlog.as_ref().is_some_and(|it| it.leading_columns == leading_columns);
        let is_all_of_it = *older_range == sorted && !older.history.is_started();
        match &mut older.backlog {
            Some(inner) if inner.leading_columns.is_some() => {
                if !may_take_strays || !inner.is_worth_keeping(older_range) {
                    return false;
                }
                inner.make_new_strays(older_range.end);
                backlog.take_all_of(inner);
            }
            inner if is_all_of_it && leading_columns.is_none() => {
                self.backlog = inner.take();
                return true;
            }
            Some(inner)
                if inner.old_end == older_range.end
                    && inner.holds()
                    && (inner.strays.is_empty() || may_take_strays) =>
            {
                backlog.take_all_of(inner);
            }
            _ => backlog.add(Piece { range: older_range.clone(), history: older.history }),
        }
        backlog.leading_columns = leading_columns;
        true
    }

    /// Takes on what an earlier sort has left to be done before its elements may be compared for ties.
    pub fn inherit(&mut self, older: &mut Self) {
        self.continues_another |= older.continues_another || older.history.is_started();
        self.displaced.append(&mut older.displaced);
    }

    pub fn shift(&mut self, by: isize) {
        if let Some(backlog) = &mut self.backlog {
            backlog.shift(by);
        }
        for (range, _) in &mut self.displaced {
            shift(range, by);
        }
    }

    /// Whether this makes an earlier rearrangement of some of its elements pointless, whatever order
    /// that was in. `older` is that, if it is a QSort.
    pub fn supersedes(&mut self, older: Option<&Self>) -> bool {
        if self.settings.is_stable || self.backlog.is_some() {
            return false;
        }
        if let Some(Self { settings, history, backlog: None, continues_another: false, .. }) = older
            && !history.is_started()
        {
            self.settings.keeps_ties &= settings.keeps_ties || settings.is_stable;
            return true;
        }
        !self.settings.keeps_ties
    }
}
