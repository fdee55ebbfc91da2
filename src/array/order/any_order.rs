//! Orders that can be recognised again.

use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::erased::{ComparatorRef, ErasedComparator, Shared, Work};
use super::signature::{Kind, Signature};
use super::table::WithColumns;
use crate::array::number::Float;
use crate::array::sort::{
    AnySort, By, ByFloat, ByKey, ByKeyRef, Elements, Floats, Natural, Purpose, SelfReversing,
    SharedComparator, is_plain_number, lend_compound,
};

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
    pub(in crate::array) signature: Signature,
    /// One for each column of that.
    pub(super) comparators: Arc<[ComparatorRef<'a, T>]>,
}

impl<'a, T> Order<'a, T> {
    /// The order of [`Ord`].
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let mut words = LazyVec::from(["to", "be", "or"]);
    /// words.sort_with(.., &Order::natural());
    /// assert_eq!(words.into_vec(), ["be", "or", "to"]);
    /// ```
    #[must_use]
    pub fn natural() -> Self
    where
        T: Ord,
    {
        Self::natural_for::<AnySort>()
    }

    /// The order of `total_cmp`, in which -0.0 comes before 0.0 and NaNs go to the ends.
    ///
    /// ```
    /// use lazy_effects::array::{Order, argsort_with};
    ///
    /// assert_eq!(argsort_with(&[0.0, -0.0, -1.5], &Order::floats()).into_vec(), [2, 1, 0]);
    /// ```
    #[must_use]
    pub fn floats() -> Self
    where
        T: Float,
    {
        Self::floats_for::<AnySort>()
    }

    /// The order of a comparator.
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let mut words = LazyVec::from(["b", "C", "a"]);
    /// words.sort_with(.., &Order::by(|a: &&str, b| a.to_lowercase().cmp(&b.to_lowercase())));
    /// assert_eq!(words.into_vec(), ["a", "b", "C"]);
    /// ```
    #[must_use]
    pub fn by(cmp: impl Fn(&T, &T) -> Ordering + Send + Sync + 'a) -> Self {
        Self::shared::<_, AnySort>(By(cmp))
    }

    /// The order of a key. This is quicker than [`by`](Self::by) if the key is an integer, an `Option` of
    /// one, a `Duration` or a string.
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let mut rows = LazyVec::from([("Al", Some(40)), ("Bo", None), ("Cy", Some(7))]);
    /// rows.sort_with(.., &Order::by_key(|row: &(&str, Option<u8>)| row.1));
    /// assert!(rows.iter().map(|row| row.0).eq(["Bo", "Cy", "Al"]));
    /// ```
    #[must_use]
    pub fn by_key<K: Ord>(key: impl Fn(&T) -> K + Send + Sync + 'a) -> Self {
        Self::shared::<_, AnySort>(ByKey(key))
    }

    /// The order of a key that borrows from its element, such as a row's own string.
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let city = Order::by_key_ref(|row: &(u32, String)| row.1.as_str());
    /// let mut rows = LazyVec::from([(1, "Oslo".to_owned()), (2, "Lima".to_owned())]);
    /// rows.sort_with(.., &city);
    /// assert_eq!(rows.get(0).unwrap().0, 2);
    /// ```
    #[must_use]
    pub fn by_key_ref<K: Ord + ?Sized + 'a>(key: impl Fn(&T) -> &K + Send + Sync + 'a) -> Self {
        Self::shared::<_, AnySort>(ByKeyRef(key, PhantomData))
    }

    /// The order of an `f32` or an `f64`. The two zeros tie. So do all NaNs, which come last even if the
    /// order is [`reversed`](Self::reversed).
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let score = Order::by_float(|row: &(char, f64)| row.1);
    /// let mut rows = LazyVec::from([('a', f64::NAN), ('b', 0.5), ('c', 2.0)]);
    /// rows.sort_with(.., &score.reversed());
    /// assert!(rows.iter().map(|row| row.0).eq(['c', 'b', 'a']));
    /// ```
    #[must_use]
    pub fn by_float<F: Float>(key: impl Fn(&T) -> F + Send + Sync + 'a) -> Self {
        Self::shared::<_, SelfReversing>(ByFloat(key))
    }

    /// This order, with its ties settled by `next`. Each column keeps the speed that it has alone.
    ///
    /// ```
    /// use lazy_effects::array::{LazyVec, Order};
    ///
    /// let length = Order::by_key(|word: &&str| word.len());
    /// let mut words = LazyVec::from(["be", "a", "to"]);
    /// words.sort_with(.., &length.then(Order::natural().reversed()));
    /// assert_eq!(words.into_vec(), ["a", "to", "be"]);
    /// ```
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        self.joined(&next, self.signature.then(&next.signature))
    }

    /// The opposite order, at the same speed. A stable sort still keeps ties as they came. After
    /// [`then`](Self::then), this turns every column round.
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
        Self { signature: self.signature.reversed(), ..self }
    }

    pub(in crate::array) fn natural_for<P: Purpose>() -> Self
    where
        T: Ord,
    {
        let kind = Kind::Natural { is_of_plain_numbers: is_plain_number::<T>() };
        Self::new(Shared::<_, P>(Natural, PhantomData), kind)
    }

    pub(in crate::array) fn floats_for<P: Purpose>() -> Self
    where
        T: Float,
    {
        Self::new(Shared::<_, P>(Floats, PhantomData), Kind::Natural { is_of_plain_numbers: true })
    }

    fn shared<C: SharedComparator<T> + Send + Sync + 'a, P: Purpose>(comparator: C) -> Self {
        Self::new(Shared::<C, P>(comparator, PhantomData), Kind::of_closure::<C>(false))
    }

    pub(in crate::array) fn new(comparator: impl ErasedComparator<T> + 'a, kind: Kind) -> Self {
        let comparator: ComparatorRef<'a, T> = Arc::new(comparator);
        Self { signature: Signature::new(kind), comparators: Arc::new([comparator]) }
    }

    /// The order with this signature, each of whose columns is one of its own or of the other's.
    pub(in crate::array) fn joined(&self, other: &Self, signature: Signature) -> Self {
        let mut comparators = Vec::with_capacity(signature.column_count());
        for column in 0..signature.column_count() {
            let comparator = match signature.find_in(column, &self.signature) {
                Some(own) => &self.comparators[own],
                None => {
                    &other.comparators
                        [signature.find_in(column, &other.signature).expect("one has it")]
                }
            };
            comparators.push(Arc::clone(comparator));
        }
        Self { signature, comparators: comparators.into() }
    }

    /// The same order, for another array.
    pub(in crate::array) fn for_a_copy(&self) -> Self {
        let mut copy = self.clone();
        if let Some(comparator) = self.comparators[0].with_empty_cache() {
            copy.comparators = Arc::new([comparator]);
        }
        copy
    }

    pub(in crate::array) fn is_less(&self, a: &T, b: &T) -> bool {
        for column in 0..self.comparators.len() {
            let ordering =
                self.comparators[column].compare(a, b, self.signature.is_reversed(column));
            if ordering.is_ne() {
                return ordering.is_lt();
            }
        }
        false
    }

    /// Does the work on `v`, which begins at `start` in its array.
    pub(in crate::array) fn lend(&self, v: &mut [T], start: usize, work: Work<'_>) {
        let Self { signature, comparators } = self;
        if let [only] = &comparators[..] {
            return only.lend(v, start, signature.is_reversed(0), work);
        }
        let mut table = WithColumns { elements: Elements::new(v), comparators, signature };
        lend_compound(&mut table, comparators.len(), work);
    }
}

impl<T> Clone for Order<'_, T> {
    fn clone(&self) -> Self {
        Self { signature: self.signature.clone(), comparators: Arc::clone(&self.comparators) }
    }
}

impl<T> fmt::Debug for Order<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.signature.fmt(f)
    }
}
