//! The instruction set of arrays.

use std::convert::Infallible;
use std::fmt;
use std::ops::Range;

use super::algorithm::Step;
use super::kernel::Kernel;
use super::order::{Order, Request};
use super::plan::{End, History, Situation};
use crate::share::Cells;
use crate::{Context, Eval, Footprint, Merge, Reified, Resource};

/// The resource whose cells are an array's elements.
pub const ELEMENTS: Resource = Resource::new(0);

/// Sorts of fewer elements are strict, unless set otherwise. A cut costs about a microsecond of
/// sampling and bookkeeping, which is what sorting a few hundred numbers does.
pub(super) const DEFAULT_THRESHOLD: usize = 1000;

/// An operation on an array, for use with a [`LazyRuntime`](crate::LazyRuntime) directly.
/// [`LazyVec`](super::LazyVec) is the convenient way.
///
/// The state is [`Cells`] for [`ELEMENTS`]. A range out of bounds panics when the operation runs.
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
    range: Range<usize>,
    action: Action<'a, T>,
}

#[derive(Clone)]
enum Action<'a, T> {
    QSort(Order<'a, T>, QSort),
    BSort(Order<'a, T>),
    Read(fn(&T) -> T),
    Write(T),
    Fill(T, fn(&mut [T], T)),
}

#[derive(Clone, Copy)]
struct QSort {
    stable: bool,
    threshold: usize,
    kernel: Kernel,
    history: History,
}

impl<'a, T> ArrayOp<'a, T> {
    /// QSort, stable: partitions once when forced, and leaves both sides pending.
    pub fn sort(range: Range<usize>, order: Order<'a, T>) -> Self {
        let settings = QSort {
            stable: true,
            threshold: DEFAULT_THRESHOLD,
            kernel: Kernel::default(),
            history: History::default(),
        };
        Self { range, action: Action::QSort(order, settings) }
    }

    /// QSort, with ties in any order and no extra memory.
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

    fn tune(mut self, change: impl FnOnce(&mut QSort)) -> Self {
        if let Action::QSort(_, settings) = &mut self.action {
            change(settings);
        }
        self
    }

    fn order(&self) -> Option<&Order<'a, T>> {
        match &self.action {
            Action::QSort(order, _) | Action::BSort(order) => Some(order),
            _ => None,
        }
    }
}

pub(super) fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

// Written out and not derived, so that arrays are there without the `derive` feature.
impl<T> Reified for ArrayOp<'_, T> {
    #[inline]
    fn effect(&self) -> Footprint {
        let (nothing, range) = (Footprint::none(), self.range.clone());
        match self.action {
            Action::QSort(..) | Action::BSort(_) => nothing.writes(ELEMENTS, range),
            Action::Read(_) => nothing.reads(ELEMENTS, range),
            Action::Write(_) | Action::Fill(..) => nothing.overwrites(ELEMENTS, range),
        }
    }

    #[inline]
    fn is_strict(&self) -> bool {
        match self.action {
            Action::QSort(_, settings) => self.range.len() < settings.threshold.max(2),
            Action::BSort(_) => self.range.len() < 2,
            _ => self.range.is_empty(),
        }
    }

    /// Of two sorts in one order, one inside the other, the outer one does the work of both. So
    /// does a later unstable sort in any order, since it promises nothing about ties. Sorts that
    /// merely overlap must both run.
    fn merge(&mut self, newer: Self) -> Merge<Self> {
        let Some((own, other)) = self.order().zip(newer.order()) else {
            return Merge::Separate(newer);
        };
        let is_same_order = own.is_same_as(other);
        let is_unstable = matches!(newer.action, Action::QSort(_, QSort { stable: false, .. }));
        if is_same_order && contains(&self.range, &newer.range) {
            Merge::Absorbed
        } else if (is_same_order || is_unstable) && contains(&newer.range, &self.range) {
            *self = newer;
            Merge::Absorbed
        } else {
            Merge::Separate(newer)
        }
    }

    fn name(&self) -> &'static str {
        match self.action {
            Action::QSort(..) => "QSort",
            Action::BSort(_) => "BSort",
            Action::Read(_) => "Read",
            Action::Write(_) => "Write",
            Action::Fill(..) => "Fill",
        }
    }

    fn resource_name(&self, _: Resource) -> Option<String> {
        Some("elements".to_owned())
    }
}

impl<'a, T: 'a> Eval for ArrayOp<'a, T> {
    type State = Cells<'a, T>;
    type Output = Option<T>;
    type Error = Infallible;

    fn eval(self, cx: &mut Context<'_, Self>) -> Result<Option<T>, Infallible> {
        let is_strict = self.is_strict();
        let Self { range, action } = self;
        match action {
            Action::Read(clone) => return Ok(Some(clone(&cx.state().range(range)[0]))),
            Action::Write(value) => cx.state().range_mut(range)[0] = value,
            Action::Fill(value, fill) => fill(cx.state().range_mut(range), value),
            Action::BSort(order) => {
                let request =
                    Request { step: Step::Bubble, stable: true, kernel: Kernel::Portable };
                let placed = order.perform(cx.state().range_mut(range.clone()), request);
                if range.len() > 2 {
                    cx.submit(Self::bubble_sort(range.start + placed.end..range.end, order));
                }
            }
            Action::QSort(order, settings) => {
                let step =
                    if is_strict { Step::Sort } else { settings.situation(&range, cx).step() };
                let request = Request { step, stable: settings.stable, kernel: settings.kernel };
                let placed = order.perform(cx.state().range_mut(range.clone()), request);
                let (front, back) =
                    (range.start..range.start + placed.start, range.start + placed.end..range.end);
                for (side, cut_at) in [(front, End::Back), (back, End::Front)] {
                    if side.len() > 1 {
                        let history = settings.history.after_cut(cut_at, side.len(), range.len());
                        let action = Action::QSort(order.clone(), QSort { history, ..settings });
                        cx.submit(Self { range: side, action });
                    }
                }
            }
        }
        Ok(None)
    }
}

impl QSort {
    fn situation<T>(self, range: &Range<usize>, cx: &mut Context<'_, ArrayOp<'_, T>>) -> Situation {
        let wanted = cx.demand().and_then(|demand| demand.span_within(ELEMENTS, range.clone()));
        Situation {
            len: range.len(),
            wanted: wanted.map_or(0..range.len(), |wanted| {
                wanted.start - range.start..wanted.end - range.start
            }),
            is_scattered: cx.demand().is_some_and(|demand| demand.accesses().len() > 1),
            history: self.history,
            threshold: self.threshold,
            threads: cx.threads(),
            array_len: cx.state().len(),
        }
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
