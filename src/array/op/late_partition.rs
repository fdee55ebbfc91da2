//! Partitioning around numbers that were picked into their places.
//!
//! Picking moves nothing else, so the two sides are still mixed. Most arrays that are asked for a
//! median are asked for nothing more, so parting the sides is an operation of its own.

use std::ops::Range;

use crate::array::sort::generic::Skew;
use crate::array::sort::kernel::{Kernel, Numbers};
use crate::share::Cells;
use crate::{Footprint, Resource};

/// So that what is being exchanged stays in the nearest cache.
const EXCHANGED_AT_ONCE: usize = 1024;

#[derive(Clone)]
pub(in crate::array) struct Gap {
    /// The numbers that are in their places.
    pub picked: Range<usize>,
    pub is_reversed: bool,
    pub kernel: Kernel,
}

impl Gap {
    /// That of parting the sides within `range`. Reading the pivot also makes it run before the
    /// array is cut there.
    #[inline(never)]
    pub fn effect(&self, elements: Resource, range: Range<usize>) -> Footprint {
        Footprint::none()
            .writes(elements, range.start..self.picked.start)
            .reads(elements, self.picked.clone())
            .writes(elements, self.picked.end..range.end)
    }

    /// Leaves on each side, within `range`, the numbers that belong there.
    pub fn part_sides<T>(&self, cells: &mut Cells<'_, T>, range: Range<usize>) {
        let numbers = Numbers::<T>::new(self.kernel).expect("only numbers are picked");
        let pivot = numbers.copy(&cells.range(self.picked.clone())[0]);
        let mut partition = |part: Range<usize>, or_equal| {
            let v = cells.range_mut(part.clone());
            part.start + numbers.partition(v, &pivot, or_equal, Skew::Even, self.is_reversed)
        };
        let (before, after) = (range.start..self.picked.start, self.picked.end..range.end);
        let (late_from, early_until) =
            (partition(before.clone(), true), partition(after.clone(), false));
        // If one side has more to give than the other, ties with the pivot make up the difference.
        let (late, early) = (before.end - late_from, early_until - after.start);
        if late < early {
            partition(before.start..late_from, false);
        } else if early < late {
            partition(early_until..after.end, true);
        }
        let (count, mut aside) = (late.max(early), Vec::new());
        for done in (0..count).step_by(EXCHANGED_AT_ONCE) {
            let len = EXCHANGED_AT_ONCE.min(count - done);
            let (left, right) = (before.end - count + done, after.start + done);
            aside.clear();
            aside.extend(cells.range(left..left + len).iter().map(|it| numbers.copy(it)));
            cells.range_mut(right..right + len).swap_with_slice(&mut aside);
            cells.range_mut(left..left + len).swap_with_slice(&mut aside);
        }
    }
}
