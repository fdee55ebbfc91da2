//! A lazy sort for any iterator.

use super::into_iter::IntoLazyIter;
use super::lazy_vec::LazyVec;
use crate::array::order::Order;

/// Sorts the items of an iterator only as far as they are taken.
///
/// The items are collected at once. The sort is stable, and compares nothing until an item is asked
/// for, however few there are.
///
/// ```
/// use lazy_effects::array::{LazySorted, Order};
///
/// assert!([3, 1, 2].into_iter().lazy_sorted().take(2).eq([1, 2]));
///
/// let longest = Order::by_key(|word: &&str| word.len()).reversed();
/// assert_eq!("to be or not".split(' ').lazy_sorted_with(&longest).next(), Some("not"));
/// ```
pub trait LazySorted: Iterator + Sized {
    /// The items in the order of [`Ord`].
    ///
    /// ```
    /// use lazy_effects::array::LazySorted;
    ///
    /// let mut letters = "lazy".chars().lazy_sorted();
    /// assert_eq!((letters.next(), letters.next_back()), (Some('a'), Some('z')));
    /// ```
    #[track_caller]
    fn lazy_sorted<'a>(self) -> IntoLazyIter<'a, Self::Item>
    where
        Self::Item: Ord,
    {
        let mut items = always_lazy(self.collect());
        items.sort(..);
        items.into_lazy_iter()
    }

    /// The items in this order.
    ///
    /// ```
    /// use lazy_effects::array::{LazySorted, Order};
    ///
    /// let highest_first = Order::by_float(|&score: &f64| score).reversed();
    /// assert!([0.5, 2.0, 1.0].into_iter().lazy_sorted_with(&highest_first).take(2).eq([2.0, 1.0]));
    /// ```
    #[track_caller]
    fn lazy_sorted_with<'a>(self, order: &Order<'a, Self::Item>) -> IntoLazyIter<'a, Self::Item> {
        let mut items = always_lazy(self.collect());
        items.sort_with(.., order);
        items.into_lazy_iter()
    }
}

impl<I: Iterator> LazySorted for I {}

fn always_lazy<'a, T>(items: Vec<T>) -> LazyVec<'a, T> {
    let mut items = LazyVec::from(items);
    let len = items.len();
    items.core.planner.settings.stay_lazy_on(len);
    items
}
