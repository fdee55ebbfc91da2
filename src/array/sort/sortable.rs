//! What a sort needs of a slice and its order, with both types erased.
//!
//! Elements are named by their places. A method that matters for speed does a whole pass, so that the
//! comparator is inlined in it.

use std::cmp::Ordering;
use std::ops::{Range, RangeInclusive};

use super::aim::End;
use super::kernel::{Kernel, Numbers};

#[derive(Clone, Copy)]
pub(in crate::array) struct Options {
    pub is_stable: bool,
    pub kernel: Kernel,
}

/// How an element may stand to a pivot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::array) enum Relation {
    Less,
    LessOrEqual,
    GreaterOrEqual,
    Greater,
}

impl Relation {
    /// How an element stands to a pivot if a stable sort puts it nearer to `end`: when it comes before
    /// the pivot now, and when it comes after.
    pub fn beyond(end: End) -> (Self, Self) {
        match end {
            End::Front => (Self::LessOrEqual, Self::Less),
            End::Back => (Self::Greater, Self::GreaterOrEqual),
        }
    }

    pub fn orderings(self) -> RangeInclusive<Ordering> {
        match self {
            Self::Less => Ordering::Less..=Ordering::Less,
            Self::LessOrEqual => Ordering::Less..=Ordering::Equal,
            Self::GreaterOrEqual => Ordering::Equal..=Ordering::Greater,
            Self::Greater => Ordering::Greater..=Ordering::Greater,
        }
    }

    pub fn or_equal(self) -> Self {
        match self {
            Self::Less | Self::LessOrEqual => Self::LessOrEqual,
            Self::Greater | Self::GreaterOrEqual => Self::GreaterOrEqual,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::GreaterOrEqual => Self::Less,
            Self::Greater => Self::LessOrEqual,
        }
    }

    /// The same, in the opposite order.
    pub fn reversed(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Greater => Self::Less,
        }
    }
}

/// The ways to rearrange a slice that call no code of the user's.
pub(in crate::array) trait Moves {
    /// Asks for the memory of these elements, so that their cache misses overlap.
    fn prefetch(&self, places: &[usize]);

    fn swap(&mut self, a: usize, b: usize);

    /// Swaps the elements at `places`, one after another, with those from `to` on.
    fn swap_each(&mut self, places: &[usize], to: usize);

    /// Swaps the elements of `range` with as many from `to` on, which is not before its end.
    fn swap_range(&mut self, range: Range<usize>, to: usize);

    fn reverse(&mut self);

    /// Moves the elements at `places`, which ascend strictly and count from the start of `range`, to
    /// one end of that. Both they and the others keep their order.
    fn collect(&mut self, range: Range<usize>, places: &[usize], end: End);

    /// Moves the last elements of `range` forward among the others. The first `passing` of them go to
    /// its front. `ranks` ascends, and says for each of the rest how many of the others come before it.
    fn spread(&mut self, range: Range<usize>, passing: usize, ranks: &[usize]);

    /// Puts at each place the element whose index is in `sources` there. Both count from `start`, and
    /// there must be under 2^32.
    fn permute(&mut self, start: usize, sources: Vec<u64>);
}

/// What each of some elements is compared with.
#[derive(Clone, Copy)]
pub(in crate::array) enum Others<'o> {
    One(usize),
    Each(&'o [usize]),
}

/// What can be learnt of a slice without changing it, in an order that may be the reverse of its
/// comparator's.
pub(in crate::array) trait Comparisons {
    fn is_reversed(&self) -> bool;

    fn compare(&mut self, a: usize, b: usize) -> Ordering;

    /// Fills `orderings` with how the elements at `places` compare with the `others`.
    fn compare_each(&mut self, places: &[usize], others: Others<'_>, orderings: &mut [Ordering]);

    /// `None` unless their order can be read from the bits of a key.
    fn keys(&mut self) -> Option<Keys<'_>>;
}

/// A slice that is sorted through its indices.
pub(in crate::array) trait Rows: Comparisons {
    /// [`Sortable::run_len`], from the first of these indices.
    fn run_len(&mut self, indices: &[usize], is_descending: bool) -> usize;

    /// [`Sortable::find`], among these indices.
    fn find(
        &mut self,
        indices: &[usize],
        range: Range<usize>,
        relation: Relation,
        pivot: usize,
        found: &mut Vec<usize>,
    );

    /// The standard library's stable sort.
    fn sort_indices(&mut self, indices: &mut [usize]);
}

/// A slice with the order that it is being put in.
pub(in crate::array) trait Sortable: Comparisons {
    fn len(&self) -> usize;

    /// Whether these are cached keys. The elements follow them only while they are lent, so no move
    /// can be left for later.
    fn is_cache(&self) -> bool {
        false
    }

    /// From now on, goes by only this many columns of its order, which is at least one.
    fn keep_leading_columns(&mut self, _count: usize) {}

    fn moves(&mut self) -> &mut dyn Moves;

    /// Calls `work` once, on a range of the elements.
    fn lend_part(&mut self, range: Range<usize>, work: &mut dyn FnMut(&mut dyn Sortable));

    /// How many elements from `start` on ascend, or else descend strictly.
    fn run_len(&mut self, start: usize, is_descending: bool) -> usize;

    /// Adds to `found` the places in `range` whose elements are so related to the one at `pivot`.
    fn find(
        &mut self,
        range: Range<usize>,
        relation: Relation,
        pivot: usize,
        found: &mut Vec<usize>,
    );

    /// Partitions so that each side keeps its order, and returns where the pivot is then. The side at
    /// the `shorter` end goes through scratch memory. `None` if that runs out; ties are then still in
    /// their order.
    fn partition_stably(&mut self, pivot: usize, shorter: End) -> Option<usize>;

    /// A stable sort in the comparator's own direction, for when neither `numbers` nor `keys` is of use.
    fn sort_whole(&mut self, kernel: Kernel);

    /// `None` if only stable sorts can be asked of this order.
    fn in_place(&mut self) -> Option<&mut dyn InPlace>;

    /// `None` unless they are numbers that a kernel takes, ordered by value.
    fn numbers(&mut self, kernel: Kernel) -> Option<Numbers<'_>>;
}

impl dyn Sortable + '_ {
    pub fn is_less(&mut self, a: usize, b: usize) -> bool {
        self.compare(a, b).is_lt()
    }

    pub fn sort_by_comparing(&mut self, Options { is_stable, kernel }: Options) {
        // Turning round twice keeps ties in order, and spares compiling a second sort.
        if self.is_reversed() {
            self.moves().reverse();
        }
        match self.in_place() {
            Some(elements) if !is_stable => elements.std_sort_unstable(),
            _ => self.sort_whole(kernel),
        }
        if self.is_reversed() {
            self.moves().reverse();
        }
    }

    pub fn with_part<R>(
        &mut self,
        range: Range<usize>,
        mut work: impl FnMut(&mut dyn Sortable) -> R,
    ) -> R {
        let mut result = None;
        self.lend_part(range, &mut |part| result = Some(work(part)));
        result.expect("`lend_part` calls its work")
    }
}

/// The passes that take no scratch memory. Elements move only by swaps, so no comparator can lose one.
pub(in crate::array) trait InPlace: Sortable {
    /// Moves to the front of `range` the elements that are less than the very first (or equal to it),
    /// and counts them. That one must not be in the range.
    fn partition(&mut self, range: Range<usize>, or_equal: bool) -> usize;

    /// One pass of bubble sort, from right to left.
    fn bubble(&mut self);

    /// The standard library's unstable sort, in the comparator's own direction.
    fn std_sort_unstable(&mut self);
}

/// The keys of the elements, in the comparator's own direction.
pub(in crate::array) enum Keys<'k> {
    Integers(Box<dyn IntegerKeys + 'k>),
    Wide(Box<dyn WideKeys + 'k>),
    Texts(Box<dyn TextKeys + 'k>),
}

pub(in crate::array) trait IntegerKeys {
    /// The numbers differ only in so many low bits.
    fn bits(&self) -> u32;

    /// Replaces each place by a number that is ordered as its key is.
    fn read(&mut self, places: &mut [u64]);
}

pub(in crate::array) trait WideKeys {
    /// Fills `ranks` with numbers that are ordered as the keys at `places` are.
    fn read(&mut self, places: &[u64], ranks: &mut [u128]);
}

pub(in crate::array) trait TextKeys {
    fn compare(&mut self, a: usize, b: usize) -> Ordering;

    /// How many bytes past `depth` the keys at `places` have in common. `None` if they are all equal.
    fn shared_len(&mut self, places: &[u64], depth: usize) -> Option<usize>;

    /// Replaces each place by a number that is ordered as the eight bytes of its key past `depth` are.
    fn read(&mut self, places: &mut [u64], depth: usize);
}
