//! Orders that can be recognised again.

use std::cmp::Ordering;
use std::marker::PhantomData;
use std::sync::Arc;
use std::{fmt, slice};

use super::column::Column;
use super::erased::{ErasedComparator, Forgotten, Shared, Work};
use super::table::lend_table;
use crate::array::number::Float;
use crate::array::sort::{
    AnySort, By, ByFloat, ByKey, ByKeyRef, Floats, Natural, Purpose, SelfReversing,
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
pub struct Order<'a, T: 'a>(Columns<'a, T>);

/// Each settles the ties of those before it.
enum Columns<'a, T: 'a> {
    One(Column<'a, T>),
    Several(Arc<[Column<'a, T>]>),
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

    /// The order of a key. This is quicker than [`by`](Self::by) if the key is an integer, an `Option` of
    /// one, a `Duration` or a string.
    #[must_use]
    pub fn by_key<K: Ord>(key: impl Fn(&T) -> K + Send + Sync + 'a) -> Self {
        Self::custom(Shared::<_, AnySort>(ByKey(key), PhantomData))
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
        Self::custom(Shared::<_, AnySort>(ByKeyRef(key, PhantomData), PhantomData))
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
        Self::custom(Shared::<_, SelfReversing>(ByFloat(key), PhantomData))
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
        self.followed_by(&next, Column::is_same_as)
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
        let mut columns = self.columns().to_vec();
        for column in &mut columns {
            column.is_reversed = !column.is_reversed;
        }
        Self::of(columns)
    }
}

impl<'a, T> Order<'a, T> {
    pub(in crate::array) fn natural_for<P: Purpose>() -> Self
    where
        T: Ord,
    {
        Self(Columns::One(Column::natural(|| &Shared::<_, P>(Natural, PhantomData))))
    }

    pub(in crate::array) fn floats_for<P: Purpose>() -> Self
    where
        T: Float,
    {
        Self(Columns::One(Column::natural(|| &Shared::<_, P>(Floats, PhantomData))))
    }

    /// An order that must stay on this thread.
    pub(in crate::array) fn local(comparator: impl ErasedComparator<T> + 'a) -> Self {
        Self(Columns::One(Column::custom(Arc::new(comparator), true)))
    }

    /// An order that equals no other, and may cross threads.
    pub(in crate::array) fn forgotten() -> Self {
        Self::custom(Forgotten)
    }

    fn custom(comparator: impl ErasedComparator<T> + 'a) -> Self {
        Self(Columns::One(Column::custom(Arc::new(comparator), false)))
    }

    pub(super) fn of(mut columns: Vec<Column<'a, T>>) -> Self {
        match columns.len() {
            1 => Self(Columns::One(columns.swap_remove(0))),
            _ => Self(Columns::Several(columns.into())),
        }
    }

    /// There is at least one.
    pub(super) fn columns(&self) -> &[Column<'a, T>] {
        match &self.0 {
            Columns::One(column) => slice::from_ref(column),
            Columns::Several(columns) => columns,
        }
    }

    /// Its columns, and those of `next` that could still settle a tie.
    pub(super) fn followed_by(
        &self,
        next: &Self,
        repeats: fn(&Column<'a, T>, &Column<'a, T>) -> bool,
    ) -> Self {
        let mut columns = self.columns().to_vec();
        for column in next.columns() {
            if !columns.iter().any(|own| !own.has_visible_ties() || repeats(own, column)) {
                columns.push(column.clone());
            }
        }
        Self::of(columns)
    }

    pub(in crate::array) fn is_less(&self, a: &T, b: &T) -> bool {
        let mut orderings = self.columns().iter().map(|column| column.compare(a, b));
        orderings.find(|ordering| ordering.is_ne()) == Some(Ordering::Less)
    }

    /// Does the work on `v`, which begins at `start` in its array.
    pub(in crate::array) fn lend(&self, v: &mut [T], start: usize, work: Work<'_>) {
        match &self.0 {
            Columns::One(column) => column.lend(v, start, work),
            Columns::Several(columns) => lend_table(v, columns, work),
        }
    }
}

impl<T> Clone for Order<'_, T> {
    fn clone(&self) -> Self {
        match &self.0 {
            Columns::One(column) => Self(Columns::One(column.clone())),
            Columns::Several(columns) => Self(Columns::Several(Arc::clone(columns))),
        }
    }
}

impl<T> fmt::Debug for Order<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (nth, column) in self.columns().iter().enumerate() {
            f.write_str(if nth == 0 { "" } else { ", then " })?;
            f.write_str(if column.is_natural() { "natural order" } else { "custom order" })?;
            f.write_str(if column.is_reversed { ", reversed" } else { "" })?;
        }
        Ok(())
    }
}
