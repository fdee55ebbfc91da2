//! A slice with its comparator, as something that can be sorted.

use std::cmp::Ordering;
use std::marker::PhantomData;
use std::ops::Range;

use super::elements::Elements;
use super::{blocks, keys, scan, stable};
use crate::array::sort::aim::End;
use crate::array::sort::batched::reverse_each;
use crate::array::sort::comparator::Comparator;
use crate::array::sort::kernel::{Kernel, Numbers};
use crate::array::sort::key::may_be;
use crate::array::sort::sortable::{Comparisons, InPlace, Keys, Moves, Others, Relation, Sortable};

/// What may be asked of an order. The passes that nothing can ask for are not compiled.
pub(in crate::array) trait Purpose: 'static {
    /// Whether a user can hold it.
    const IS_HELD: bool = false;
    const MAY_BE_UNSTABLE: bool;
    const MAY_BE_REVERSED: bool;
}

/// For an order that the user holds.
pub(in crate::array) enum AnySort {}

/// The same, if its comparator turns itself round.
pub(in crate::array) enum SelfReversing {}

/// For one that an unstable sort has made for itself. A later stable sort may take it over.
pub(in crate::array) enum Forward {}

/// For one that a stable sort has made for itself.
pub(in crate::array) enum StableForward {}

impl Purpose for AnySort {
    const IS_HELD: bool = true;
    const MAY_BE_UNSTABLE: bool = true;
    const MAY_BE_REVERSED: bool = true;
}

impl Purpose for SelfReversing {
    const IS_HELD: bool = true;
    const MAY_BE_UNSTABLE: bool = true;
    const MAY_BE_REVERSED: bool = false;
}

impl Purpose for Forward {
    const MAY_BE_UNSTABLE: bool = true;
    const MAY_BE_REVERSED: bool = false;
}

impl Purpose for StableForward {
    const MAY_BE_UNSTABLE: bool = false;
    const MAY_BE_REVERSED: bool = false;
}

pub(in crate::array) struct Sorting<'s, T, C, P> {
    elements: Elements<'s, T>,
    comparator: &'s mut C,
    is_reversed: bool,
    purpose: PhantomData<P>,
}

impl<'s, T, C: Comparator<T>, P: Purpose> Sorting<'s, T, C, P> {
    /// Numbers are promised a sort with no scratch memory, and these have no kernel to keep that.
    const MAY_BE_OTHER_NUMBERS: bool =
        C::IS_NATURAL && (may_be::<T, u8>() || may_be::<T, u16>() || may_be::<T, u128>());

    pub fn new(v: &'s mut [T], comparator: &'s mut C, is_reversed: bool) -> Self {
        assert!(P::MAY_BE_REVERSED || !is_reversed, "only an `Order` can be reversed");
        Self { elements: Elements::new(v), comparator, is_reversed, purpose: PhantomData }
    }
}

/// Calls a pass with `REVERSED` as a constant, and compiles it reversed only if the order may be.
macro_rules! in_direction {
    ($sorting:ident, $module:ident::$pass:ident($($argument:expr),*)) => {
        if const { P::MAY_BE_REVERSED } && $sorting.is_reversed {
            $module::$pass::<T, C, true>($sorting.elements.v, $sorting.comparator, $($argument),*)
        } else {
            $module::$pass::<T, C, false>($sorting.elements.v, $sorting.comparator, $($argument),*)
        }
    };
}

impl<T, C: Comparator<T>, P: Purpose> Comparisons for Sorting<'_, T, C, P> {
    fn is_reversed(&self) -> bool {
        self.is_reversed
    }

    fn compare(&mut self, a: usize, b: usize) -> Ordering {
        let v = &*self.elements.v;
        let (first, second) = if P::MAY_BE_REVERSED && self.is_reversed { (b, a) } else { (a, b) };
        self.comparator.compare(&v[first], &v[second])
    }

    fn compare_each(&mut self, places: &[usize], others: Others<'_>, orderings: &mut [Ordering]) {
        scan::compare_each(self.elements.v, self.comparator, places, others, orderings);
        if P::MAY_BE_REVERSED && self.is_reversed {
            reverse_each(orderings);
        }
    }

    fn keys(&mut self) -> Option<Keys<'_>> {
        // Bare numbers are promised a sort with no extra memory. They have no bits to spare for a `None`.
        if const { C::IS_NATURAL && size_of::<Option<T>>() > size_of::<T>() } {
            None
        } else {
            keys::of(self.elements.v, self.comparator)
        }
    }
}

impl<T, C: Comparator<T>, P: Purpose> Sortable for Sorting<'_, T, C, P> {
    fn len(&self) -> usize {
        self.elements.v.len()
    }

    fn is_cache(&self) -> bool {
        C::IS_CACHED
    }

    fn moves(&mut self) -> &mut dyn Moves {
        &mut self.elements
    }

    fn lend_part(&mut self, range: Range<usize>, work: &mut dyn FnMut(&mut dyn Sortable)) {
        let part = &mut self.elements.v[range];
        work(&mut Sorting::<T, C, P>::new(part, self.comparator, self.is_reversed));
    }

    fn run_len(&mut self, start: usize, is_descending: bool) -> usize {
        in_direction!(self, scan::run_len(start, is_descending))
    }

    fn find(
        &mut self,
        range: Range<usize>,
        relation: Relation,
        pivot: usize,
        found: &mut Vec<usize>,
    ) {
        let relation = if self.is_reversed { relation.reversed() } else { relation };
        scan::find(self.elements.v, self.comparator, range, relation, pivot, found);
    }

    fn partition_stably(&mut self, pivot: usize, shorter: End) -> Option<usize> {
        in_direction!(self, stable::partition(pivot, shorter))
    }

    fn sort_whole(&mut self, _: Kernel) {
        self.comparator.sort(self.elements.v);
    }

    fn in_place(&mut self) -> Option<&mut dyn InPlace> {
        if const { P::MAY_BE_UNSTABLE || Self::MAY_BE_OTHER_NUMBERS } { Some(self) } else { None }
    }

    fn numbers(&mut self, kernel: Kernel) -> Option<Numbers<'_>> {
        if const { C::IS_NATURAL } {
            Numbers::new(self.elements.v, kernel, self.is_reversed)
        } else {
            None
        }
    }
}

impl<T, C: Comparator<T>, P: Purpose> InPlace for Sorting<'_, T, C, P> {
    fn partition(&mut self, range: Range<usize>, or_equal: bool) -> usize {
        in_direction!(self, blocks::partition_around_first(range, or_equal))
    }

    fn bubble(&mut self) {
        in_direction!(self, scan::bubble());
    }

    fn std_sort_unstable(&mut self) {
        self.comparator.sort_unstable(self.elements.v);
    }
}
