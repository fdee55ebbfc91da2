//! The instruction set of arrays.

use std::fmt;
use std::ops::Range;
use std::sync::Weak;

use super::backlog::{Backlog, Piece};
use super::late_partition::Gap;
use super::plan::History;
use crate::array::order::any_order::Order;
use crate::array::sort::generic::Displaced;
use crate::array::sort::kernel::Kernel;
use crate::{Footprint, Merge, Reified, Resource};

/// The resource whose cells are an array's elements.
pub const ELEMENTS: Resource = Resource::new(0);

/// Sorts of fewer elements are strict, unless set otherwise. A cut costs about a microsecond of
/// sampling and bookkeeping, which is what sorting a few hundred numbers does.
pub(in crate::array) const DEFAULT_THRESHOLD: usize = 1000;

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
    pub(in crate::array) range: Range<usize>,
    pub(in crate::array) action: Action<'a, T>,
}

#[derive(Clone)]
pub(in crate::array) enum Action<'a, T> {
    /// With a backlog, it may take for granted what that says.
    QSort(Order<'a, T>, QSort, Option<Box<Backlog>>),
    Restore(Displaced),
    Part(Gap),
    BSort(Order<'a, T>),
    Read(fn(&T) -> T),
    Write(T),
    Fill(T, fn(&mut [T], T)),
}

#[derive(Clone, Copy)]
pub(in crate::array) struct QSort {
    pub stable: bool,
    /// Whether ties that an earlier sort has shown must stay where they are, if the orders agree.
    pub keeps_ties: bool,
    /// Whether a read may leave the elements on its two sides mixed.
    pub may_pick: bool,
    pub threshold: usize,
    pub kernel: Kernel,
    pub history: History,
}

impl<'a, T> ArrayOp<'a, T> {
    /// QSort, stable: partitions once when forced, and leaves both sides pending.
    pub fn sort(range: Range<usize>, order: Order<'a, T>) -> Self {
        let settings = QSort {
            stable: true,
            keeps_ties: false,
            may_pick: false,
            threshold: DEFAULT_THRESHOLD,
            kernel: Kernel::default(),
            history: History::default(),
        };
        Self { range, action: Action::QSort(order, settings, None) }
    }

    /// QSort, with ties in any order.
    pub fn sort_unstable(range: Range<usize>, order: Order<'a, T>) -> Self {
        Self::sort(range, order).tune(|sort| sort.stable = false)
    }

    /// BSort: one pass from right to left when forced, and the rest left pending.
    pub fn bubble_sort(range: Range<usize>, order: Order<'a, T>) -> Self {
        Self { range, action: Action::BSort(order) }
    }

    /// Gives a clone of one element. Every other operation gives `None`.
    pub fn read(at: usize) -> Self
    where
        T: Clone,
    {
        Self { range: at..at.saturating_add(1), action: Action::Read(T::clone) }
    }

    /// Replaces one element.
    pub fn write(at: usize, value: T) -> Self {
        Self { range: at..at.saturating_add(1), action: Action::Write(value) }
    }

    /// Replaces every element of a range.
    pub fn fill(range: Range<usize>, value: T) -> Self
    where
        T: Clone,
    {
        Self { range, action: Action::Fill(value, <[T]>::fill) }
    }

    /// Makes a QSort strict on fewer than `threshold` elements. The default is 1,000.
    pub fn with_threshold(self, threshold: usize) -> Self {
        self.tune(|sort| sort.threshold = threshold)
    }

    /// Makes a QSort use `kernel`, or the portable one if this processor cannot run it.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        self.tune(|sort| sort.kernel = kernel)
    }

    /// Tells a QSort that its elements up to `old_end` will be in its order once all earlier
    /// operations have run.
    pub(in crate::array) fn after_sorted(mut self, old_end: usize, premise: Weak<()>) -> Self {
        if let Action::QSort(_, _, backlog) = &mut self.action {
            *backlog =
                Some(Box::new(Backlog { old_end, pieces: Vec::new(), premise: Some(premise) }));
        }
        self
    }

    pub(in crate::array) fn tune(mut self, change: impl FnOnce(&mut QSort)) -> Self {
        if let Action::QSort(_, settings, _) = &mut self.action {
            change(settings);
        }
        self
    }

    fn order(&self) -> Option<&Order<'a, T>> {
        match &self.action {
            Action::QSort(order, ..) | Action::BSort(order) => Some(order),
            _ => None,
        }
    }

    /// Takes over an earlier sort in the same order, if this has a backlog that it can join.
    fn take_over(&mut self, older: &mut Self) -> bool {
        let Action::QSort(_, _, slot) = &mut self.action else { return false };
        let Some(backlog) = slot.as_mut().filter(|backlog| !backlog.is_full()) else {
            return false;
        };
        let old = self.range.start..backlog.old_end;
        let (history, earlier) = match &mut older.action {
            Action::QSort(_, settings, earlier) => (settings.history, earlier),
            _ => (History::default(), &mut None),
        };
        match earlier {
            _ if !contains(&old, &older.range) => return false,
            _ if older.range == old && !history.is_started() => *slot = earlier.take(),
            Some(earlier) if earlier.old_end == older.range.end => backlog.take_pieces(earlier),
            _ => backlog.add(Piece { range: older.range.clone(), history }),
        }
        true
    }

    /// Whether this makes an earlier rearrangement of some of its elements pointless, whatever
    /// order that was in.
    fn supersedes(&mut self, older: &Self) -> bool {
        let Action::QSort(_, own @ QSort { stable: false, .. }, None) = &mut self.action else {
            return false;
        };
        match &older.action {
            Action::QSort(_, earlier, None) if !earlier.history.is_started() => {
                own.keeps_ties &= earlier.keeps_ties || earlier.stable;
                true
            }
            Action::QSort(..) | Action::BSort(_) | Action::Restore(_) | Action::Part(_) => {
                !own.keeps_ties
            }
            Action::Read(_) | Action::Write(_) | Action::Fill(..) => false,
        }
    }
}

pub(in crate::array) fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

// Written out and not derived, so that arrays are there without the `derive` feature.
impl<T> Reified for ArrayOp<'_, T> {
    #[inline]
    fn effect(&self) -> Footprint {
        let (nothing, range) = (Footprint::none(), self.range.clone());
        match self.action {
            Action::QSort(..) | Action::BSort(_) | Action::Restore(_) => {
                nothing.writes(ELEMENTS, range)
            }
            Action::Part(ref gap) => gap.effect(ELEMENTS, range),
            Action::Read(_) => nothing.reads(ELEMENTS, range),
            Action::Write(_) | Action::Fill(..) => nothing.overwrites(ELEMENTS, range),
        }
    }

    #[inline]
    fn is_strict(&self) -> bool {
        match self.action {
            Action::QSort(_, QSort { history, threshold, .. }, _) => {
                !history.is_started() && self.range.len() < threshold.max(2)
            }
            Action::BSort(_) => self.range.len() < 2,
            _ => self.range.is_empty(),
        }
    }

    /// The usual answer, without building the footprints.
    #[inline]
    fn commute(&self, newer: &Self) -> bool {
        let (own, other) = (&self.range, &newer.range);
        own.start.max(other.start) >= own.end.min(other.end)
            || matches!((&self.action, &newer.action), (Action::Read(_), Action::Read(_)))
    }

    /// Of two sorts in one order, one inside the other, the outer one does the work of both. So
    /// does a later unstable sort in any order, since it promises nothing about ties. Sorts that
    /// merely overlap must both run.
    fn merge(&mut self, mut newer: Self) -> Merge<Self> {
        let is_same_order = self.order().zip(newer.order()).is_some_and(|(a, b)| a.is_same_as(b));
        if is_same_order && contains(&self.range, &newer.range) {
            return Merge::Absorbed;
        }
        let is_replaced = contains(&newer.range, &self.range)
            && match newer.action {
                Action::QSort(_, _, Some(_)) => is_same_order && newer.take_over(self),
                _ => is_same_order || newer.supersedes(self),
            };
        if !is_replaced {
            return Merge::Separate(newer);
        }
        *self = newer;
        Merge::Absorbed
    }

    fn name(&self) -> &'static str {
        match self.action {
            Action::QSort(..) => "QSort",
            Action::BSort(_) => "BSort",
            Action::Restore(_) => "Restore",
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
        self.order().map(|order| tuple.field(order));
        tuple.finish()
    }
}
