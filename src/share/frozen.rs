//! The elements that refuse to change.

use std::collections::BTreeMap;
use std::mem::{self, ManuallyDrop};
use std::ops::Range;

/// Ranges that do not touch, each as its start and its end.
///
/// It drops the map by hand, so that the code for that is compiled here and not in every crate that
/// has `Cells`.
#[derive(Default)]
pub(super) struct FrozenRanges(ManuallyDrop<BTreeMap<usize, usize>>);

impl FrozenRanges {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether any element of `range` is frozen.
    #[inline]
    pub fn overlap(&self, range: &Range<usize>) -> bool {
        !self.is_empty() && !range.is_empty() && self.reach_into(range)
    }

    fn reach_into(&self, range: &Range<usize>) -> bool {
        self.0.range(..range.end).next_back().is_some_and(|(_, &end)| end > range.start)
    }

    /// The range must not be empty.
    pub fn insert(&mut self, mut range: Range<usize>) {
        while let Some((&start, &end)) = self.0.range(..=range.end).next_back()
            && end >= range.start
        {
            range.end = range.end.max(end);
            if start <= range.start {
                range.start = start;
                break;
            }
            self.0.remove(&start);
        }
        self.0.insert(range.start, range.end);
    }

    pub fn clear(&mut self) {
        drop(mem::take(&mut *self.0));
    }
}

impl Drop for FrozenRanges {
    fn drop(&mut self) {
        self.clear();
    }
}
