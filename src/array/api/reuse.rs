//! Deciding what a new sort can take from those before it. This is not generic, and so is compiled once.

use std::ops::Range;

use super::sorted_ranges::{SortedRanges, Span};
use crate::array::op::{Backlog, MOST_NEW, QSort, Settings};
use crate::array::order::{Likeness, Signature};

/// How many elements that were read are looked at, to tell apart two orders from one closure.
const WITNESSES: usize = 32;

/// After so many sorts in a row that seem to repeat the last, the unfinished one is finished and not
/// merged. That costs a whole sort, but then each further one is a pass that checks the order.
const MAX_LOOKALIKES: u8 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SortKind {
    Stable,
    Unstable,
    Bubble,
}

/// What an array knows of its earlier sorts and reads.
pub(super) struct Planner {
    pub sorted: SortedRanges,
    /// An element of the latest read.
    pub last_read: usize,
    /// How many sorts in a row were by closures that seemed to mean the order of the one before.
    lookalikes: u8,
    /// The range of the latest sort that waits behind a write, which may wait for an earlier sort.
    pub unseen_edits: Option<Range<usize>>,
    /// What each new sort starts from.
    pub settings: Settings,
}

/// A sort that has been asked for, and the array as it is.
pub(super) struct Request<'r> {
    pub range: Range<usize>,
    pub order: &'r Signature,
    pub kind: SortKind,
    pub is_lazy: bool,
    pub has_failures: bool,
    /// The widest range around an element that is up to date.
    pub settled_around: &'r dyn Fn(usize) -> Range<usize>,
    /// Compares two elements in the order that is asked for.
    pub is_less: &'r dyn Fn(usize, usize) -> bool,
}

pub(super) struct Plan {
    pub sort: QSort,
    /// That of the request, or an earlier one that is known to be the same.
    pub order: Signature,
    /// The order that the range will have, which may go on by the columns of an earlier one.
    pub outcome: Signature,
}

/// What a new sort can take from those before it.
struct Reuse {
    order: Signature,
    /// The start of its range, which is in that order or due to be.
    sorted: Span,
    keeps_ties: bool,
    /// Another order that all its range is due to have, if the two sorts may merge.
    follows: Option<Signature>,
}

impl Planner {
    pub fn new() -> Self {
        Self {
            sorted: SortedRanges::new(),
            last_read: 0,
            lookalikes: 0,
            unseen_edits: None,
            settings: Settings::new(true),
        }
    }

    pub fn for_a_copy(&self) -> Self {
        Self { sorted: self.sorted.for_a_copy(), unseen_edits: self.unseen_edits.clone(), ..*self }
    }

    /// `None` if there is nothing to do.
    pub fn plan(&mut self, request: &Request<'_>) -> Option<Plan> {
        let Request { ref range, is_lazy, .. } = *request;
        let Reuse { order, sorted, keeps_ties, follows } = self.reuse(request);
        self.lookalikes = if keeps_ties { self.lookalikes.saturating_add(1) } else { 0 };
        let new = range.len() - sorted.range.len() + sorted.strays.len();
        if is_lazy && new == 0 && !range.is_empty() {
            return None;
        }
        if new > 0 {
            self.sorted.disturb(range);
        }
        let is_stable = request.kind == SortKind::Stable;
        let mut sort = QSort::new(Settings { is_stable, keeps_ties, ..self.settings }, None);
        if is_lazy && range.len() >= self.settings.threshold && new <= range.len() / MOST_NEW {
            if sorted.strays.iter().any(|&at| !request.is_settled(at..at + 1)) {
                self.unseen_edits = Some(range.clone());
            }
            let premise = self.sorted.premise();
            sort.backlog = Some(Backlog::after_sorted(sorted.range.end, sorted.strays, premise));
        }
        let merged = follows.as_ref().and_then(|older| order.merged_with(older));
        if merged.is_some() {
            sort.follows = follows;
        }
        Some(Plan { sort, outcome: merged.unwrap_or_else(|| order.clone()), order })
    }

    fn reuse(&self, request: &Request<'_>) -> Reuse {
        let Request { ref range, order, .. } = *request;
        let nothing = Span { range: range.start..range.start, strays: Vec::new() };
        let mut reuse =
            Reuse { order: order.clone(), sorted: nothing, keeps_ties: false, follows: None };
        let Some(known) = self.sorted.around(range.start) else {
            reuse.keeps_ties = self.sorted.has_forgotten;
            return reuse;
        };
        let span = known.span.part(range.clone());
        let likeness = known.order.likeness_to(order);
        if likeness == Likeness::Same {
            reuse.sorted = span;
            return reuse;
        }
        reuse.keeps_ties = likeness != Likeness::None && self.last_read_agrees(request, &span);
        // Once a sort has finished, its closure may go by a static that has changed.
        if request.has_failures || span.stretches().all(|stretch| request.is_settled(stretch)) {
            return reuse;
        }
        if reuse.keeps_ties && likeness == Likeness::SameFunctions {
            reuse.order = known.order.leading(order.column_count());
            reuse.sorted = span;
        } else if request.kind == SortKind::Stable
            && request.is_lazy
            && span.range == *range
            && span.strays.is_empty()
            && (!reuse.keeps_ties || self.lookalikes < MAX_LOOKALIKES)
        {
            reuse.follows = Some(known.order.clone());
        }
        reuse
    }

    /// If it does not, the order is certainly a new one.
    fn last_read_agrees(&self, request: &Request<'_>, span: &Span) -> bool {
        let Span { range, strays } = span.part((request.settled_around)(self.last_read));
        let witnesses = range.take(WITNESSES).filter(|at| strays.binary_search(at).is_err());
        witnesses.is_sorted_by(|&earlier, &later| !(request.is_less)(later, earlier))
    }
}

impl Request<'_> {
    fn is_settled(&self, range: Range<usize>) -> bool {
        range.is_empty() || (self.settled_around)(range.start).end >= range.end
    }
}
