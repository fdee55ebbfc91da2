//! One range of one resource, and how it is used.

use std::fmt;
use std::ops::Range;

/// Something that operations touch: an array, a file, a table, a plane of an image.
///
/// A resource is a line of cells numbered by `usize`. What a cell stands for is up to the
/// instruction set. Where it uses rectangles, each cell is a row with columns of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Resource(u32);

impl Resource {
    /// The resource with this number. Small numbers are the quickest to look up.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// let table = |id| Footprint::none().writes(Resource::new(id), ..);
    /// assert!(table(0).conflicts_with(&table(0)));
    /// assert!(!table(0).conflicts_with(&table(1)));
    /// ```
    #[must_use]
    pub const fn new(id: u32) -> Self {
        Self(id)
    }

    /// The number that this resource was made from.
    #[must_use]
    pub const fn id(self) -> u32 {
        self.0
    }
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "resource {}", self.0)
    }
}

/// How an [`Access`] uses its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AccessKind {
    /// Looks at the cells and leaves them as they are.
    Read,
    /// May look at the cells and may change them.
    Write,
    /// Replaces every one of the cells without looking at them.
    Overwrite,
}

impl AccessKind {
    /// Whether the cells may change.
    ///
    /// ```
    /// use lazy_effects::AccessKind;
    ///
    /// assert!(AccessKind::Write.is_write() && AccessKind::Overwrite.is_write());
    /// assert!(!AccessKind::Read.is_write());
    /// ```
    #[inline]
    #[must_use]
    pub fn is_write(self) -> bool {
        self != Self::Read
    }
}

impl fmt::Display for AccessKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Read => "reads",
            Self::Write => "writes",
            Self::Overwrite => "overwrites",
        })
    }
}

/// One non-empty range of one resource, and how it is used. For a rectangle, this gives its rows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Access {
    // Inclusive, so that cell `usize::MAX` can be named.
    pub(crate) first: usize,
    pub(crate) last: usize,
    pub(crate) resource: Resource,
    pub(crate) kind: AccessKind,
}

impl Access {
    /// The resource that is touched.
    #[inline]
    #[must_use]
    pub fn resource(&self) -> Resource {
        self.resource
    }

    /// How the cells are used.
    #[inline]
    #[must_use]
    pub fn kind(&self) -> AccessKind {
        self.kind
    }

    /// The cells that are touched. An open range ends at `usize::MAX`.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// let footprint = Footprint::none().reads(Resource::new(0), 2..=4).reads(Resource::new(1), 7..);
    /// assert_eq!(footprint.accesses()[0].range(), 2..5);
    /// assert_eq!(footprint.accesses()[1].range(), 7..usize::MAX);
    /// ```
    #[inline]
    #[must_use]
    pub fn range(&self) -> Range<usize> {
        self.first..self.last.saturating_add(1)
    }

    #[inline]
    pub(crate) fn is_whole(&self) -> bool {
        self.first == 0 && self.last == usize::MAX
    }

    #[inline]
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.resource == other.resource && self.first <= other.last && other.first <= self.last
    }
}

impl fmt::Debug for Access {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
