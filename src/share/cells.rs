//! Ranges of one slice, lent to several threads at once.
//!
//! A *whole* `Cells` owns or borrows the elements and records each loan. A *part* holds a pointer
//! to the same elements and a copy of its loan. Soundness rests on five facts, all kept in this
//! file:
//!
//! 1. No two outstanding loans share an element that either may write.
//! 2. A part gives out references only within its loan, and cannot lend.
//! 3. While any loan is outstanding, the whole gives out no reference and neither moves nor frees
//!    the elements. If it is dropped meanwhile, it leaks them.
//! 4. A loan ends only when its own part is consumed.
//! 5. Frozen elements are neither given out for writing nor lent for it. While there are any, the
//!    whole neither moves nor frees the elements.
#![allow(unsafe_code)]

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::{Bound, Range, RangeBounds};
use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, mem, slice};

use super::Share;
use super::frozen::FrozenRanges;
use super::rights::Rights;
use crate::drop_out_of_line::DropOutOfLine;
use crate::{Footprint, Resource};

#[derive(Clone)]
struct Loan {
    /// Unique in the process, so that a part cannot end another's loan.
    id: u64,
    rights: Rights,
}

enum Role<T> {
    Owner(Vec<T>),
    Borrower,
    Part(DropOutOfLine<Box<Loan>>),
}

/// A `Vec` or a borrowed slice whose elements are the cells of one resource.
///
/// On another thread, an operation has only the ranges that its footprint names. The
/// [module's page](super) has an example.
pub struct Cells<'a, T> {
    start: *mut T,
    len: usize,
    /// `len` for a whole with no loans, and otherwise 0: the common case takes one comparison.
    free_len: usize,
    role: Role<T>,
    /// In order of id.
    loans: DropOutOfLine<VecDeque<Loan>>,
    /// No loan reaches past this, so lending from left to right needs no search.
    lent_below: usize,
    frozen: FrozenRanges,
    resource: Resource,
    cell_len: usize,
    elements: PhantomData<&'a mut [T]>,
}

// SAFETY: a part is a set of `&T` and `&mut T`, and a whole is a `Vec<T>` or a `&mut [T]`. All
// of these are `Send` under these bounds.
unsafe impl<T: Send + Sync> Send for Cells<'_, T> {}
// SAFETY: a shared `Cells` gives out only `&T`.
unsafe impl<T: Sync> Sync for Cells<'_, T> {}

impl<'a, T> Cells<'a, T> {
    /// Makes `elements` the cells of `resource`.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let cells = Cells::new(Resource::new(0), vec![1, 2, 3]);
    /// assert_eq!(cells.range(..), [1, 2, 3]);
    /// ```
    #[must_use]
    pub fn new(resource: Resource, mut elements: Vec<T>) -> Self {
        Self::assemble(resource, elements.as_mut_ptr(), elements.len(), Role::Owner(elements))
    }

    /// Makes borrowed `elements` the cells of `resource`.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let mut samples = [1, 2, 3];
    /// Cells::borrowed(Resource::new(0), &mut samples).range_mut(1..).fill(0);
    /// assert_eq!(samples, [1, 0, 0]);
    /// ```
    #[must_use]
    pub fn borrowed(resource: Resource, elements: &'a mut [T]) -> Self {
        Self::assemble(resource, elements.as_mut_ptr(), elements.len(), Role::Borrower)
    }

    fn assemble(resource: Resource, start: *mut T, len: usize, role: Role<T>) -> Self {
        let free_len = if matches!(role, Role::Part(_)) { 0 } else { len };
        Self {
            start,
            len,
            free_len,
            role,
            loans: DropOutOfLine::new(VecDeque::new()),
            lent_below: 0,
            frozen: FrozenRanges::default(),
            resource,
            cell_len: 1,
            elements: PhantomData,
        }
    }

    /// Makes each cell of a footprint stand for `cell_len` elements, such as a row of an image.
    /// The ranges given to the methods here still count elements.
    ///
    /// ```
    /// use lazy_effects::share::{Cells, Share};
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const ROWS: Resource = Resource::new(0);
    /// let mut image = Cells::new(ROWS, vec![1, 2, 3, 4, 5, 6]).with_cell_len(3);
    /// let second_row = image.lend(&Footprint::none().reads(ROWS, 1..2));
    /// assert_eq!(second_row.range(3..6), [4, 5, 6]);
    /// image.reclaim(second_row);
    /// ```
    #[must_use]
    pub fn with_cell_len(mut self, cell_len: usize) -> Self {
        self.cell_len = cell_len;
        self
    }

    /// The number of elements, in the whole.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no elements.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The element at `at`, or `None` past the end.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let cells = Cells::new(Resource::new(0), vec![1, 2, 3]);
    /// assert_eq!((cells.get(2), cells.get(3)), (Some(&3), None));
    /// ```
    ///
    /// # Panics
    ///
    /// If it is not this operation's to read.
    #[inline]
    #[track_caller]
    #[must_use]
    pub fn get(&self, at: usize) -> Option<&T> {
        // SAFETY: the element is in bounds, and nothing is lent.
        if at < self.free_len { Some(unsafe { &*self.start.add(at) }) } else { self.get_lent(at) }
    }

    #[cold]
    #[track_caller]
    fn get_lent(&self, at: usize) -> Option<&T> {
        if at < self.len { Some(&self.range(at..at + 1)[0]) } else { None }
    }

    /// The elements in `range`.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let cells = Cells::new(Resource::new(0), vec![1, 2, 3]);
    /// assert_eq!(cells.range(1..), [2, 3]);
    /// ```
    ///
    /// # Panics
    ///
    /// If the range is out of bounds, or is not this operation's to read.
    #[inline]
    #[track_caller]
    #[must_use]
    pub fn range(&self, range: impl RangeBounds<usize>) -> &[T] {
        let range = self.permit(range, false);
        // SAFETY: the range is in bounds, and by facts 1 to 3 no other `Cells` may write it.
        unsafe { slice::from_raw_parts(self.start.add(range.start), range.len()) }
    }

    /// The elements in `range`, for writing. No other element is borrowed, even for a moment.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let mut cells = Cells::new(Resource::new(0), vec![1, 2, 3]);
    /// cells.range_mut(..2).reverse();
    /// assert_eq!(cells.range(..), [2, 1, 3]);
    /// ```
    ///
    /// # Panics
    ///
    /// If the range is out of bounds, is not this operation's to write, or has a frozen element.
    #[inline]
    #[track_caller]
    #[must_use]
    pub fn range_mut(&mut self, range: impl RangeBounds<usize>) -> &mut [T] {
        let range = self.permit(range, true);
        assert!(!self.frozen.overlap(&range), "elements {range:?} cannot change: some are frozen");
        // SAFETY: the range is in bounds, by facts 1 to 3 no other `Cells` may touch it, none of
        // it is frozen, and this one is borrowed for as long as the slice lives.
        unsafe { slice::from_raw_parts_mut(self.start.add(range.start), range.len()) }
    }

    /// The elements in `range`, which from now on refuse to change. So they can be kept while
    /// operations go on writing the others. Until it is [thawed](Self::thaw), this cannot grow or
    /// give up its elements, and it leaks them if it is dropped.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let mut samples = [1, 2, 3];
    /// let mut cells = Cells::borrowed(Resource::new(0), &mut samples);
    /// let kept = cells.freeze(..2);
    /// cells.range_mut(2..).fill(0); // while `kept` is in use
    /// assert_eq!(kept, [1, 2]);
    /// ```
    ///
    /// # Panics
    ///
    /// If the range is out of bounds, or the elements are shared among threads.
    #[track_caller]
    #[must_use]
    pub fn freeze(&mut self, range: impl RangeBounds<usize>) -> &'a [T] {
        let range = self.bounds(range);
        assert!(
            self.free_len == self.len,
            "elements that are shared among threads cannot be frozen"
        );
        if range.is_empty() {
            return &[];
        }
        self.frozen.insert(range.clone());
        // SAFETY: the range is in bounds and nothing is lent. By fact 5 these elements stay as they
        // are, where they are, until `thaw`, whose caller answers for this slice. Borrowed elements
        // last for `'a`, and owned ones for ever.
        unsafe { slice::from_raw_parts(self.start.add(range.start), range.len()) }
    }

    /// Lets every frozen element change again.
    ///
    /// # Safety
    ///
    /// Nothing that [`freeze`](Self::freeze) has returned may be used afterwards.
    #[inline]
    pub unsafe fn thaw(&mut self) {
        if !self.frozen.is_empty() {
            self.frozen.clear();
        }
    }

    /// `range` with both ends filled in.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let cells = Cells::new(Resource::new(0), vec![0; 5]);
    /// assert_eq!((cells.bounds(2..), cells.bounds(..=2)), (2..5, 0..3));
    /// ```
    ///
    /// # Panics
    ///
    /// If it is out of bounds or reversed, as indexing a slice would.
    #[inline]
    #[track_caller]
    #[must_use]
    pub fn bounds(&self, range: impl RangeBounds<usize>) -> Range<usize> {
        resolve(range.start_bound().cloned(), range.end_bound().cloned(), self.len)
    }

    /// Adds an element at the end.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let mut cells = Cells::new(Resource::new(0), vec![1, 2]);
    /// cells.push(3);
    /// assert_eq!(cells.range(..), [1, 2, 3]);
    /// ```
    ///
    /// # Panics
    ///
    /// If the elements are borrowed, shared among threads, or frozen.
    #[track_caller]
    pub fn push(&mut self, element: T) {
        let elements = self.owned().expect("only a `Cells` that owns all its elements can grow");
        elements.push(element);
        let start = elements.as_mut_ptr();
        self.len = elements.len();
        self.free_len = self.len;
        self.start = start;
    }

    /// The elements.
    ///
    /// ```
    /// use lazy_effects::{Resource, share::Cells};
    ///
    /// let mut cells = Cells::new(Resource::new(0), vec![3, 1, 2]);
    /// cells.range_mut(..).sort();
    /// assert_eq!(cells.into_vec(), [1, 2, 3]);
    /// ```
    ///
    /// # Panics
    ///
    /// If they are borrowed, shared among threads, or frozen.
    #[track_caller]
    #[must_use]
    pub fn into_vec(mut self) -> Vec<T> {
        mem::take(self.owned().expect("only a `Cells` that owns all its elements can give them up"))
    }

    fn owned(&mut self) -> Option<&mut Vec<T>> {
        match &mut self.role {
            Role::Owner(elements) if self.loans.is_empty() && self.frozen.is_empty() => {
                Some(elements)
            }
            _ => None,
        }
    }

    #[inline]
    #[track_caller]
    fn permit(&self, range: impl RangeBounds<usize>, write: bool) -> Range<usize> {
        let range = self.bounds(range);
        let is_lent_here =
            || matches!(&self.role, Role::Part(loan) if loan.rights.grant(&range, write));
        if range.end > self.free_len && !range.is_empty() && !is_lent_here() {
            trespass(self.resource, range, write);
        }
        range
    }

    fn rights(&self, footprint: &Footprint) -> Rights {
        let element = |cell: usize| cell.saturating_mul(self.cell_len).min(self.len);
        let own = footprint.accesses().iter().filter(|access| access.resource() == self.resource);
        Rights::new(own.map(|access| {
            (element(access.range().start)..element(access.range().end), access.kind().is_write())
        }))
    }
}

/// The elements between two bounds, of `len`.
#[inline]
#[track_caller]
fn resolve(from: Bound<usize>, to: Bound<usize>, len: usize) -> Range<usize> {
    // A slice of units takes no memory, and reports a bad range in the familiar words. Indexing it by the
    // pair of bounds would not name the caller's line.
    let units = &[(); usize::MAX][..len];
    let start = match from {
        Bound::Included(start) => start,
        Bound::Excluded(before) => units[..=before].len(),
        Bound::Unbounded => 0,
    };
    let count = match to {
        Bound::Included(last) => units[start..=last].len(),
        Bound::Excluded(end) => units[start..end].len(),
        Bound::Unbounded => units[start..].len(),
    };
    start..start + count
}

#[cold]
#[track_caller]
fn trespass(resource: Resource, range: Range<usize>, write: bool) -> ! {
    let verb = if write { "write" } else { "read" };
    panic!("this operation's footprint does not let it {verb} elements {range:?} of {resource}")
}

impl<T: Send + Sync> Share for Cells<'_, T> {
    fn can_lend(&self, footprint: &Footprint) -> bool {
        let wanted = self.rights(footprint);
        let is_free = || self.loans.iter().all(|loan| !loan.rights.clash_with(&wanted));
        !matches!(self.role, Role::Part(_))
            && !footprint.is_everything()
            && !wanted.writable().any(|range| self.frozen.overlap(range))
            && (wanted.span().is_none_or(|span| span.start >= self.lent_below) || is_free())
    }

    fn lend(&mut self, footprint: &Footprint) -> Self {
        static NEXT_LOAN: AtomicU64 = AtomicU64::new(0);
        assert!(self.can_lend(footprint), "cannot lend to an operation that {footprint}");
        let loan =
            Loan { id: NEXT_LOAN.fetch_add(1, Ordering::Relaxed), rights: self.rights(footprint) };
        self.free_len = 0;
        if let Some(span) = loan.rights.span() {
            self.lent_below = self.lent_below.max(span.end);
        }
        self.loans.push_back(loan.clone());
        Self::assemble(
            self.resource,
            self.start,
            self.len,
            Role::Part(DropOutOfLine::new(Box::new(loan))),
        )
        .with_cell_len(self.cell_len)
    }

    fn reclaim(&mut self, part: Self) {
        if let Role::Part(loan) = &part.role
            && let Ok(at) = self.loans.binary_search_by_key(&loan.id, |own| own.id)
        {
            self.loans.remove(at);
            if self.loans.is_empty() {
                self.free_len = self.len;
                self.lent_below = 0;
            }
        }
    }
}

impl<T> Drop for Cells<'_, T> {
    fn drop(&mut self) {
        if !self.loans.is_empty() || !self.frozen.is_empty() {
            mem::forget(mem::replace(&mut self.role, Role::Borrower));
        }
    }
}

impl<T> fmt::Debug for Cells<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cells")
            .field("resource", &self.resource)
            .field("len", &self.len)
            .finish_non_exhaustive()
    }
}
