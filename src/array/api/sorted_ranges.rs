//! Remembering which ranges are sorted, or due to be.
//!
//! The trace forgets a sort as it runs, so it alone could not tell that sorting again is needless.

use std::ops::Range;
use std::sync::{Arc, Weak};

use crate::array::op::contains;
use crate::array::order::Order;

/// Each write looks through these, and forgetting one only costs a repeated sort.
const MAX_RANGES: usize = 8;

pub(super) struct SortedRanges<'a, T> {
    /// Disjoint, and each with its order.
    ranges: Vec<(Range<usize>, Order<'a, T>)>,
    /// Whether there have been too many to remember.
    pub has_forgotten: bool,
    /// Lives as long as this knowledge does, for operations that count on it.
    premise: Option<Arc<()>>,
}

impl<'a, T> SortedRanges<'a, T> {
    pub fn new() -> Self {
        Self { ranges: Vec::new(), has_forgotten: false, premise: None }
    }

    pub fn premise(&mut self) -> Weak<()> {
        Arc::downgrade(self.premise.get_or_insert_default())
    }

    /// The order in which all of `range` is sorted.
    pub fn order_of(&self, range: &Range<usize>) -> Option<&Order<'a, T>> {
        self.ranges.iter().find(|(sorted, _)| contains(sorted, range)).map(|(_, order)| order)
    }

    /// How far from the start of `range` it is sorted, and in which order.
    pub fn prefix_of(&self, range: &Range<usize>) -> Option<(usize, &Order<'a, T>)> {
        let (sorted, order) =
            self.ranges.iter().find(|(sorted, _)| sorted.contains(&range.start))?;
        Some((sorted.end.min(range.end), order))
    }

    pub fn insert(&mut self, range: Range<usize>, order: Order<'a, T>) {
        if !self.order_of(&range).is_some_and(|known| known.is_same_as(&order)) {
            self.disturb(&range);
            self.keep(range, order);
        }
    }

    /// Forgets what is known of `changed`. The parts on either side are still sorted.
    #[inline]
    pub fn disturb(&mut self, changed: &Range<usize>) {
        let overlaps =
            |sorted: &Range<usize>| sorted.start.max(changed.start) < sorted.end.min(changed.end);
        while let Some(at) = self.ranges.iter().position(|(sorted, _)| overlaps(sorted)) {
            let (sorted, order) = self.ranges.remove(at);
            self.keep(sorted.start..changed.start, order.clone());
            self.keep(changed.end..sorted.end, order);
        }
    }

    /// Drops the comparators that are tied to this thread. Their ranges stay known as sorted.
    pub fn forget_local_orders(&mut self) {
        for (_, order) in self.ranges.iter_mut().filter(|(_, order)| order.is_local()) {
            *order = Order::forgotten();
        }
    }

    fn keep(&mut self, range: Range<usize>, order: Order<'a, T>) {
        if range.len() > 1 {
            let longer = self.ranges.partition_point(|(sorted, _)| sorted.len() > range.len());
            self.ranges.insert(longer, (range, order));
            self.has_forgotten |= self.ranges.len() > MAX_RANGES;
            self.ranges.truncate(MAX_RANGES);
        }
    }
}
