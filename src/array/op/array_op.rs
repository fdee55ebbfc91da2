//! The operations on an array, and their rules.

use std::fmt;
use std::ops::Range;
use std::sync::Weak;

use super::ELEMENTS;
use super::backlog::shift;
use super::late_partition::LatePartition;
use super::merging::{self, Rearrangement, Survivor};
use super::qsort::{QSort, Settings};
use crate::array::order::Order;
use crate::array::sort::Kernel;
use crate::drop_out_of_line::DropOutOfLine;
use crate::{Footprint, Merge, Reified, Resource};

/// An operation on an array, for use with a [`LazyRuntime`](crate::LazyRuntime) directly.
/// [`LazyVec`](crate::array::LazyVec) is the convenient way.
///
/// The state is [`Cells`](crate::share::Cells) for [`ELEMENTS`]. A range out of bounds panics when the operation runs.
///
/// ```
/// use lazy_effects::array::{ArrayOp, ELEMENTS, Order};
/// use lazy_effects::{LazyRuntime, share::Cells};
///
/// let mut rt = LazyRuntime::new(Cells::new(ELEMENTS, vec![3, 1, 2]));
/// let before = rt.delay(ArrayOp::read(0))?;
/// rt.submit(ArrayOp::bubble_sort(0..3, Order::natural()))?;
/// assert_eq!(rt.run(ArrayOp::read(0))?, Some(1));
/// assert_eq!(rt.force(before)?, Some(3));
/// assert_eq!(rt.pending(), 1); // the rest of the sort
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct ArrayOp<'a, T> {
    pub(super) range: Range<usize>,
    pub(super) action: Action<'a, T>,
}

/// The larger ones are boxed, so that a pending write is small. They are few, and each does a pass.
#[derive(Clone)]
pub(super) enum Action<'a, T> {
    QSort(DropOutOfLine<Box<OrderedSort<'a, T>>>),
    Part(Box<LatePartition>),
    BSort(DropOutOfLine<Box<Order<'a, T>>>),
    Read(fn(&T) -> T),
    Write(T),
    Fill(T, fn(&mut [T], T)),
}

#[derive(Clone)]
pub(super) struct OrderedSort<'a, T> {
    pub order: Order<'a, T>,
    pub sort: QSort,
}

impl<'a, T> Action<'a, T> {
    pub fn qsort(order: Order<'a, T>, sort: QSort) -> Self {
        Self::QSort(DropOutOfLine::new(Box::new(OrderedSort { order, sort })))
    }

    fn as_qsort_mut(&mut self) -> Option<&mut QSort> {
        match self {
            Self::QSort(ordered) => Some(&mut ordered.sort),
            _ => None,
        }
    }
}

impl<'a, T> ArrayOp<'a, T> {
    /// QSort, stable: partitions once when forced, and leaves both sides pending.
    ///
    /// ```
    /// use lazy_effects::array::{ArrayOp, ELEMENTS, Order};
    /// use lazy_effects::{LazyRuntime, share::Cells};
    ///
    /// let mut rt = LazyRuntime::new(Cells::new(ELEMENTS, vec!["to", "a", "be"]));
    /// rt.submit(ArrayOp::sort(0..3, Order::by_key(|word: &&str| word.len())))?;
    /// assert_eq!(rt.finish()?.into_vec(), ["a", "to", "be"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn sort(range: Range<usize>, order: Order<'a, T>) -> Self {
        Self::qsort(range, order, QSort::new(Settings::new(true), None))
    }

    /// QSort, with ties in any order.
    pub fn sort_unstable(range: Range<usize>, order: Order<'a, T>) -> Self {
        Self::qsort(range, order, QSort::new(Settings::new(false), None))
    }

    /// BSort: one pass from right to left when forced, and the rest left pending.
    pub fn bubble_sort(range: Range<usize>, order: Order<'a, T>) -> Self {
        Self { range, action: Action::BSort(DropOutOfLine::new(Box::new(order))) }
    }

    /// Gives a clone of one element. Every other operation gives `None`.
    ///
    /// ```
    /// use lazy_effects::array::{ArrayOp, ELEMENTS};
    /// use lazy_effects::{LazyRuntime, share::Cells};
    ///
    /// let mut rt = LazyRuntime::new(Cells::new(ELEMENTS, vec![3, 1]));
    /// let before = rt.delay(ArrayOp::read(0))?;
    /// assert_eq!(rt.run(ArrayOp::write(0, 7))?, None);
    /// assert_eq!(rt.force(before)?, Some(3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(at: usize) -> Self
    where
        T: Clone,
    {
        Self { range: at..at.saturating_add(1), action: Action::Read(T::clone) }
    }

    /// Replaces one element.
    ///
    /// ```
    /// use lazy_effects::array::{ArrayOp, ELEMENTS};
    /// use lazy_effects::{LazyRuntime, share::Cells};
    ///
    /// let mut rt = LazyRuntime::new(Cells::new(ELEMENTS, vec![3, 1]));
    /// rt.submit(ArrayOp::write(0, 7))?;
    /// assert_eq!(rt.state_unforced().range(..), [3, 1]);
    /// assert_eq!(rt.finish()?.into_vec(), [7, 1]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(at: usize, value: T) -> Self {
        Self { range: at..at.saturating_add(1), action: Action::Write(value) }
    }

    /// Replaces every element of a range.
    ///
    /// ```
    /// use lazy_effects::array::{ArrayOp, ELEMENTS};
    /// use lazy_effects::{LazyRuntime, share::Cells};
    ///
    /// let mut rt = LazyRuntime::new(Cells::new(ELEMENTS, vec![3, 1, 2]));
    /// rt.submit(ArrayOp::fill(1..3, 0))?;
    /// assert_eq!(rt.finish()?.into_vec(), [3, 0, 0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fill(range: Range<usize>, value: T) -> Self
    where
        T: Clone,
    {
        Self { range, action: Action::Fill(value, <[T]>::fill) }
    }

    /// Makes a QSort strict on fewer than `threshold` elements. The default is 1,000.
    ///
    /// ```
    /// use lazy_effects::Reified;
    /// use lazy_effects::array::{ArrayOp, Order};
    ///
    /// let sort = ArrayOp::<u32>::sort(0..100, Order::natural());
    /// assert!(sort.is_strict());
    /// assert!(!sort.with_threshold(10).is_strict());
    /// ```
    pub fn with_threshold(mut self, threshold: usize) -> Self {
        if let Some(sort) = self.action.as_qsort_mut() {
            sort.settings.threshold = threshold;
        }
        self
    }

    /// Makes a QSort use `kernel`, or the portable one if this processor cannot run it.
    pub fn with_kernel(mut self, kernel: Kernel) -> Self {
        if let Some(sort) = self.action.as_qsort_mut() {
            sort.settings.kernel = kernel;
        }
        self
    }

    pub(in crate::array) fn qsort(range: Range<usize>, order: Order<'a, T>, sort: QSort) -> Self {
        Self { range, action: Action::qsort(order, sort) }
    }

    pub(in crate::array) fn is_read(&self) -> bool {
        matches!(self.action, Action::Read(_))
    }

    pub(in crate::array) fn order(&self) -> Option<&Order<'a, T>> {
        match &self.action {
            Action::QSort(ordered) => Some(&ordered.order),
            Action::BSort(order) => Some(order),
            _ => None,
        }
    }

    pub(in crate::array) fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The places of the edited elements that it has to take in.
    pub(in crate::array) fn strays(&self) -> &[usize] {
        match self.as_qsort() {
            Some(QSort { backlog: Some(backlog), .. }) => &backlog.strays,
            _ => &[],
        }
    }

    /// Whether it can follow its elements to other places.
    pub(in crate::array) fn may_shift(&self) -> bool {
        !matches!(self.action, Action::Part(_))
            && !self.order().is_some_and(|order| order.signature.is_cached())
    }

    /// For one that may.
    pub(in crate::array) fn shift(&mut self, by: isize) {
        shift(&mut self.range, by);
        if let Some(sort) = self.action.as_qsort_mut() {
            sort.shift(by);
        }
    }

    /// The same operation for a copy of its array, whose knowledge of sorted ranges is `premise`.
    pub(in crate::array) fn for_a_copy(&self, premise: &Weak<()>) -> Self
    where
        T: Clone,
    {
        let mut copy = self.clone();
        if let Action::QSort(ordered) = &mut copy.action {
            ordered.order = ordered.order.for_a_copy();
            if let Some(backlog) = &mut ordered.sort.backlog
                && backlog.holds()
            {
                backlog.premise = Some(premise.clone());
            }
        }
        copy
    }

    fn as_rearrangement(&mut self) -> Option<Rearrangement<'_>> {
        let (order, sort) = match &mut self.action {
            Action::QSort(ordered) => {
                let OrderedSort { order, sort } = &mut ***ordered;
                (Some(&order.signature), Some(sort))
            }
            Action::BSort(order) => (Some(&order.signature), None),
            Action::Part(_) => (None, None),
            Action::Read(_) | Action::Write(_) | Action::Fill(..) => return None,
        };
        Some(Rearrangement { range: &self.range, order, sort })
    }

    fn as_qsort(&self) -> Option<&QSort> {
        match &self.action {
            Action::QSort(ordered) => Some(&ordered.sort),
            _ => None,
        }
    }
}

// Written out and not derived, so that arrays are there without the `derive` feature.
impl<T> Reified for ArrayOp<'_, T> {
    #[inline]
    fn effect(&self) -> Footprint {
        let range = self.range.clone();
        match &self.action {
            Action::QSort(_) | Action::BSort(_) => Footprint::none().writes(ELEMENTS, range),
            Action::Part(partition) => partition.effect(range),
            Action::Read(_) => Footprint::none().reads(ELEMENTS, range),
            Action::Write(_) | Action::Fill(..) => Footprint::none().overwrites(ELEMENTS, range),
        }
    }

    #[inline]
    fn is_strict(&self) -> bool {
        match &self.action {
            Action::QSort(ordered) => ordered.sort.is_strict(self.range.len()),
            Action::BSort(_) => self.range.len() < 2,
            _ => self.range.is_empty(),
        }
    }

    /// The usual answer, without building the footprints.
    #[inline]
    fn commute(&self, newer: &Self) -> bool {
        self.range.start.max(newer.range.start) >= self.range.end.min(newer.range.end)
            || (self.is_read() && newer.is_read())
    }

    fn merge(&mut self, mut newer: Self) -> Merge<Self> {
        let survivor = match (self.as_rearrangement(), newer.as_rearrangement()) {
            (Some(older), Some(newer)) => merging::merge(older, newer),
            _ => None,
        };
        match survivor {
            None => return Merge::Separate(newer),
            Some(Survivor::Older) => {}
            Some(Survivor::Newer(signature)) => {
                if let (Some(signature), Some(older), Action::QSort(ordered)) =
                    (signature, self.order(), &mut newer.action)
                {
                    ordered.order = ordered.order.joined(older, signature);
                }
                *self = newer;
            }
        }
        Merge::Absorbed
    }

    fn name(&self) -> &'static str {
        match self.action {
            Action::QSort(_) => "QSort",
            Action::BSort(_) => "BSort",
            Action::Part(_) => "Part",
            Action::Read(_) => "Read",
            Action::Write(_) => "Write",
            Action::Fill(..) => "Fill",
        }
    }

    fn resource_name(&self, _: Resource) -> Option<String> {
        Some("elements".to_owned())
    }
}

/// Leaves the elements out, so that they need not be `Debug`.
impl<T> fmt::Debug for ArrayOp<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple(self.name());
        tuple.field(&self.range);
        if let Some(order) = self.order() {
            tuple.field(order);
        }
        tuple.finish()
    }
}
