//! A slice with its comparator, as something that is only read.

use std::cmp::Ordering;
use std::ops::Range;

use super::{keys, scan};
use crate::array::sort::batched::reverse_each;
use crate::array::sort::comparator::{By, Comparator};
use crate::array::sort::sortable::{Comparisons, Keys, Others, Relation, Rows};

pub(in crate::array) struct Reading<'r, T, C> {
    pub v: &'r [T],
    pub comparator: C,
    pub is_reversed: bool,
}

impl<T, C: Comparator<T>> Comparisons for Reading<'_, T, C> {
    fn is_reversed(&self) -> bool {
        self.is_reversed
    }

    fn compare(&mut self, a: usize, b: usize) -> Ordering {
        let (first, second) = if self.is_reversed { (b, a) } else { (a, b) };
        self.comparator.compare(&self.v[first], &self.v[second])
    }

    fn compare_each(&mut self, places: &[usize], others: Others<'_>, orderings: &mut [Ordering]) {
        scan::compare_each(self.v, &mut self.comparator, places, others, orderings);
        if self.is_reversed {
            reverse_each(orderings);
        }
    }

    fn keys(&mut self) -> Option<Keys<'_>> {
        keys::of(self.v, &mut self.comparator)
    }
}

impl<T, C: Comparator<T>> Rows for Reading<'_, T, C> {
    fn run_len(&mut self, indices: &[usize], is_descending: bool) -> usize {
        let Self { v, comparator, is_reversed } = self;
        let mut is_less = |a: usize, b: usize| comparator.compare_neighbours(&v[a], &v[b]).is_lt();
        if *is_reversed {
            scan::count_while(indices, |&first, &second| is_less(first, second) == is_descending)
        } else {
            scan::count_while(indices, |&first, &second| is_less(second, first) == is_descending)
        }
    }

    fn find(
        &mut self,
        indices: &[usize],
        range: Range<usize>,
        relation: Relation,
        pivot: usize,
        found: &mut Vec<usize>,
    ) {
        let Self { v, comparator, is_reversed } = self;
        let v = *v;
        let relation = if *is_reversed { relation.reversed() } else { relation };
        let mut by_rows = By(|&a: &usize, &b: &usize| comparator.compare(&v[a], &v[b]));
        scan::find(indices, &mut by_rows, range, relation, pivot, found);
    }

    fn sort_indices(&mut self, indices: &mut [usize]) {
        // Turning round twice keeps ties in order, and spares compiling a second sort.
        if self.is_reversed {
            indices.reverse();
        }
        let Self { v, comparator, .. } = self;
        indices.sort_by(|&a, &b| comparator.compare(&v[a], &v[b]));
        if self.is_reversed {
            indices.reverse();
        }
    }
}
