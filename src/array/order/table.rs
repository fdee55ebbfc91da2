//! A slice with the columns of an order, for the passes that are compiled once.

use std::cmp::Ordering;
use std::ops::Range;

use super::column::Column;
use super::erased::Work;
use crate::array::sort::{Elements, Moves, Table, lend_compound};

/// Does the work on `v`, in the order of the columns. None of them may cache its keys.
pub(super) fn lend_table<T>(v: &mut [T], columns: &[Column<'_, T>], work: Work<'_>) {
    lend_compound(&mut WithColumns { elements: Elements::new(v), columns }, columns.len(), work);
}

struct WithColumns<'r, 'a, T> {
    elements: Elements<'r, T>,
    columns: &'r [Column<'a, T>],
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
        work(&mut WithColumns { elements, columns: self.columns });
    }

    fn lend_column(&mut self, column: usize, work: Work<'_>) {
        self.columns[column].lend(self.elements.v, 0, work);
    }

    fn compare(&mut self, column: usize, a: usize, b: usize) -> Ordering {
        self.columns[column].compare(&self.elements.v[a], &self.elements.v[b])
    }
}
