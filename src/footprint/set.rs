//! Everything that an operation touches, and when two operations conflict.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::{Range, RangeBounds};

use smallvec::SmallVec;

use super::access::{Access, AccessKind, Resource};
use super::area::{Area, Columns, ends};
use super::extra::{Extra, INLINE_ACCESSES};
use super::keys::{KeyHold, KeyHolds};
use super::lookup;
use super::region::Region;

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
    accesses: SmallVec<[Access; INLINE_ACCESSES]>,
    extra: Extra,
}

impl Footprint {
    /// Touches nothing, and so conflicts with nothing.
    #[inline]
    pub const fn none() -> Self {
        Self { accesses: SmallVec::new_const(), extra: Extra::Nothing }
    }

    /// May read and write every resource. Always true, and never lazy for long.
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

    pub(crate) fn with_room(accesses: usize) -> Self {
        Self { accesses: SmallVec::with_capacity(accesses), extra: Extra::Nothing }
    }

    #[inline(always)]
    pub(crate) fn of(access: Access) -> Self {
        Self {
            accesses: SmallVec::from_buf_and_len([access; INLINE_ACCESSES], 1),
            extra: Extra::Nothing,
        }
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

    /// Adds a rectangle that is read and left as it is. A plain range of the same resource stands
    /// for whole rows.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const PIXELS: Resource = Resource::new(0);
    /// let tile = Footprint::none().reads_rect(PIXELS, 0..256, 0..256);
    ///
    /// assert!(!tile.conflicts_with(&Footprint::none().writes_rect(PIXELS, .., 256..)));
    /// assert!(tile.conflicts_with(&Footprint::none().writes(PIXELS, 255..)));
    /// ```
    #[inline]
    pub fn reads_rect(
        self,
        resource: Resource,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Self {
        self.with_areas(Area::new(AccessKind::Read, resource, &rows, &columns))
    }

    /// Adds a rectangle that may be read and changed.
    #[inline]
    pub fn writes_rect(
        self,
        resource: Resource,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Self {
        self.with_areas(Area::new(AccessKind::Write, resource, &rows, &columns))
    }

    /// Adds a rectangle whose cells are all replaced without being read.
    #[inline]
    pub fn overwrites_rect(
        self,
        resource: Resource,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Self {
        self.with_areas(Area::new(AccessKind::Overwrite, resource, &rows, &columns))
    }

    /// Adds a key that is read and left as it is, for a resource whose cells have names in place of
    /// numbers. In such a resource, the range `..` stands for all keys at once.
    ///
    /// Keys are told apart by `Eq`, so any keys are safe, even those that an outsider chooses. Use
    /// one type of key for a resource; only the standard owners of a `str`, or of a `[u8]`, count
    /// as one another. An array such as `b"key"` is one of those, but pass one of 256 bytes or more
    /// as `&[u8; N]`, and not behind a second reference. A copy of the key is kept while a footprint
    /// or a pending operation has it.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const STORE: Resource = Resource::new(0);
    /// let get = Footprint::none().reads_key(STORE, "user:1");
    ///
    /// assert!(get.conflicts_with(&Footprint::none().overwrites_key(STORE, &format!("user:{}", 1))));
    /// assert!(!get.conflicts_with(&Footprint::none().overwrites_key(STORE, "user:2")));
    /// assert!(get.conflicts_with(&Footprint::none().overwrites(STORE, ..)));
    /// ```
    #[inline]
    pub fn reads_key<K>(self, resource: Resource, key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        self.with_key(AccessKind::Read, resource, KeyHold::new(key))
    }

    /// Adds a key whose value may be read and changed.
    #[inline]
    pub fn writes_key<K>(self, resource: Resource, key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        self.with_key(AccessKind::Write, resource, KeyHold::new(key))
    }

    /// Adds a key whose value is replaced without being read.
    #[inline]
    pub fn overwrites_key<K>(self, resource: Resource, key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        self.with_key(AccessKind::Overwrite, resource, KeyHold::new(key))
    }

    #[inline(always)]
    pub(crate) fn with_key(self, kind: AccessKind, resource: Resource, key: KeyHold) -> Self {
        let access = Access { first: key.cell(), last: key.cell(), resource, kind };
        if self.is_none() {
            return Self { extra: Extra::Key(key), ..Self::of(access) };
        }
        self.with_areas([access.into()]).holding([key])
    }

    /// Keeps the numbers of these keys theirs for as long as it lives.
    pub(crate) fn holding(mut self, keys: impl IntoIterator<Item = KeyHold>) -> Self {
        keys.into_iter().for_each(|key| self.extra.hold(key));
        self
    }

    /// Whether it has rectangles, keys or many accesses.
    #[inline(always)]
    pub(crate) fn is_extended(&self) -> bool {
        !matches!(self.extra, Extra::Nothing)
    }

    #[inline(always)]
    pub(crate) fn keys(&self) -> &[KeyHold] {
        self.extra.keys()
    }

    /// The one access, if there is just one and it is to a key.
    #[inline]
    pub(crate) fn only_key(&self) -> Option<&Access> {
        let Extra::Key(key) = &self.extra else { return None };
        self.only_range().filter(|only| (only.first, only.last) == (key.cell(), key.cell()))
    }

    /// Afterwards it means the same only for as long as the keys are kept.
    #[inline]
    pub(crate) fn take_keys(&mut self) -> KeyHolds {
        self.extra.take_keys()
    }

    /// An area of this footprint in words, under any name for its resource.
    pub(crate) fn describe(&self, area: &Area, resource: impl fmt::Display) -> String {
        match self.label(&area.rows) {
            Some(label) => format!("{} {resource}[{label}]", area.rows.kind),
            None => area.describe(resource),
        }
    }

    /// The key that an access is to, as reports show it.
    fn label(&self, access: &Access) -> Option<String> {
        // With a numbered cell beside the keys, a number alone cannot say which is meant.
        if self.keys().len() != self.accesses.len() || access.first != access.last {
            return None;
        }
        self.extra.key(access.first)?.label()
    }

    #[inline(always)]
    fn with(
        mut self,
        kind: AccessKind,
        resource: Resource,
        range: &impl RangeBounds<usize>,
    ) -> Self {
        let (first, last) = ends(range);
        let (access, count) = (Access { first, last, resource, kind }, usize::from(first <= last));
        if self.is_none() {
            // Built in one piece, the usual footprint is written straight to where it is wanted.
            // Pushing and then moving it stalls the processor on every operation.
            let accesses = SmallVec::from_buf_and_len([access; INLINE_ACCESSES], count);
            return Self { accesses, extra: Extra::Nothing };
        }
        if count > 0 {
            self.push(access.into());
        }
        self
    }

    #[inline]
    pub(crate) fn with_areas(mut self, areas: impl IntoIterator<Item = Area>) -> Self {
        areas.into_iter().for_each(|area| self.push(area));
        self
    }

    /// All that any of them touches. It holds no keys, so it must not outlive them.
    #[cfg(any(feature = "parallel", feature = "check"))]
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

    /// The accesses in these places, without their keys.
    pub(crate) fn part(&self, places: Range<usize>) -> Self {
        Self::none().with_areas(self.areas_at(places))
    }

    /// Adds the accesses of another, but not its keys.
    #[inline(always)]
    pub(crate) fn append(&mut self, other: &Self) {
        match other.only_range() {
            Some(&only) => self.push(only.into()),
            None => other.areas().for_each(|area| self.push(area)),
        }
    }

    #[inline(always)]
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
    #[inline(always)]
    #[must_use]
    pub fn is_everything(&self) -> bool {
        self.accesses.first().is_some_and(|access| access.first > access.last)
    }

    /// The accesses, in the order they were added. [`Footprint::everything`] lists none.
    #[inline(always)]
    #[must_use]
    pub fn accesses(&self) -> &[Access] {
        if self.is_everything() { &[] } else { &self.accesses }
    }

    /// The one access, if there is just one and it is of whole rows.
    #[inline(always)]
    pub(crate) fn only_range(&self) -> Option<&Access> {
        if let ([only], []) = (&self.accesses[..], self.columns()) { Some(only) } else { None }
    }

    #[inline(always)]
    fn columns(&self) -> &[Columns] {
        self.extra.extension().map_or(&[], |extension| &extension.columns)
    }

    #[inline(always)]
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

    /// Whether the order of two operations with these footprints can matter. It takes
    /// O(n log n) for n accesses.
    #[inline]
    #[must_use]
    pub fn conflicts_with(&self, other: &Self) -> bool {
        if let (Some(&own), Some(&other)) = (self.only_range(), other.only_range()) {
            return Area::from(own).conflicts_with(&other.into());
        }
        if self.is_everything() || other.is_everything() {
            return !self.is_none() && !other.is_none();
        }
        let (few, many) =
            if self.accesses.len() <= other.accesses.len() { (self, other) } else { (other, self) };
        few.areas().any(|area| many.conflicts_with_area(&area))
    }

    #[inline]
    pub(crate) fn is_none(&self) -> bool {
        self.accesses.is_empty()
    }

    #[inline]
    pub(crate) fn conflicts_with_area(&self, other: &Area) -> bool {
        if let Some(&only) = self.only_range() {
            return Area::from(only).conflicts_with(other);
        }
        let stop_at_conflict =
            |own: Area| if own.is_write() || other.is_write() { Break(()) } else { Continue(()) };
        self.is_everything() || self.visit_overlapping(other, stop_at_conflict).is_break()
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
        let written =
            self.areas().filter(Area::is_write).map(|area| area.with_kind(AccessKind::Write));
        if self.is_everything() {
            Self::everything()
        } else {
            Self::none().with_areas(written).holding(self.keys().iter().cloned())
        }
    }

    /// Whether an operation with this footprint may contain one with footprint `inner`.
    #[inline]
    pub(crate) fn covers(&self, inner: &Self) -> bool {
        if let (Some(&own), Some(&inner)) = (self.only_range(), inner.only_range()) {
            let (own, inner) = (Area::from(own), Area::from(inner));
            return own.overlaps(&inner) && own.permits(&inner) && own.contains(&inner);
        }
        self.is_everything()
            || (!inner.is_everything() && inner.areas().all(|area| self.allows(&area)))
    }

    fn allows(&self, wanted: &Area) -> bool {
        let mut left = None;
        let stop_when_covered = |own: Area| {
            let is_covered = own.permits(wanted)
                && (own.contains(wanted) || {
                    let left = left.get_or_insert_with(|| Region::new(wanted));
                    left.remove(&own) && left.is_empty()
                });
            if is_covered { Break(()) } else { Continue(()) }
        };
        self.visit_overlapping(wanted, stop_when_covered).is_break()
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
        (&self.accesses, self.columns()) == (&other.accesses, other.columns())
    }
}

impl Eq for Footprint {}

impl Hash for Footprint {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.accesses, self.columns()).hash(state);
    }
}

impl fmt::Display for Footprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut areas = self.areas().map(|area| self.describe(&area, area.rows.resource));
        let Some(first) = areas.next() else {
            return f.write_str(if self.is_none() {
                "touches nothing"
            } else {
                "touches everything"
            });
        };
        write!(f, "{first}")?;
        areas.try_for_each(|area| write!(f, ", {area}"))
    }
}

impl fmt::Debug for Footprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Footprint({self})")
    }
}
