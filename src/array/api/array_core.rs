//! An array's runtime, with what is known of the work in it.
//!
//! `IntoLazyIter` calls `settle`, `cut_at` and `abandon` after it has moved elements out. So those must
//! look at no element.

use std::ops::Range;

use super::reuse::Planner;
use crate::array::op::{ArrayOp, ELEMENTS};
use crate::drop_out_of_line::DropOutOfLine;
use crate::share::Cells;
use crate::{Error, Footprint, LazyRuntime, Limits, Mode};

/// What `LazySlice`, `LazyVec` and their iterators all work through.
pub(super) struct Core<'a, T> {
    /// Operations are delayed by [`submit`](Self::submit) alone.
    pub runtime: LazyRuntime<ArrayOp<'a, T>>,
    /// Those of the runtime, to give back to it after they have been lifted.
    pub limits: Limits,
    pub planner: DropOutOfLine<Planner>,
    /// Elements known to be up to date.
    pub settled: Range<usize>,
    /// What to do about the planner's unseen edits. Only `set` makes any, and it puts this here, so that a
    /// program without it does not compile this.
    pub before_read: Option<&'a dyn BeforeRead<'a, T>>,
}

/// A function pointer would lose the caller's line.
pub(super) trait BeforeRead<'a, T>: Sync {
    #[track_caller]
    fn run(&self, core: &mut Core<'a, T>, read: &Footprint);
}

impl<'a, T> Core<'a, T> {
    #[track_caller]
    pub fn new(cells: Cells<'a, T>, mode: Mode) -> Self {
        Self {
            runtime: LazyRuntime::with_mode(cells, mode),
            limits: Limits::new(),
            planner: DropOutOfLine::new(Planner::new()),
            settled: 0..0,
            before_read: None,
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
        if let Some(before_read) = self.before_read {
            before_read.run(self, footprint);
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
        self.planner.last_read = at;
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
        self.planner.last_read = at;
    }

    /// Gives up the pending work on `range`, which no operation may reach out of. The work is gone even
    /// if the `Drop` of a value that it held panics.
    #[track_caller]
    pub fn abandon(&mut self, range: Range<usize>) {
        self.planner.sorted.disturb(&range);
        self.runtime.discard_conflicting(&Footprint::none().writes(ELEMENTS, range));
    }

    /// Covers every pending sort whose comparator is tied to this thread.
    pub fn local_sorts(&self) -> Option<Range<usize>> {
        let local = self
            .runtime
            .pending_ops()
            .filter(|op| op.order().is_some_and(|order| order.signature.is_local()));
        local.map(ArrayOp::range).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
    }

    /// Runs the sorts that no other thread may run.
    #[track_caller]
    pub fn finish_local_sorts(&mut self) {
        // Forcing may let a later sort take one over, and move its pieces out of the range.
        while let Some(range) = self.local_sorts() {
            self.force(&Footprint::none().reads(ELEMENTS, range));
        }
    }
}
