//! Orders that can be recognised again.

use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::erased::{ErasedComparator, Family, Forgotten, Shared, Work};
use crate::array::number::Float;
use crate::array::sort::{AnySort, By, ByKey, Floats, Natural, Purpose, is_plain_number};

/// A way to order elements.
///
/// Clones of one `Order` are known to be the same: sorting again by it costs nothing. It can also be
/// used from other threads.
///
/// ```
/// use lazy_effects::array::{LazyVec, Order};
///
/// let by_length = Order::by_key(|word: &&str| word.len());
/// let mut words = LazyVec::from(vec!["three", "a", "to"]);
/// words.sort_with(.., &by_length);
/// words.sort_with(.., &by_length); // free
/// assert_eq!(words.into_vec(), ["a", "to", "three"]);
/// ```
pub struct Order<'a, T: 'a> {
    source: Source<'a, T>,
    /// Whether it must stay on this thread.
    is_local: bool,
    is_reversed: bool,
}

enum Source<'a, T: 'a> {
    /// It takes no memory, which shows on a short array.
    Natural(fn() -> &'a (dyn ErasedComparator<T> + 'a)),
    Custom(Arc<dyn ErasedComparator<T> + 'a>),
}

impl<'a, T> Order<'a, T> {
    /// The order of [`Ord`].
    #[must_use]
    pub fn natural() -> Self
    where
        T: Ord,
    {
        Self::natural_for::<AnySort>()
    }

    /// The order of `total_cmp`, in which -0.0 comes before 0.0 and NaNs go to the ends.
    #[must_use]
    pub fn floats() -> Self
    where
        T: Float,
    {
        Self::floats_for::<AnySort>()
    }

    /// The order of a comparator.
    #[must_use]
    pub fn by(cmp: impl Fn(&T, &T) -> Ordering + Send + Sync + 'a) -> Self {
        Self::custom(Shared::<_, AnySort>(By(cmp), PhantomData))
    }

    /// The order of a key. This is quicker than [`by`](Self::by) if the key is an integer or a string.
    #[must_use]
    pub fn by_key<K: Ord>(key: impl Fn(&T) -> K + Send + Sync + 'a) -> Self {
        Self::custom(Shared::<_, AnySort>(ByKey(key), PhantomData))
    }

    /// The opposite order, at the same speed. A stable sort still keeps ties as they came.
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let mut words = LazyVec::from(vec!["to", "three", "be"]);
    /// words.sort_with(.., &Order::by_key(|word: &&str| word.len()).reversed());
    /// assert_eq!(words.into_vec(), ["three", "to", "be"]);
    /// ```
    #[must_use]
    pub fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    pub(in crate::array) fn natural_for<P: Purpose>() -> Self
    where
        T: Ord,
    {
        Self::new(Source::Natural(|| &Shared::<_, P>(Natural, PhantomData)))
    }

    pub(in crate::array) fn floats_for<P: Purpose>() -> Self
    where
        T: Float,
    {
        Self::new(Source::Natural(|| &Shared::<_, P>(Floats, PhantomData)))
    }

    /// An order that must stay on this thread.
    pub(in crate::array) fn local(comparator: impl ErasedComparator<T> + 'a) -> Self {
        Self { is_local: true, ..Self::custom(comparator) }
    }

    /// An order that equals no other, and may cross threads.
    pub(in crate::array) fn forgotten() -> Self {
        Self::custom(Forgotten)
    }

    pub(in crate::array) fn is_local(&self) -> bool {
        self.is_local
    }

    fn custom(comparator: impl ErasedComparator<T> + 'a) -> Self {
        Self::new(Source::Custom(Arc::new(comparator)))
    }

    fn new(source: Source<'a, T>) -> Self {
        Self { source, is_local: false, is_reversed: false }
    }

    #[inline]
    fn comparator(&self) -> &(dyn ErasedComparator<T> + 'a) {
        match &self.source {
            Source::Natural(comparator) => comparator(),
            Source::Custom(comparator) => &**comparator,
        }
    }

    fn is_natural(&self) -> bool {
        matches!(self.source, Source::Natural(_))
    }

    pub(in crate::array) fn is_same_as(&self, other: &Self) -> bool {
        self.is_reversed == other.is_reversed
            && match (&self.source, &other.source) {
                (Source::Custom(own), Source::Custom(other)) => Arc::ptr_eq(own, other),
                _ => self.is_natural() && other.is_natural(),
            }
    }

    /// Their family, if both were made from one closure and go the same way.
    pub(in crate::array) fn shared_family(&self, other: &Self) -> Option<Family> {
        let family = self.comparator().family();
        if self.is_reversed != other.is_reversed || family != other.comparator().family() {
            return None;
        }
        family
    }

    /// Whether equal elements can be told apart. If not, an unstable sort is stable too.
    pub(in crate::array) fn has_visible_ties(&self) -> bool {
        !self.is_natural() || !is_plain_number::<T>()
    }

    pub(in crate::array) fn is_less(&self, a: &T, b: &T) -> bool {
        let comparator = self.comparator();
        if self.is_reversed { comparator.is_less(b, a) } else { comparator.is_less(a, b) }
    }

    /// Does the work on `v`, which begins at `start` in its array.
    pub(in crate::array) fn lend(&self, v: &mut [T], start: usize, work: Work<'_>) {
        self.comparator().lend(v, start, self.is_reversed, work);
    }
}

impl<T> Clone for Order<'_, T> {
    fn clone(&self) -> Self {
        let source = match &self.source {
            Source::Natural(comparator) => Source::Natural(*comparator),
            Source::Custom(comparator) => Source::Custom(Arc::clone(comparator)),
        };
        Self { source, ..*self }
    }
}

impl<T> fmt::Debug for Order<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_natural() { "natural order" } else { "custom order" })?;
        f.write_str(if self.is_reversed { ", reversed" } else { "" })
    }
}
