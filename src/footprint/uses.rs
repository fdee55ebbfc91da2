//! Adding the ranges, rectangles and keys that an operation uses to its footprint.

use std::hash::Hash;
use std::ops::RangeBounds;

use super::access::{Access, AccessKind, Resource};
use super::area::{Area, ends};
use super::extra::Extra;
use super::keys::KeyHold;
use super::set::Footprint;

impl Footprint {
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
        self.with_further_key(access, key)
    }

    fn with_further_key(self, access: Access, key: KeyHold) -> Self {
        self.with_areas([access.into()]).holding([key])
    }

    /// It and its callers are always inlined, since only then can the compiler see that `self` is
    /// empty. That saves a tenth of a delayed call.
    #[inline(always)]
    fn with(
        mut self,
        kind: AccessKind,
        resource: Resource,
        range: &impl RangeBounds<usize>,
    ) -> Self {
        let Some((first, last)) = ends(range) else { return self };
        let access = Access { first, last, resource, kind };
        if self.is_none() {
            // Built in one piece, the usual footprint is written straight to where it is wanted.
            // Pushing and then moving it stalls the processor on every operation.
            return Self::of(access);
        }
        self.push(access.into());
        self
    }
}
