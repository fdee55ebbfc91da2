//! An array's runtime, with what is known of the work in it.
//!
//! `IntoLazyIter` calls `settle`, `cut_at` and `abandon` after it has moved elements out. So those must
//! look at no element.

use std::ops::Range;

use super::sorted_ranges::SortedRanges;
use crate::array::op::{ArrayOp, ELEMENTS, Settings};
use crate::array::order::Order;
use crate::share::Cells;
use crate::{Error, Footprint, LazyRuntime, Mode};

/// What `LazySlice`, `LazyVec` and their iterators all work through.
pub(super) struct Core<'a, T> {
    /// Operations are delayed by [`submit`](Self::submit) alone.
    pub runtime: LazyRuntime<ArrayOp<'a, T>>,
    pub sorted: SortedRanges<'a, T>,
    /// Elements known to be up to date.
    pub settled: Range<usize>,
    /// An element of the latest read.
    pub last_read: usize,
    /// How many sorts in a row were by closures that seemed to mean the order of the one before.
    pub lookalikes: u8,
    /// The range of the latest sort that waits behind a write, which may wait for an earlier sort.
    pub unseen_edits: Option<Range<usize>>,
    /// What each new sort starts from.
    pub settings: Settings,
    /// Whether nobody can see the elements before the work is done. A borrowed slice can be seen
    /// after `discard`, and is then expected to be partitioned around what was read.
    pub is_private: bool,
}

impl<'a, T> Core<'a, T> {
    #[track_caller]
    pub fn new(cells: Cells<'a, T>, mode: Mode) -> Self {
        Self {
            runtime: LazyRuntime::with_mode(cells, mode),
            sorted: SortedRanges::new(),
            settled: 0..0,
            last_read: 0,
            lookalikes: 0,
            unseen_edits: None,
            settings: Settings::new(true),
            is_private: false,
        }
    }

    /// One with no elements, to leave in the place of another.
    pub fn empty() -> Self {
        Self::new(Cells::new(ELEMENTS, Vec::new()), Mode::Lazy)
    }

    #[track_caller]
    pub fn submit(&mut self, op: ArrayOp<'a, T>) {
        assert!(!op.is_read(), "`IntoLazyIter` counts on there being no pending read");
        self.settled = 0..0;
        Error::or_panic(self.runtime.submit(op));
    }

    /// Runs what must run before `footprint` is used.
    #[track_caller]
    pub fn force(&mut self, footprint: &Footprint) -> &mut Cells<'a, T> {
        let is_needed =
            |range: &mut Range<usize>| footprint.span_within(ELEMENTS, range.clone()).is_some();
        if self.unseen_edits.take_if(is_needed).is_some() {
            self.run_unseen_edits(footprint);
        }
        Error::or_panic(self.runtime.state_for(footprint))
    }

    #[inline]
    pub fn cells(&self) -> &Cells<'a, T> {
        self.runtime.state_unforced()
    }

    /// The elements as they are now. This forces nothing.
    #[inline]
    pub fn cells_mut(&mut self) -> &mut Cells<'a, T> {
        Error::or_panic(self.runtime.state_for(&Footprint::none()))
    }

    /// Whether these elements are up to date.
    pub fn is_settled(&self, range: Range<usize>) -> bool {
        range.is_empty() || self.runtime.settled_around(ELEMENTS, range.start).end >= range.end
    }

    /// Brings element `at` up to date, and returns a range around it that is.
    #[inline(never)]
    #[track_caller]
    pub fn settle(&mut self, at: usize) -> Range<usize> {
        self.last_read = at;
        let mut settled = self.runtime.settled_around(ELEMENTS, at);
        if settled.is_empty() {
            self.force(&Footprint::none().reads(ELEMENTS, at..=at));
            settled = self.runtime.settled_around(ELEMENTS, at);
        }
        self.settled = settled.start..settled.end.min(self.cells().len());
        self.settled.clone()
    }

    /// Brings an element up to date, and leaves no operation that reaches across it. A mere read may
    /// leave one, which is cheaper unless more reads follow.
    #[track_caller]
    pub fn cut_at(&mut self, at: usize) {
        self.force(&Footprint::none().writes(ELEMENTS, at..=at));
        self.last_read = at;
    }

    /// Gives up the pending work on `range`, which no operation may reach out of. The work is gone even
    /// if the `Drop` of a value that it held panics.
    #[track_caller]
    pub fn abandon(&mut self, range: Range<usize>) {
        self.sorted.disturb(&range);
        self.runtime.discard_conflicting(&Footprint::none().writes(ELEMENTS, range));
    }

    /// Covers every pending sort whose comparator is tied to this thread.
    pub fn local_sorts(&self) -> Option<Range<usize>> {
        let local = self.runtime.pending_ops().filter(|op| op.order().is_some_and(Order::is_local));
        local.map(ArrayOp::range).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
    }

    /// Runs the sorts that no other thread may run.
    #[track_caller]
    pub fn finish_local_sorts(&mut self) {
        if let Some(range) = self.local_sorts() {
            self.force(&Footprint::none().reads(ELEMENTS, range));
        }
    }

    #[track_caller]
    pub fn prepare_to_send(&mut self) {
        self.finish_local_sorts();
        self.sorted.forget_local_orders();
    }
}
