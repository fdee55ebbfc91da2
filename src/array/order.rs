//! Orders that can be recognised again.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use super::algorithm::{Step, cut_unstable, perform, sort_if_monotone};
use super::kernel::{Kernel, Numbers};

/// A step of a sort, and how to take it.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub step: Step,
    pub stable: bool,
    pub kernel: Kernel,
}

/// Erased a step at a time and not a comparison at a time, so that the comparator is inlined.
type Sorter<'a, T> = dyn Fn(&mut [T], Request) -> Range<usize> + Send + Sync + 'a;

/// A way to order elements.
///
/// Closures cannot be compared, so two calls of `sort_by` are always two sorts. Clones of one
/// `Order` are known to be the same: sorting again by it costs nothing. It can also be used from
/// other threads.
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
    sorter: Arc<Sorter<'a, T>>,
    origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Natural,
    Shared,
    Local,
}

impl<'a, T> Order<'a, T> {
    /// The order of [`Ord`].
    #[must_use]
    pub fn natural() -> Self
    where
        T: Ord,
    {
        // These compare with `<`, which compiles to tighter code than `cmp` does.
        let sort = |v: &mut [T], stable| if stable { v.sort() } else { v.sort_unstable() };
        let sorter =
            Arc::new(move |v: &mut [T], request| perform_naturally(v, request, T::cmp, sort));
        Self { sorter, origin: Origin::Natural }
    }

    /// The order of `total_cmp`, in which -0.0 comes before 0.0 and NaNs go to the ends.
    #[must_use]
    pub fn floats() -> Self
    where
        T: Float,
    {
        let sort = |v: &mut [T], _| v.sort_unstable_by(T::total_order);
        let sorter = Arc::new(move |v: &mut [T], request| {
            perform_naturally(v, request, T::total_order, sort)
        });
        Self { sorter, origin: Origin::Natural }
    }

    /// The order of a comparator.
    #[must_use]
    pub fn by(cmp: impl Fn(&T, &T) -> Ordering + Send + Sync + 'a) -> Self {
        Self::custom(Origin::Shared, move |v, Request { step, stable, .. }| {
            perform(v, step, stable, &mut &cmp)
        })
    }

    /// The order of a key.
    #[must_use]
    pub fn by_key<K: Ord>(key: impl Fn(&T) -> K + Send + Sync + 'a) -> Self {
        Self::by(move |a, b| key(a).cmp(&key(b)))
    }

    /// An order that panics if used on another thread. The arrays see to it that it never is.
    pub(super) fn local(cmp: impl FnMut(&T, &T) -> Ordering + 'a) -> Self {
        let cmp = SendWrapper::new(RefCell::new(cmp));
        Self::custom(Origin::Local, move |v, Request { step, stable, .. }| {
            perform(v, step, stable, &mut *cmp.borrow_mut())
        })
    }

    /// Replaces a local order by a stand-in that equals no other, and may cross threads.
    pub(super) fn untie(&mut self) {
        if self.origin == Origin::Local {
            *self = Self::by(|_, _| Ordering::Equal);
        }
    }

    fn custom(
        origin: Origin,
        sorter: impl Fn(&mut [T], Request) -> Range<usize> + Send + Sync + 'a,
    ) -> Self {
        Self { sorter: Arc::new(sorter), origin }
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        (self.origin, other.origin) == (Origin::Natural, Origin::Natural)
            || Arc::ptr_eq(&self.sorter, &other.sorter)
    }

    pub(super) fn perform(&self, v: &mut [T], request: Request) -> Range<usize> {
        (self.sorter)(v, request)
    }
}

/// Equal numbers cannot be told apart, so for them an unstable sort is stable too.
fn perform_naturally<T>(
    v: &mut [T],
    Request { step, stable, kernel }: Request,
    mut cmp: impl FnMut(&T, &T) -> Ordering,
    sort_portably: impl FnOnce(&mut [T], bool),
) -> Range<usize> {
    let stable = stable && !is_plain_number::<T>();
    match (Numbers::<T>::new(kernel), step) {
        (None, Step::Sort) => sort_portably(v, stable),
        (None, _) | (_, Step::Bubble) => return perform(v, step, stable, &mut cmp),
        _ if sort_if_monotone(v, &mut cmp) => {}
        (Some(numbers), Step::Sort) => numbers.sort(v),
        (Some(numbers), Step::Cut(aim)) => {
            return cut_unstable(v, aim, &mut cmp, |_, v, pivot, or_equal, skew| {
                numbers.partition(v, pivot, or_equal, skew)
            });
        }
    }
    0..v.len()
}

fn is_plain_number<T>() -> bool {
    macro_rules! ids {
        ($($number:ty)*) => { [$(typeid::of::<$number>()),*] };
    }
    ids!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize f32 f64).contains(&typeid::of::<T>())
}

impl<T> Clone for Order<'_, T> {
    fn clone(&self) -> Self {
        Self { sorter: Arc::clone(&self.sorter), ..*self }
    }
}

impl<T> fmt::Debug for Order<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.origin == Origin::Natural { "natural order" } else { "custom order" })
    }
}

/// `f32` or `f64`.
pub trait Float: sealed::TotalOrder {}

impl Float for f32 {}
impl Float for f64 {}

mod sealed {
    use std::cmp::Ordering;

    pub trait TotalOrder {
        fn total_order(&self, other: &Self) -> Ordering;
    }

    impl TotalOrder for f32 {
        #[inline]
        fn total_order(&self, other: &Self) -> Ordering {
            self.total_cmp(other)
        }
    }

    impl TotalOrder for f64 {
        #[inline]
        fn total_order(&self, other: &Self) -> Ordering {
            self.total_cmp(other)
        }
    }
}
