//! Keeping the pending sorts across an edit.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use super::array_core::Core;
use crate::array::op::{ArrayOp, ELEMENTS};
use crate::{Footprint, Reified};

/// Finding more than this many ranks one by one takes longer than finishing the sort.
const MAX_UNSEEN_EDITS: usize = 32;

impl<'a, T> Core<'a, T> {
    /// Makes ready for the elements from `start` on to move, by taking their pending sorts out of the
    /// runtime. Other work there is done. No operation may reach across `start`. The sorts are for
    /// [`put_back`](Self::put_back).
    #[track_caller]
    pub fn take_sorts_from(&mut self, start: usize) -> Vec<ArrayOp<'a, T>> {
        // Otherwise a pending write would stand in the way of the sorts before it.
        for stray in self.sorted.strays_from(start) {
            self.cut_at(stray);
        }
        let moving = writing(start..self.cells().len());
        let mut sorts = Vec::new();
        while let Some(sort) = self.runtime.withdraw(&moving, |op, _| op.may_shift()) {
            sorts.push(sort);
        }
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| _ = self.force(&moving))) {
            self.put_back(sorts, 0);
            panic::resume_unwind(payload);
        }
        sorts
    }

    /// Submits withdrawn sorts, given newest first, for elements that have moved by so many places.
    #[track_caller]
    pub fn put_back(&mut self, mut sorts: Vec<ArrayOp<'a, T>>, moved_by: isize) {
        while let Some(mut sort) = sorts.pop() {
            sort.shift(moved_by);
            self.submit(sort);
        }
    }

    /// A write to an element that nobody has read waits for the sort under it, and so keeps a later sort
    /// from taking that over. If `read` needs such a sort, this runs the writes first, each of which cuts
    /// the earlier sort as a read would, and then offers the later one again.
    #[cold]
    #[track_caller]
    pub fn run_unseen_edits(&mut self, read: &Footprint) {
        let follows_edits = |op: &ArrayOp<'a, T>| !op.strays().is_empty();
        let Some(first) = self.runtime.pending_ops().position(follows_edits) else {
            self.has_unseen_edits = false;
            return;
        };
        let is_needed = |op: &ArrayOp<'a, T>| follows_edits(op) && op.effect().conflicts_with(read);
        if self.runtime.has_failures() || !self.runtime.pending_ops().any(is_needed) {
            return;
        }
        self.has_unseen_edits = false;

        let all = writing(0..self.cells().len());
        let mut later = Vec::new();
        while self.runtime.pending() > first
            && let Some(op) = self.runtime.withdraw(&all, |_, _| true)
        {
            later.push(op);
        }
        let mut outcome = Ok(());
        while let Some(op) = later.pop() {
            if outcome.is_ok() {
                outcome = panic::catch_unwind(AssertUnwindSafe(|| self.cut_at_unseen(op.strays())));
            }
            self.submit(op);
        }
        outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
    }

    #[track_caller]
    fn cut_at_unseen(&mut self, strays: &[usize]) {
        if strays.iter().filter(|&&at| !self.is_settled(at..at + 1)).count() <= MAX_UNSEEN_EDITS {
            for &stray in strays {
                self.force(&writing(stray..stray + 1));
            }
        }
    }
}

fn writing(range: Range<usize>) -> Footprint {
    Footprint::none().writes(ELEMENTS, range)
}
