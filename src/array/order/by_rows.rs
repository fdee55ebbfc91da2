//! Orders of indices, by the rows that they name.

use std::cmp::Ordering;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use super::any_order::Order;
use super::erased::{ErasedComparator, ReadWork, Work};
use super::signature::Kind;
use crate::array::sort::{Natural, Reading, lend_indices};

/// Calls its work once, on the rows in one column's order.
type Read<'a> = Box<dyn Fn(ReadWork<'_>) + 'a>;

/// It stays on its thread, so the rows need not be `Sync`.
struct ByRows<'a> {
    read: SendWrapper<Read<'a>>,
    row_count: usize,
}

impl<'a> Order<'a, usize> {
    pub(in crate::array) fn by_natural_rows<T: Ord>(rows: &'a [T]) -> Self {
        let read = move |work: ReadWork<'_>| {
            work(&mut Reading { v: rows, comparator: Natural, is_reversed: false });
        };
        Self::by_reading(Box::new(read), rows.len())
    }

    /// `order` must be one that a user has made.
    pub(in crate::array) fn by_rows<'o: 'a, T>(rows: &'a [T], order: &Order<'o, T>) -> Self {
        let columns = order.comparators.iter().enumerate().map(|(column, comparator)| {
            let comparator = Arc::clone(comparator);
            let is_reversed = order.signature.is_reversed(column);
            let read = move |work: ReadWork<'_>| {
                comparator.reader().expect("a user's order can read").read(rows, is_reversed, work);
            };
            Self::by_reading(Box::new(read), rows.len())
        });
        columns.reduce(Self::then).expect("an order has a column")
    }

    #[inline]
    fn by_reading(read: Read<'a>, row_count: usize) -> Self {
        Self::new(
            ByRows { read: SendWrapper::new(read), row_count },
            Kind::of_closure::<Read>(true),
        )
    }
}

/// Nobody holds such an order, and so it is never reversed.
impl ErasedComparator<usize> for ByRows<'_> {
    fn lend(&self, indices: &mut [usize], _: usize, _: bool, work: Work<'_>) {
        (self.read)(&mut |rows| lend_indices(indices, rows, self.row_count, work));
    }

    fn compare(&self, &a: &usize, &b: &usize, _: bool) -> Ordering {
        let mut ordering = Ordering::Equal;
        (self.read)(&mut |rows| ordering = rows.compare(a, b));
        ordering
    }
}
