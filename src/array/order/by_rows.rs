//! Orders of indices, by the rows that they name.

use std::cmp::Ordering;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use super::any_order::Order;
use super::column::Column;
use super::erased::{ErasedComparator, Family, ReadWork, Work};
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
        Self::of(vec![column(Box::new(read), rows.len())])
    }

    /// `order` must be one that a user has made.
    pub(in crate::array) fn by_rows<'o: 'a, T>(rows: &'a [T], order: &Order<'o, T>) -> Self {
        let of_indices = |of_rows: &Column<'o, T>| {
            let of_rows = of_rows.clone();
            let read = move |work: ReadWork<'_>| {
                let reader = of_rows.comparator().reader().expect("a user's order can read");
                reader.read(rows, of_rows.is_reversed, work);
            };
            column(Box::new(read), rows.len())
        };
        Self::of(order.columns().iter().map(of_indices).collect())
    }
}

fn column(read: Read<'_>, row_count: usize) -> Column<'_, usize> {
    Column::custom(Arc::new(ByRows { read: SendWrapper::new(read), row_count }), true)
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

    fn family(&self) -> Option<Family> {
        Some(Family::of::<Self>())
    }
}
