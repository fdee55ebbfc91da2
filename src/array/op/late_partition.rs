//! Partitioning around numbers that were picked into their places.
//!
//! Picking moves nothing else, so the two sides are still mixed. Most arrays that are asked for a
//! median are asked for nothing more, so parting the sides is an operation of its own.

use std::ops::Range;

use super::ELEMENTS;
use crate::Footprint;
use crate::array::sort::{Bits, Buffer, Kernel, Numbers};

/// So that what is being exchanged stays in the nearest cache.
const EXCHANGED_AT_ONCE: usize = 1024;

/// An array of numbers, which lends one range of them at a time.
pub(super) trait NumberCells {
    fn numbers(&mut self, range: Range<usize>, kernel: Kernel, is_reversed: bool) -> Numbers<'_>;
}

#[derive(Clone)]
pub(super) struct LatePartition {
    /// The numbers that are in their places.
    pub picked: Range<usize>,
    /// A copy of one of them, since an iterator may have taken them away by the time that this runs.
    pub pivot: Bits,
    pub is_reversed: bool,
    pub kernel: Kernel,
}

impl LatePartition {
    /// That of parting the sides within `range`. It claims to read the picked numbers so that it runs
    /// before the array is cut there.
    pub fn effect(&self, range: Range<usize>) -> Footprint {
        Footprint::none()
            .writes(ELEMENTS, range.start..self.picked.start)
            .reads(ELEMENTS, self.picked.clone())
            .writes(ELEMENTS, self.picked.end..range.end)
    }

    /// Leaves on each side, within `range`, the numbers that belong there.
    pub fn run(&self, cells: &mut dyn NumberCells, range: Range<usize>) {
        let mut partition = |part: Range<usize>, or_equal| {
            part.start + self.numbers(cells, part).partition(self.pivot, or_equal)
        };
        let before = range.start..self.picked.start;
        let after = self.picked.end..range.end;
        let late_from = partition(before.clone(), true);
        let early_until = partition(after.clone(), false);
        let late = before.end - late_from;
        let early = early_until - after.start;
        // If one side has more to give than the other, ties with the pivot make up the difference.
        if late < early {
            partition(before.start..late_from, false);
        } else if early < late {
            partition(early_until..after.end, true);
        }

        let count = late.max(early);
        let mut buffer = Buffer::default();
        for done in (0..count).step_by(EXCHANGED_AT_ONCE) {
            let len = EXCHANGED_AT_ONCE.min(count - done);
            let left = before.end - count + done;
            let right = after.start + done;
            for start in [left, right, left] {
                self.numbers(cells, start..start + len).swap_with(&mut buffer);
            }
        }
    }

    fn numbers<'c>(&self, cells: &'c mut dyn NumberCells, range: Range<usize>) -> Numbers<'c> {
        cells.numbers(range, self.kernel, self.is_reversed)
    }
}
