//! A lazily sorted slice: its construction, reads and writes.

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeBounds;

use super::array_core::Core;
use super::edits::UnseenEdits;
use crate::array::op::{ArrayOp, ELEMENTS, MAX_PICKED};
use crate::inspect::{Explanation, Monitor};
use crate::share::Cells;
use crate::{Error, Footprint, Inspect, LazyRuntime, Mode};

/// Marks an array that takes any comparator, and so cannot leave its thread. This is the default.
#[derive(Clone, Copy, Debug)]
pub struct Local(PhantomData<*const ()>);

/// Marks an array that is `Send`. It sorts by an [`Order`](crate::array::Order) in place of a closure.
#[derive(Clone, Copy, Debug)]
pub struct Sendable(());

/// A borrowed slice whose sorts and writes happen only as far as reads need them.
///
/// [`LazyVec`](crate::array::LazyVec) dereferences to this, so all these methods are its too. Dropping a
/// `LazySlice` finishes the work, since the slice lives on; [`discard`](Self::discard) does not.
///
/// ```
/// use lazy_effects::array::LazySlice;
///
/// let mut scores = [70, 95, 82];
/// let mut lazy = LazySlice::new(&mut scores);
/// lazy.sort_by(.., |a, b| b.cmp(a));
/// assert_eq!(lazy.get(0), Some(&95));
/// drop(lazy);
/// assert_eq!(scores, [95, 82, 70]);
/// ```
///
/// # Panics
///
/// A bad range or index panics at the call, as it does for a slice. A comparator's panic reaches
/// the read that forced the sort, and loses no element. Reads of the range that was being sorted
/// then panic too, until [`clear_failures`](Self::clear_failures).
pub struct LazySlice<'a, T, Threads = Local> {
    pub(super) core: Core<'a, T>,
    threads: PhantomData<Threads>,
}

impl<'a, T> LazySlice<'a, T> {
    /// Makes `slice` lazy.
    ///
    /// ```
    /// let mut scores = [70, 95, 82];
    /// lazy_effects::array::LazySlice::new(&mut scores).sort(..);
    /// assert_eq!(scores, [70, 82, 95]);
    /// ```
    #[must_use]
    #[track_caller]
    #[inline]
    pub fn new(slice: &'a mut [T]) -> Self {
        Self::with_mode(slice, Mode::Lazy)
    }

    /// Wraps `slice` in the given mode.
    ///
    /// ```
    /// use lazy_effects::{Inspect, Mode, array::LazySlice};
    ///
    /// let mut scores = [70, 95, 82];
    /// let mut strict = LazySlice::with_mode(&mut scores, Mode::Strict);
    /// strict.set(0, 71);
    /// assert_eq!((strict.stats().immediate, strict.stats().pending), (1, 0));
    /// ```
    #[must_use]
    #[track_caller]
    #[inline]
    pub fn with_mode(slice: &'a mut [T], mode: Mode) -> Self {
        Self::from_core(Core::new(Cells::borrowed(ELEMENTS, slice), mode))
    }

    /// Makes the slice `Send`. Pending sorts by a closure run first.
    ///
    /// ```
    /// let mut scores = [70, 95, 82];
    /// let mut lazy = lazy_effects::array::LazySlice::new(&mut scores).into_sendable();
    /// std::thread::scope(|scope| _ = scope.spawn(move || lazy.sort(..)));
    /// assert_eq!(scores, [70, 82, 95]);
    /// ```
    #[must_use]
    #[track_caller]
    pub fn into_sendable(mut self) -> LazySlice<'a, T, Sendable> {
        self.core.finish_local_sorts();
        LazySlice::from_core(self.core)
    }
}

impl<'a, T, Threads> LazySlice<'a, T, Threads> {
    #[inline]
    pub(super) fn from_core(core: Core<'a, T>) -> Self {
        Self { core, threads: PhantomData }
    }

    #[track_caller]
    pub(super) fn submit(&mut self, op: ArrayOp<'a, T>) {
        self.thaw();
        self.core.submit(op);
    }

    /// The number of elements.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// assert_eq!((v.len(), v.stats().ran()), (5000, 0));
    /// ```
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.core.cells().len()
    }

    /// Whether there are no elements.
    ///
    /// ```
    /// let mut v = lazy_effects::array::LazyVec::new();
    /// assert!(v.is_empty());
    /// v.push(1);
    /// assert!(!v.is_empty());
    /// ```
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The element at `at`, or `None` past the end. The first read after a sort takes O(n), and
    /// any reads together O(n log n).
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// assert_eq!(v.get(7), Some(&7));
    /// assert_eq!(v.get(5000), None);
    /// assert!(v.stats().pending > 0); // the rest is still unsorted
    /// ```
    #[inline]
    #[track_caller]
    pub fn get(&mut self, at: usize) -> Option<&T> {
        if !self.core.settled.contains(&at) {
            if at >= self.len() {
                return None;
            }
            self.core.settle(at);
        }
        self.core.cells().get(at)
    }

    /// The elements in `range`.
    ///
    /// ```
    /// use lazy_effects::array::LazyVec;
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..);
    /// assert_eq!(v.slice(20..23), [20, 21, 22]);
    /// assert_eq!(v.try_slice(4000..), None); // still unsorted
    /// ```
    #[track_caller]
    pub fn slice(&mut self, range: impl RangeBounds<usize>) -> &[T] {
        let range = self.core.cells().bounds(range);
        self.core.planner.last_read = range.start;
        self.core.force(&Footprint::none().reads(ELEMENTS, range.clone())).range(range)
    }

    /// The elements in `range`, if no work is pending on them. Since it takes `&self`, threads can page a
    /// [sendable](Self::into_sendable) array under a read lock, and take the write lock only to sort.
    ///
    /// ```
    /// let mut v: lazy_effects::array::LazyVec<u32> = (0..50_000).map(|i| i * 7919 % 50_000).collect();
    /// v.sort(..);
    /// assert_eq!(v.try_slice(..3), None);
    /// assert_eq!(v.slice(..3), [0, 1, 2]);
    /// assert_eq!(v.try_slice(..3), Some(&[0, 1, 2][..]));
    /// ```
    ///
    /// # Panics
    ///
    /// If the range is out of bounds, so that `None` always means that [`slice`](Self::slice) has work to do.
    #[must_use]
    #[track_caller]
    pub fn try_slice(&self, range: impl RangeBounds<usize>) -> Option<&[T]> {
        let range = self.core.cells().bounds(range);
        if self.core.is_settled(range.clone()) {
            Some(self.core.cells().range(range))
        } else {
            None
        }
    }

    /// Replaces the element at `at`. Sorting again in the same order keeps the work that has been done.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from([1, 2, 3]);
    /// v.set(0, 8); // never runs
    /// v.set(0, 9);
    /// assert_eq!(v.slice(..), [9, 2, 3]);
    /// assert_eq!(v.stats().dropped, 1);
    /// ```
    #[track_caller]
    pub fn set(&mut self, at: usize, value: T) {
        assert!(
            at < self.len(),
            "index out of bounds: the len is {} but the index is {at}",
            self.len()
        );
        let write = ArrayOp::write(at, value);
        // Where it forces nothing it runs now, so as not to stand between the last sort and the next. A
        // few picked numbers are up to date too, but a partition waits to read them.
        if self.core.planner.sorted.note_replaced(at)
            && self.core.runtime.settled_around(ELEMENTS, at).len() > MAX_PICKED
        {
            self.thaw();
            Error::or_panic(self.core.runtime.run(write));
        } else {
            self.core.before_read = Some(&UnseenEdits);
            self.submit(write);
        }
    }

    /// Replaces every element in `range`.
    ///
    /// ```
    /// use lazy_effects::{Inspect, array::LazyVec};
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..); // never runs
    /// v.fill(.., 7);
    /// assert_eq!(v.slice(..2), [7, 7]);
    /// assert_eq!(v.stats().dropped, 1);
    /// ```
    #[track_caller]
    pub fn fill(&mut self, range: impl RangeBounds<usize>, value: T)
    where
        T: Clone,
    {
        let range = self.core.cells().bounds(range);
        self.core.planner.sorted.disturb(&range);
        self.submit(ArrayOp::fill(range, value));
    }

    /// What reading `range` would force, and why.
    ///
    /// ```
    /// use lazy_effects::array::LazyVec;
    ///
    /// let mut v = LazyVec::from_iter((0..5000).map(|i| i * 7919 % 5000));
    /// v.sort(..2000);
    /// assert_eq!(v.explain_read(..10).steps()[0].name(), "QSort");
    /// assert!(v.explain_read(2000..).is_empty());
    /// ```
    #[track_caller]
    pub fn explain_read(&self, range: impl RangeBounds<usize>) -> Explanation {
        self.explain(&Footprint::none().reads(ELEMENTS, self.core.cells().bounds(range)))
    }
}

impl<'a, T, Threads> Inspect for LazySlice<'a, T, Threads> {
    type Op = ArrayOp<'a, T>;

    fn runtime(&self) -> &LazyRuntime<Self::Op> {
        &self.core.runtime
    }

    fn monitor(&mut self) -> &mut Monitor {
        self.core.runtime.monitor()
    }
}

/// Shows no elements, since that would force them.
impl<T, Threads> fmt::Debug for LazySlice<'_, T, Threads> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazySlice")
            .field("len", &self.len())
            .field("pending", &self.core.runtime.pending())
            .finish()
    }
}
