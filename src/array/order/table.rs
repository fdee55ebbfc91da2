//! A slice with the columns of an order, for the passes that are compiled once.

use std::cmp::Ordering;
use std::ops::Range;

use super::erased::{ComparatorRef, Work};
use super::signature::Signature;
use crate::array::sort::{Elements, Moves, Table};

/// None of its comparators may cache keys.
pub(super) struct WithColumns<'r, 'a, T> {
    pub elements: Elements<'r, T>,
    pub comparators: &'r [ComparatorRef<'a, T>],
    pub signature: &'r Signature,
}

impl<T> Table for WithColumns<'_, '_, T> {
    fn len(&self) -> usize {
        self.elements.v.len()
    }

    fn moves(&mut self) -> &mut dyn Moves {
        &mut self.elements
    }

    fn lend_part(&mut self, range: Range<usize>, work: &mut dyn FnMut(&mut dyn Table)) {
        let elements = Elements::new(&mut self.elements.v[range]);
        work(&mut WithColumns {
            elements,
            comparators: self.comparators,
            signature: self.signature,
        });
    }

    fn lend_column(&mut self, column: usize, work: Work<'_>) {
        self.comparators[column].lend(self.elements.v, 0, self.signature.is_reversed(column), work);
    }

    fn compare(&mut self, column: usize, a: usize, b: usize) -> Ordering {
        let v = &*self.elements.v;
        self.comparators[column].compare(&v[a], &v[b], self.signature.is_reversed(column))
    }
}
