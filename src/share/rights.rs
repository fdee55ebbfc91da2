//! The elements that a loan may read and write, kept so that each question is a binary search.

use std::ops::Range;

use smallvec::SmallVec;

use crate::shared_sort;

/// Ranges in order, none of which is empty or touches another.
type Ranges = SmallVec<[Range<usize>; 1]>;

#[derive(Clone)]
pub(super) struct Rights {
    /// These include the writable ones.
    readable: Ranges,
    writable: Ranges,
}

fn joined(ranges: impl Iterator<Item = Range<usize>>) -> Ranges {
    let mut ranges: Ranges = ranges.filter(|range| !range.is_empty()).collect();
    shared_sort::sort_by_key(&mut ranges, |range| range.start);
    ranges.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    ranges
}

/// The first of `ranges` that ends after `at`.
fn reaching_past(ranges: &Ranges, at: usize) -> Option<&Range<usize>> {
    ranges.get(ranges.partition_point(|range| range.end <= at))
}

fn overlap(a: &Ranges, b: &Ranges) -> bool {
    let (few, many) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    few.iter().any(|own| reaching_past(many, own.start).is_some_and(|other| other.start < own.end))
}

impl Rights {
    /// From ranges, each with whether it may be written.
    pub fn new(ranges: impl Iterator<Item = (Range<usize>, bool)> + Clone) -> Self {
        let writable = joined(ranges.clone().filter(|range| range.1).map(|range| range.0));
        Self { readable: joined(ranges.map(|range| range.0)), writable }
    }

    /// Whether all of a range that is not empty may be read, or written.
    pub fn grant(&self, range: &Range<usize>, write: bool) -> bool {
        reaching_past(if write { &self.writable } else { &self.readable }, range.start)
            .is_some_and(|own| own.start <= range.start && range.end <= own.end)
    }

    /// Whether the two share an element that either may write.
    pub fn clash_with(&self, other: &Self) -> bool {
        overlap(&self.writable, &other.readable) || overlap(&self.readable, &other.writable)
    }

    pub fn writable(&self) -> impl Iterator<Item = &Range<usize>> {
        self.writable.iter()
    }

    /// From the first element to just past the last, if there are any.
    pub fn span(&self) -> Option<Range<usize>> {
        Some(self.readable.first()?.start..self.readable.last()?.end)
    }
}
