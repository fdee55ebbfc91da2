//! The indices of a slice, in the order of its elements.

use super::lazy_vec::LazyVec;
use crate::array::order::Order;

/// The indices of `elements` in the order of their values, with ties by index. Only as many are sorted
/// as are read.
///
/// ```
/// let names = ["Cy", "Al", "Bo", "Al"];
/// assert_eq!(lazy_effects::array::argsort(&names).slice(..3), [1, 3, 2]);
/// ```
#[must_use]
#[track_caller]
pub fn argsort<T: Ord>(elements: &[T]) -> LazyVec<'_, usize> {
    sorted_indices(elements.len(), &Order::by_natural_rows(elements))
}

/// The indices of `elements` in this order, with ties by index. Only as many are sorted as are read.
///
/// ```
/// use lazy_effects::array::{Order, argsort_with};
///
/// let scores = [0.5, f64::NAN, 2.0, 0.5];
/// let best_first = Order::by_float(|&score: &f64| score).reversed();
/// assert_eq!(argsort_with(&scores, &best_first).into_vec(), [2, 0, 3, 1]);
/// ```
#[must_use]
#[track_caller]
pub fn argsort_with<'a, 'o: 'a, T>(elements: &'a [T], order: &Order<'o, T>) -> LazyVec<'a, usize> {
    sorted_indices(elements.len(), &Order::by_rows(elements, order))
}

/// Inlined, or the library would compile arrays of indices for every user.
#[inline]
#[track_caller]
fn sorted_indices<'a>(len: usize, order: &Order<'a, usize>) -> LazyVec<'a, usize> {
    let mut indices = LazyVec::from_iter(0..len);
    indices.sort_with(.., order);
    indices
}
