//! Keeping the pending sorts across an edit.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use super::array_core::{BeforeRead, Core};
use crate::array::op::{ArrayOp, ELEMENTS};
use crate::{Footprint, Limits, Reified};

/// Finding more than this many ranks one by one takes longer than finishing the sort.
const MAX_UNSEEN_EDITS: usize = 32;

pub(super) struct UnseenEdits;

impl<'a, T> BeforeRead<'a, T> for UnseenEdits {
    fn run(&self, core: &mut Core<'a, T>, read: &Footprint) {
        let is_read =
            |range: &mut Range<usize>| read.span_within(ELEMENTS, range.clone()).is_some();
        if core.planner.unseen_edits.take_if(is_read).is_some() {
            core.run_unseen_edits(read);
        }
    }
}

impl<'a, T> Core<'a, T> {
    /// Makes ready for the elements from `start` on to move, by taking the operations on them out of the
    /// runtime. Those that cannot move with them are run. None may reach across `start`. The result is
    /// for [`put_back`](Self::put_back).
    #[track_caller]
    pub fn take_work_from(&mut self, start: usize) -> Vec<ArrayOp<'a, T>> {
        let moving = writing(start..self.cells().len());
        let mut work = Vec::new();
        // Running many writes once is cheaper than moving them at every edit.
        let mut writes = 0;
        while writes <= MAX_UNSEEN_EDITS
            && let Some(op) = self.runtime.withdraw(&moving, |op, _| op.may_shift())
        {
            writes += usize::from(op.order().is_none());
            work.push(op);
        }
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| _ = self.force(&moving))) {
            self.put_back(work, 0);
            panic::resume_unwind(payload);
        }
        work
    }

    /// Submits withdrawn operations, given newest first, for elements that have moved by so many places.
    #[track_caller]
    pub fn put_back(&mut self, mut work: Vec<ArrayOp<'a, T>>, moved_by: isize) {
        while let Some(mut op) = work.pop() {
            op.shift(moved_by);
            self.resubmit(op);
        }
    }

    /// Submits a withdrawn operation, and evicts nothing for it. If an eviction panicked, or a full trace
    /// refused the operation, those still to be put back would be lost.
    #[track_caller]
    fn resubmit(&mut self, op: ArrayOp<'a, T>) {
        /// Gives the limits back, even after a panic.
        struct Unlimited<'c, 'a, T>(&'c mut Core<'a, T>);

        impl<T> Drop for Unlimited<'_, '_, T> {
            fn drop(&mut self) {
                self.0.runtime.set_limits(self.0.limits);
            }
        }

        self.runtime.set_limits(Limits::new().entries(usize::MAX));
        Unlimited(self).0.submit(op);
    }

    /// A write to an element that nobody has read waits for the sort under it, and so keeps a later sort
    /// from taking that over. For each such sort that `read` needs, this runs the writes first, each of which
    /// cuts the earlier sort as a read would, and then offers the later one again.
    #[track_caller]
    fn run_unseen_edits(&mut self, read: &Footprint) {
        let is_needed =
            |op: &ArrayOp<'a, T>| !op.strays().is_empty() && op.effect().conflicts_with(read);
        let Some(first) = self.runtime.pending_ops().position(is_needed) else { return };
        if self.runtime.has_failures() {
            return;
        }

        let all = writing(0..self.cells().len());
        let mut later = Vec::new();
        while self.runtime.pending() > first
            && let Some(op) = self.runtime.withdraw(&all, |_, _| true)
        {
            later.push(op);
        }
        let mut outcome = Ok(());
        while let Some(op) = later.pop() {
            if outcome.is_ok() && is_needed(&op) {
                outcome = panic::catch_unwind(AssertUnwindSafe(|| self.cut_at_unseen(op.strays())));
            }
            self.resubmit(op);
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
