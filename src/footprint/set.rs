//! Everything that an operation touches.

use std::hash::{Hash, Hasher};
use std::mem;
use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::access::{Access, AccessKind, Resource};
use super::area::{Area, Columns};
use super::extra::{Extra, INLINE_ACCESSES};
use super::keys::{KeyHold, KeyHolds};
use super::lookup;

/// Up to this many accesses, a scan is as quick as a search. The differential test has few cells.
const NARROW_ACCESSES: usize = if cfg!(test) { 3 } else { 16 };

/// No true access is empty, so this one can stand for everything and cost no space.
const EVERYTHING: Access =
    Access { first: 1, last: 0, resource: Resource::new(0), kind: AccessKind::Write };

/// Everything that an operation may touch.
///
/// Two footprints conflict when they share a cell and at least one of them writes it. Empty
/// ranges touch nothing. Up to three plain ranges need no allocation.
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
#[must_use]
pub struct Footprint {
    pub(super) accesses: SmallVec<[Access; INLINE_ACCESSES]>,
    pub(super) extra: Extra,
}

impl Footprint {
    /// Touches nothing, and so conflicts with nothing.
    ///
    /// ```
    /// use lazy_effects::Footprint;
    ///
    /// assert!(!Footprint::none().conflicts_with(&Footprint::everything()));
    /// assert_eq!(Footprint::none().to_string(), "touches nothing");
    /// ```
    #[inline]
    pub const fn none() -> Self {
        Self { accesses: SmallVec::new_const(), extra: Extra::Nothing }
    }

    /// May read and write every resource. Always true, and never lazy for long.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// let read = Footprint::none().reads(Resource::new(9), 0..1);
    /// assert!(Footprint::everything().conflicts_with(&read));
    /// ```
    #[inline]
    pub const fn everything() -> Self {
        Self {
            accesses: SmallVec::from_const([EVERYTHING; INLINE_ACCESSES]),
            extra: Extra::Nothing,
        }
    }

    #[inline]
    pub(crate) fn shared_everything() -> &'static Self {
        static SHARED: Footprint = Footprint::everything();
        &SHARED
    }

    #[inline]
    pub(crate) fn of(access: Access) -> Self {
        Self {
            accesses: SmallVec::from_buf_and_len([access; INLINE_ACCESSES], 1),
            extra: Extra::Nothing,
        }
    }

    /// Keeps the numbers of these keys theirs for as long as it lives.
    pub(crate) fn holding(mut self, keys: impl IntoIterator<Item = KeyHold>) -> Self {
        for key in keys {
            self.extra.hold(key);
        }
        self
    }

    #[inline]
    pub(crate) fn keys(&self) -> &[KeyHold] {
        self.extra.keys()
    }

    /// Afterwards it means the same only for as long as the keys are kept.
    #[inline]
    pub(crate) fn take_keys(&mut self) -> KeyHolds {
        self.extra.take_keys()
    }

    /// Trades the keys that it holds for others.
    pub(crate) fn swap_keys(&mut self, keys: &mut KeyHolds) {
        for key in mem::replace(keys, self.take_keys()) {
            self.extra.hold(key);
        }
    }

    #[inline]
    pub(crate) fn with_areas(mut self, areas: impl IntoIterator<Item = Area>) -> Self {
        for area in areas {
            self.push(area);
        }
        self
    }

    /// All that any of them touches. It holds no keys, so it must not outlive them.
    pub(crate) fn union<'a>(all: impl Iterator<Item = &'a Self>) -> Self {
        let mut union = Self::none();
        for next in all {
            if next.is_everything() {
                return Self::everything();
            }
            union.append(next);
        }
        union
    }

    /// Adds the accesses of another, but not its keys.
    pub(crate) fn append(&mut self, other: &Self) {
        match other.only_range() {
            Some(&only) => self.push(only.into()),
            None => other.areas().for_each(|area| self.push(area)),
        }
    }

    pub(crate) fn push(&mut self, area: Area) {
        if self.is_everything() {
            return;
        }
        if self.extra.extension().is_some()
            || !area.is_whole_rows()
            || self.accesses.len() >= NARROW_ACCESSES
        {
            self.extend(area.columns);
        }
        self.accesses.push(area.rows);
    }

    fn extend(&mut self, next: Columns) {
        let columns = &mut self.extra.extend().columns;
        if next != Columns::ALL || !columns.is_empty() {
            columns.resize(self.accesses.len(), Columns::ALL);
            columns.push(next);
        }
    }

    /// Whether this is [`Footprint::everything`].
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// assert!(Footprint::everything().is_everything());
    /// // All of one resource is less than everything.
    /// assert!(!Footprint::none().writes(Resource::new(0), ..).is_everything());
    /// ```
    #[inline]
    #[must_use]
    pub fn is_everything(&self) -> bool {
        self.accesses.first().is_some_and(|access| access.first > access.last)
    }

    /// The accesses, in the order they were added. [`Footprint::everything`] lists none.
    ///
    /// ```
    /// use lazy_effects::{AccessKind, Footprint, Resource};
    ///
    /// const CELLS: Resource = Resource::new(0);
    /// let copy = Footprint::none().reads(CELLS, 0..4).overwrites(CELLS, 4..8);
    /// let listed = copy.accesses().iter().map(|access| (access.kind(), access.range()));
    /// assert!(listed.eq([(AccessKind::Read, 0..4), (AccessKind::Overwrite, 4..8)]));
    /// ```
    #[inline]
    #[must_use]
    pub fn accesses(&self) -> &[Access] {
        if self.is_everything() { &[] } else { &self.accesses }
    }

    /// The one access, if there is just one and it is of whole rows.
    #[inline]
    pub(crate) fn only_range(&self) -> Option<&Access> {
        if let ([only], []) = (&self.accesses[..], self.columns()) { Some(only) } else { None }
    }

    #[inline]
    fn columns(&self) -> &[Columns] {
        self.extra.extension().map_or(&[], |extension| &extension.columns)
    }

    #[inline]
    pub(crate) fn has_rectangle(&self) -> bool {
        !self.columns().is_empty()
    }

    #[inline]
    pub(crate) fn areas(&self) -> impl DoubleEndedIterator<Item = Area> {
        self.areas_at(0..self.accesses().len())
    }

    #[inline]
    fn areas_at(&self, places: Range<usize>) -> impl DoubleEndedIterator<Item = Area> {
        let columns = self.columns();
        let area =
            |(at, &rows)| Area { rows, columns: columns.get(at).copied().unwrap_or(Columns::ALL) };
        places.clone().zip(&self.accesses[places]).map(area)
    }

    #[inline]
    pub(crate) fn is_none(&self) -> bool {
        self.accesses.is_empty()
    }

    /// Visits the areas that overlap `wanted`, in any order.
    #[inline]
    pub(crate) fn visit_overlapping<B>(
        &self,
        wanted: &Area,
        mut found: impl FnMut(Area) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if self.accesses.len() > NARROW_ACCESSES
            && let Some(extension) = self.extra.extension()
            && let Some(tree) = extension.lookup.tree(self.areas())
        {
            return lookup::visit(tree, wanted, &mut found);
        }
        self.areas().filter(|own| own.overlaps(wanted)).try_for_each(found)
    }

    #[inline]
    pub(crate) fn has_overwrite(&self) -> bool {
        self.accesses.iter().any(|access| access.kind == AccessKind::Overwrite)
    }

    /// The cells that an operation with this footprint may leave half done when it fails.
    pub(crate) fn damage(&self) -> Self {
        if self.is_everything() {
            return Self::everything();
        }
        let written =
            self.areas().filter(Area::is_write).map(|area| area.with_kind(AccessKind::Write));
        Self::none().with_areas(written).holding(self.keys().iter().cloned())
    }

    /// The same cells, with each overwrite as a plain write.
    pub(crate) fn without_overwrites(self) -> Self {
        if !self.has_overwrite() {
            return self;
        }
        let plain =
            |area: Area| if area.is_write() { area.with_kind(AccessKind::Write) } else { area };
        Self::none().with_areas(self.areas().map(plain)).holding(self.keys().iter().cloned())
    }
}

impl Clone for Footprint {
    #[inline]
    fn clone(&self) -> Self {
        Self { accesses: SmallVec::from_slice(&self.accesses), extra: self.extra.clone() }
    }
}

impl PartialEq for Footprint {
    fn eq(&self, other: &Self) -> bool {
        self.accesses == other.accesses && self.columns() == other.columns()
    }
}

impl Eq for Footprint {}

impl Hash for Footprint {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.accesses, self.columns()).hash(state);
    }
}
