//! Remembering which ranges are sorted, or due to be.
//!
//! The trace forgets a sort as it runs, so it alone could not tell that sorting again is needless.

use std::ops::Range;
use std::sync::{Arc, Weak};

use crate::array::op::{MAX_STRAYS, contains, shift, within};
use crate::array::order::Signature;

/// Each write looks through these, and forgetting one only costs a repeated sort.
const MAX_RANGES: usize = 8;

pub(super) struct SortedRanges {
    /// Disjoint, and the longest first.
    ranges: Vec<Sorted>,
    /// Whether there have been too many to remember.
    pub has_forgotten: bool,
    /// Lives as long as this knowledge does, for operations that count on it.
    premise: Option<Arc<()>>,
}

pub(super) struct Sorted {
    pub span: Span,
    pub order: Signature,
}

/// A range whose elements are sorted, but for some that have been replaced or inserted.
#[derive(Clone)]
pub(super) struct Span {
    pub range: Range<usize>,
    /// Their places, ascending.
    pub strays: Vec<usize>,
}

impl SortedRanges {
    pub fn new() -> Self {
        Self { ranges: Vec::new(), has_forgotten: false, premise: None }
    }

    /// The same knowledge of another array, which may come to lose it on its own.
    pub fn for_a_copy(&self) -> Self {
        let mut copy = Self { has_forgotten: self.has_forgotten, ..Self::new() };
        for Sorted { span, order } in &self.ranges {
            copy.ranges.push(Sorted { span: span.clone(), order: order.clone() });
        }
        copy
    }

    pub fn premise(&mut self) -> Weak<()> {
        Arc::downgrade(self.premise.get_or_insert_default())
    }

    /// The order in which all of `range` is sorted.
    pub fn order_of(&self, range: &Range<usize>) -> Option<&Signature> {
        let Sorted { span, order } = self.around(range.start)?;
        let is_sorted = contains(&span.range, range) && within(&span.strays, range).is_empty();
        if is_sorted { Some(order) } else { None }
    }

    pub fn around(&self, at: usize) -> Option<&Sorted> {
        self.ranges.iter().find(|sorted| sorted.span.range.contains(&at))
    }

    pub fn insert(&mut self, range: Range<usize>, order: Signature) {
        if !self.order_of(&range).is_some_and(|known| known.is_same_as(&order)) {
            self.disturb(&range);
            self.keep(Span { range, strays: Vec::new() }, order);
        }
    }

    /// Forgets what is known of `changed`. The parts on either side are still sorted.
    pub fn disturb(&mut self, changed: &Range<usize>) {
        while let Some(at) = self.ranges.iter().position(|sorted| sorted.span.overlaps(changed)) {
            let Sorted { span, order } = self.ranges.remove(at);
            self.keep(span.part(0..changed.start), order.clone());
            self.keep(span.part(changed.end..usize::MAX), order);
        }
    }

    /// Notes that an element has been replaced. Returns whether it is now a stray of a sorted range.
    pub fn note_replaced(&mut self, at: usize) -> bool {
        let Some(nth) = self.ranges.iter().position(|it| it.span.range.contains(&at)) else {
            return false;
        };
        let is_kept = self.ranges[nth].span.add_stray(at);
        if !is_kept {
            self.ranges.remove(nth);
        }
        is_kept
    }

    pub fn note_inserted(&mut self, at: usize) {
        for sorted in &mut self.ranges {
            sorted.span.make_room(at);
        }
        self.note_replaced(at);
    }

    pub fn note_removed(&mut self, at: usize) {
        for sorted in &mut self.ranges {
            sorted.span.close_up(at);
        }
    }

    fn keep(&mut self, span: Span, order: Signature) {
        let len = span.range.len();
        if len > 1 {
            let longer = self.ranges.iter().take_while(|it| it.span.range.len() > len).count();
            self.ranges.insert(longer, Sorted { span, order });
            self.has_forgotten |= self.ranges.len() > MAX_RANGES;
            self.ranges.truncate(MAX_RANGES);
        }
    }
}

impl Span {
    /// What it says of `range`.
    pub fn part(&self, range: Range<usize>) -> Self {
        let range = self.range.start.max(range.start)..self.range.end.min(range.end);
        Self { strays: within(&self.strays, &range).to_vec(), range }
    }

    /// The ranges between its strays.
    pub fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        let mut start = self.range.start;
        self.strays.iter().chain([&self.range.end]).map(move |&end| {
            let stretch = start..end;
            start = end.saturating_add(1);
            stretch
        })
    }

    fn overlaps(&self, range: &Range<usize>) -> bool {
        self.range.start.max(range.start) < self.range.end.min(range.end)
    }

    /// `false` if there would be too many to be worth knowing.
    fn add_stray(&mut self, at: usize) -> bool {
        if let Err(nth) = self.strays.binary_search(&at) {
            self.strays.insert(nth, at);
        }
        self.strays.len() <= MAX_STRAYS
    }

    fn make_room(&mut self, at: usize) {
        if at < self.range.start {
            shift(&mut self.range, 1);
        } else if at < self.range.end {
            self.range.end += 1;
        }
        for stray in self.strays.iter_mut().filter(|stray| **stray >= at) {
            *stray += 1;
        }
    }

    fn close_up(&mut self, at: usize) {
        if at < self.range.start {
            shift(&mut self.range, -1);
        } else if at < self.range.end {
            self.range.end -= 1;
        }
        self.strays.retain(|&stray| stray != at);
        for stray in self.strays.iter_mut().filter(|stray| **stray > at) {
            *stray -= 1;
        }
    }
}
