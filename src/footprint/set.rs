//! Everything that an operation touches, and when two operations conflict.

use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use smallvec::SmallVec;

use super::access::{Access, AccessKind, Resource};

/// Enough for "combine two inputs into one output". Each more makes every footprint 24 bytes
/// dearer to build and move.
const INLINE_ACCESSES: usize = 3;

/// Everything that an operation may touch.
///
/// Two footprints conflict when they share a cell and at least one of them writes it. Empty
/// ranges touch nothing. Up to three accesses need no allocation.
///
/// ```
/// use lazy_effects::{Footprint, Resource};
///
/// const CELLS: Resource = Resource::new(0);
/// let copy = Footprint::none().reads(CELLS, 0..4).overwrites(CELLS, 4..8);
///
/// assert!(!copy.conflicts_with(&Footprint::none().reads(CELLS, ..4)));
/// assert!(copy.conflicts_with(&Footprint::none().reads(CELLS, 7..)));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[must_use]
pub struct Footprint {
    accesses: SmallVec<[Access; INLINE_ACCESSES]>,
    everything: bool,
}

impl Footprint {
    /// Touches nothing, and so conflicts with nothing.
    #[inline]
    pub const fn none() -> Self {
        Self { accesses: SmallVec::new_const(), everything: false }
    }

    /// May read and write every resource. Always true, and never lazy for long.
    #[inline]
    pub const fn everything() -> Self {
        Self { accesses: SmallVec::new_const(), everything: true }
    }

    /// Adds cells that are read and left as they are.
    #[inline(always)]
    pub fn reads(self, resource: Resource, range: impl RangeBounds<usize>) -> Self {
        self.with(AccessKind::Read, resource, &range)
    }

    /// Adds cells that may be read and changed.
    #[inline(always)]
    pub fn writes(self, resource: Resource, range: impl RangeBounds<usize>) -> Self {
        self.with(AccessKind::Write, resource, &range)
    }

    /// Adds cells that are all replaced without being read, which makes earlier unread writes
    /// to them dead work.
    #[inline(always)]
    pub fn overwrites(self, resource: Resource, range: impl RangeBounds<usize>) -> Self {
        self.with(AccessKind::Overwrite, resource, &range)
    }

    #[inline(always)]
    fn with(
        mut self,
        kind: AccessKind,
        resource: Resource,
        range: &impl RangeBounds<usize>,
    ) -> Self {
        let first = match range.start_bound() {
            Bound::Included(&first) => Some(first),
            Bound::Excluded(before) => before.checked_add(1),
            Bound::Unbounded => Some(0),
        };
        let last = match range.end_bound() {
            Bound::Included(&last) => Some(last),
            Bound::Excluded(end) => end.checked_sub(1),
            Bound::Unbounded => Some(usize::MAX),
        };
        let (first, last) = first.zip(last).unwrap_or((1, 0));
        let (access, count) = (Access { first, last, resource, kind }, usize::from(first <= last));
        if self.is_none() {
            // Built in one piece, the usual footprint is written straight to where it is wanted.
            // Pushing and then moving it stalls the processor on every operation.
            return Self {
                accesses: SmallVec::from_buf_and_len([access; INLINE_ACCESSES], count),
                everything: false,
            };
        }
        if count > 0 && !self.everything {
            self.accesses.push(access);
        }
        self
    }

    pub(crate) fn from_accesses(accesses: impl IntoIterator<Item = Access>) -> Self {
        Self { accesses: accesses.into_iter().collect(), everything: false }
    }

    /// Whether this is [`Footprint::everything`].
    #[inline]
    #[must_use]
    pub fn is_everything(&self) -> bool {
        self.everything
    }

    /// The accesses, in the order they were added. [`Footprint::everything`] lists none.
    #[inline]
    #[must_use]
    pub fn accesses(&self) -> &[Access] {
        &self.accesses
    }

    /// Whether the order of two operations with these footprints can matter.
    #[inline]
    #[must_use]
    pub fn conflicts_with(&self, other: &Self) -> bool {
        if self.everything || other.everything {
            return !self.is_none() && !other.is_none();
        }
        self.accesses.iter().any(|access| other.conflicts_with_access(access))
    }

    /// The smallest part of `range` that holds every cell of `resource` that this footprint
    /// touches there, or `None` if it touches none. An operation uses this on
    /// [`Context::demand`](crate::Context::demand) to find the part of its work that is wanted.
    #[must_use]
    pub fn span_within(&self, resource: Resource, range: Range<usize>) -> Option<Range<usize>> {
        if self.everything {
            return Some(range).filter(|range| !range.is_empty());
        }
        self.span_of(range, |access| access.resource == resource)
    }

    /// The smallest part of `range` that holds what the chosen accesses touch there.
    pub(crate) fn span_of(
        &self,
        range: Range<usize>,
        chosen: impl Fn(&Access) -> bool,
    ) -> Option<Range<usize>> {
        (self.accesses.iter().filter(|access| chosen(access)))
            .map(|access| access.first.max(range.start)..access.range().end.min(range.end))
            .filter(|part| !part.is_empty())
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
    }

    #[inline]
    pub(crate) fn is_none(&self) -> bool {
        !self.everything && self.accesses.is_empty()
    }

    #[inline]
    pub(crate) fn conflicts_with_access(&self, other: &Access) -> bool {
        self.everything || self.accesses.iter().any(|access| access.conflicts_with(other))
    }

    #[inline]
    pub(crate) fn has_overwrite(&self) -> bool {
        self.accesses.iter().any(|access| access.kind == AccessKind::Overwrite)
    }

    /// The cells that an operation with this footprint may leave half done when it fails.
    pub(crate) fn damage(&self) -> Self {
        let written = self.accesses.iter().filter(|access| access.kind.is_write());
        let accesses = written.map(|&access| Access { kind: AccessKind::Write, ..access });
        Self { accesses: accesses.collect(), everything: self.everything }
    }

    /// Whether an operation with this footprint may contain one with footprint `inner`.
    pub(crate) fn covers(&self, inner: &Self) -> bool {
        self.everything
            || (!inner.everything && inner.accesses.iter().all(|access| self.allows(access)))
    }

    fn allows(&self, wanted: &Access) -> bool {
        let mut next = wanted.first;
        loop {
            let reach = (self.accesses.iter())
                .filter(|own| own.resource == wanted.resource)
                .filter(|own| own.kind.is_write() || !wanted.kind.is_write())
                .filter(|own| (own.first..=own.last).contains(&next))
                .map(|own| own.last)
                .max();
            match reach {
                None => return false,
                Some(last) if last >= wanted.last => return true,
                Some(last) => next = last + 1,
            }
        }
    }
}

impl fmt::Display for Footprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, rest)) = self.accesses.split_first() else {
            return f.write_str(if self.everything {
                "touches everything"
            } else {
                "touches nothing"
            });
        };
        write!(f, "{first}")?;
        rest.iter().try_for_each(|access| write!(f, ", {access}"))
    }
}

impl fmt::Debug for Footprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Footprint({self})")
    }
}
