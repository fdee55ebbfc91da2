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
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const CELLS: Resource = Resource::new(0);
    /// let sum = Footprint::none().reads(CELLS, 0..4);
    ///
    /// assert!(sum.conflicts_with(&Footprint::none().writes(CELLS, 3..5)));
    /// assert!(!sum.conflicts_with(&Footprint::none().reads(CELLS, 3..5)));
    /// ```
    #[inline(always)]
    pub fn reads(self, resource: Resource, range: impl RangeBounds<usize>) -> Self {
        self.with(AccessKind::Read, resource, &range)
    }

    /// Adds cells that may be read and changed.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const CELLS: Resource = Resource::new(0);
    /// let sort = Footprint::none().writes(CELLS, 0..4);
    ///
    /// assert!(sort.conflicts_with(&Footprint::none().reads(CELLS, 3..5)));
    /// assert!(!sort.conflicts_with(&Footprint::none().writes(CELLS, 4..)));
    /// ```
    #[inline(always)]
    pub fn writes(self, resource: Resource, range: impl RangeBounds<usize>) -> Self {
        self.with(AccessKind::Write, resource, &range)
    }

    /// Adds cells that are all replaced without being read, which makes earlier unread writes
    /// to them dead work.
    ///
    /// The example uses the [instruction
    /// set](crate::LazyRuntime#the-instruction-set-of-the-examples) on the page of `LazyRuntime`.
    ///
    /// ```
    #[doc = include_str!("../doc_examples/sheet.txt")]
    /// use lazy_effects::Reified;
    ///
    /// assert_eq!(Set(0, 7).effect(), Footprint::none().overwrites(CELLS, 0..1));
    ///
    /// let mut rt = LazyRuntime::new(Sheet::default());
    /// rt.submit(Add(0, 1))?; // dead
    /// rt.submit(Set(0, 7))?;
    /// assert_eq!(rt.finish()?.ran, [Set(0, 7)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const PIXELS: Resource = Resource::new(0);
    /// let blur = Footprint::none().writes_rect(PIXELS, 0..10, 0..10);
    ///
    /// assert!(blur.conflicts_with(&Footprint::none().reads_rect(PIXELS, 9..20, 9..20)));
    /// // The same rows, but other columns.
    /// assert!(!blur.conflicts_with(&Footprint::none().reads_rect(PIXELS, 0..10, 10..20)));
    /// ```
    #[inline]
    pub fn writes_rect(
        self,
        resource: Resource,
        rows: impl RangeBounds<usize>,
        columns: impl RangeBounds<usize>,
    ) -> Self {
        self.with_areas(Area::new(AccessKind::Write, resource, &rows, &columns))
    }

    /// Adds a rectangle whose cells are all replaced without being read, which makes earlier unread
    /// writes to them dead work.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const PIXELS: Resource = Resource::new(0);
    /// let clear = Footprint::none().overwrites_rect(PIXELS, 0..10, 20..30);
    ///
    /// assert_eq!(clear.to_string(), "overwrites resource 0[0..10, 20..30]");
    /// assert!(clear.conflicts_with(&Footprint::none().reads_rect(PIXELS, 5..6, 25..26)));
    /// assert!(!clear.conflicts_with(&Footprint::none().reads_rect(PIXELS, 5..6, 0..20)));
    /// ```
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

    /// Adds a key whose value may be read and changed. [`reads_key`](Self::reads_key) says which
    /// keys count as equal.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const STORE: Resource = Resource::new(0);
    /// let increment = Footprint::none().writes_key(STORE, "visits");
    ///
    /// assert!(increment.conflicts_with(&Footprint::none().reads_key(STORE, "visits")));
    /// assert!(!increment.conflicts_with(&Footprint::none().reads_key(STORE, "sales")));
    /// ```
    #[inline]
    pub fn writes_key<K>(self, resource: Resource, key: &K) -> Self
    where
        K: ToOwned<Owned: Send + Sync + 'static> + Hash + Eq + ?Sized,
    {
        self.with_key(AccessKind::Write, resource, KeyHold::new(key))
    }

    /// Adds a key whose value is replaced without being read, which makes earlier unread writes to
    /// it dead work. [`reads_key`](Self::reads_key) says which keys count as equal.
    ///
    /// ```
    /// use lazy_effects::{Footprint, Resource};
    ///
    /// const STORE: Resource = Resource::new(0);
    /// let put = Footprint::none().overwrites_key(STORE, "user:1");
    ///
    /// assert_eq!(put.to_string(), r#"overwrites resource 0["user:1"]"#);
    /// assert!(put.conflicts_with(&Footprint::none().reads(STORE, ..))); // a scan of all keys
    /// ```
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
