//! The entries, as a doubly linked list in one `Vec`.
//!
//! With a million entries, most of the time goes to page faults, so size is speed. Links and the
//! index therefore name an entry by its 32-bit place. Only a [`EntryId`] has a version as well.

use std::iter;
use std::num::NonZeroU32;
use std::ops::{Index as At, IndexMut as AtMut, Range};

use super::arena::{ID_LIMIT, Id, NIL};
use super::index::{Filed, Index};
use super::search::Age;
use crate::footprint::{Footprint, Resource};

/// Names an entry. It names no other once that one has left, until 2^32 more have had its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EntryId {
    pub(super) id: Id,
    version: NonZeroU32,
}

pub(super) struct Entry<T> {
    /// `None` if the place is free. `newer` is then the next free place.
    item: Option<T>,
    pub age: Age,
    older: Id,
    newer: Id,
    pub filed: Filed,
    version: NonZeroU32,
}

/// A list of items, oldest first, each filed under a footprint.
pub(crate) struct Trace<T> {
    entries: Vec<Entry<T>>,
    len: usize,
    oldest: Id,
    newest: Id,
    free: Id,
    pub(super) index: Index,
    /// Whether the index has been emptied, and only the list is kept up.
    is_suspended: bool,
}

impl<T> Default for Trace<T> {
    fn default() -> Self {
        let (entries, index) = (Vec::new(), Index::default());
        Self { entries, len: 0, oldest: NIL, newest: NIL, free: NIL, index, is_suspended: false }
    }
}

impl<T> Trace<T> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The item, if the entry is still there.
    #[inline]
    pub fn get(&self, key: EntryId) -> Option<&T> {
        let entry = self.entries.get(key.id as usize).filter(|entry| entry.version == key.version);
        entry?.item.as_ref()
    }

    #[inline(always)]
    pub(super) fn entry(&self, key: EntryId) -> &Entry<T> {
        let entry = &self.entries[key.id as usize];
        assert!(entry.version == key.version, "the entry is in the trace");
        entry
    }

    #[inline(always)]
    pub(super) fn entry_mut(&mut self, key: EntryId) -> &mut Entry<T> {
        let entry = &mut self.entries[key.id as usize];
        assert!(entry.version == key.version, "the entry is in the trace");
        entry
    }

    /// The key of the entry in this place; `None` for `NIL`.
    #[inline(always)]
    fn link(&self, id: Id) -> Option<EntryId> {
        self.entries.get(id as usize).map(|entry| EntryId { id, version: entry.version })
    }

    #[inline(always)]
    pub(super) fn key(&self, id: Id) -> EntryId {
        EntryId { id, version: self.entries[id as usize].version }
    }

    /// The entry after `key`; with `None`, the oldest.
    #[inline(always)]
    pub fn after(&self, key: Option<EntryId>) -> Option<EntryId> {
        self.link(key.map_or(self.oldest, |key| self.entry(key).newer))
    }

    /// The entry before `key`; with `None`, the newest.
    #[inline(always)]
    pub fn before(&self, key: Option<EntryId>) -> Option<EntryId> {
        self.link(key.map_or(self.newest, |key| self.entry(key).older))
    }

    /// Every entry, oldest first.
    pub fn keys(&self) -> impl Iterator<Item = EntryId> {
        iter::successors(self.after(None), |&key| self.after(Some(key)))
    }

    /// The entries older than `place` (all of them, with `None`), newest first.
    pub fn keys_back_from(&self, place: Option<EntryId>) -> impl Iterator<Item = EntryId> {
        iter::successors(self.before(place), |&key| self.before(Some(key)))
    }

    /// Valid for comparing entries until the next insertion.
    #[inline(always)]
    pub fn age(&self, key: EntryId) -> Age {
        self.entry(key).age
    }

    /// Inserts just before `place`; with `None`, as the newest.
    #[inline(always)]
    pub fn insert(&mut self, place: Option<EntryId>, item: T, footprint: &Footprint) -> EntryId {
        self.insert_after_room(place, 0, item, footprint)
    }

    /// The same, when `more` are to be inserted just before this one.
    #[inline(always)]
    pub fn insert_after_room(
        &mut self,
        place: Option<EntryId>,
        more: usize,
        item: T,
        footprint: &Footprint,
    ) -> EntryId {
        let before = self.before(place);
        let age = self.age_between(before, place, more);
        let (older, newer) = (before.map_or(NIL, |key| key.id), place.map_or(NIL, |key| key.id));
        let id = if self.free == NIL { self.next_place() } else { self.free };
        let filed =
            if self.is_suspended { Filed::NOTHING } else { self.index.insert(id, age, footprint) };
        let entry = |version| Entry { item: Some(item), age, older, newer, filed, version };
        let version = if let Some(free) = self.entries.get_mut(id as usize) {
            let version = free.version;
            self.free = free.newer;
            // It has no item, so there is nothing to drop.
            std::mem::forget(std::mem::replace(free, entry(version)));
            version
        } else {
            self.entries.push(entry(NonZeroU32::MIN));
            NonZeroU32::MIN
        };
        self.join(older, id, newer, id);
        self.len += 1;
        EntryId { id, version }
    }

    #[inline(always)]
    fn next_place(&self) -> Id {
        assert!(self.entries.len() < ID_LIMIT as usize, "a trace holds at most 2^30 entries");
        self.entries.len() as Id
    }

    #[inline(always)]
    pub fn remove(&mut self, key: EntryId) -> T {
        let free = std::mem::replace(&mut self.free, key.id);
        let entry = self.entry_mut(key);
        let (item, Entry { older, newer, filed, .. }) = (entry.item.take(), &*entry);
        let (older, newer, filed) = (*older, *newer, *filed);
        (entry.newer, entry.version) =
            (free, entry.version.checked_add(1).unwrap_or(NonZeroU32::MIN));
        if !self.is_suspended {
            self.index.remove(filed);
        }
        self.join(older, newer, newer, older);
        self.len -= 1;
        item.expect("the entry is in the trace")
    }

    /// Moves an entry to just before an older one.
    pub fn move_before(&mut self, key: EntryId, place: EntryId) {
        let footprint = self.footprint(key);
        let Entry { older, newer, .. } = *self.entry(key);
        self.unfile(key);
        self.join(older, newer, newer, older);
        let age = self.age_between(self.before(Some(place)), Some(place), 0);
        let (older, entry) = (self.entry(place).older, self.entry_mut(key));
        (entry.age, entry.older, entry.newer) = (age, older, place.id);
        self.join(older, key.id, place.id, key.id);
        self.refile(key, &footprint);
    }

    /// Makes `older` point forward to `forward`, and `newer` back to `back`.
    #[inline(always)]
    fn join(&mut self, older: Id, forward: Id, newer: Id, back: Id) {
        let entries = &mut self.entries;
        *entries.get_mut(older as usize).map_or(&mut self.oldest, |entry| &mut entry.newer) =
            forward;
        *entries.get_mut(newer as usize).map_or(&mut self.newest, |entry| &mut entry.older) = back;
    }

    /// Empties the index in constant time, which is cheaper than removing entries from it one by
    /// one. Until it is restored, nothing may be asked about footprints.
    pub fn suspend_index(&mut self) {
        self.index.clear();
        self.is_suspended = true;
    }

    #[inline]
    pub fn is_suspended(&self) -> bool {
        self.is_suspended
    }

    /// Files every entry again, if the index is suspended. If `footprint` panics, it stays so.
    #[inline]
    pub fn restore_index(&mut self, footprint: impl Fn(EntryId, &T) -> Footprint) {
        if !self.is_suspended {
            return;
        }
        self.index.clear();
        let mut next = self.after(None);
        while let Some(key) = next {
            let filed = self.index.insert(key.id, self.age(key), &footprint(key, &self[key]));
            self.entry_mut(key).filed = filed;
            next = self.after(next);
        }
        self.is_suspended = false;
    }

    /// Files an entry under another footprint, keeping its place.
    #[inline(always)]
    pub fn refile(&mut self, key: EntryId, footprint: &Footprint) {
        if !self.is_suspended && !self.index.is_filed_as(self.entry(key).filed, footprint) {
            self.file_anew(key, footprint);
        }
    }

    /// Files an entry under nothing.
    #[inline]
    pub fn unfile(&mut self, key: EntryId) {
        let filed = std::mem::replace(&mut self.entry_mut(key).filed, Filed::NOTHING);
        if !self.is_suspended {
            self.index.remove(filed);
        }
    }

    /// Files the oldest `count` entries under nothing.
    pub fn unfile_oldest(&mut self, count: usize) {
        let (is_all, mut next) = (count == self.len, None);
        for _ in 0..count {
            next = self.after(next);
            let key = next.expect("there are that many entries");
            if is_all { self.entry_mut(key).filed = Filed::NOTHING } else { self.unfile(key) }
        }
        if is_all {
            self.index.clear();
        }
    }

    #[inline(never)]
    fn file_anew(&mut self, key: EntryId, footprint: &Footprint) {
        let Entry { age, filed, .. } = *self.entry(key);
        self.index.remove(filed);
        self.entry_mut(key).filed = self.index.insert(key.id, age, footprint);
    }

    /// The footprint that an entry is filed under.
    #[inline(always)]
    pub fn footprint(&self, key: EntryId) -> Footprint {
        let filed = self.entry(key).filed;
        if self.index.is_everything(filed) {
            Footprint::everything()
        } else if let Some(only) = self.index.only_queued(filed) {
            Footprint::of(only)
        } else {
            let mut footprint = Footprint::none();
            self.index.areas(filed).for_each(|area| footprint.push(area));
            footprint
        }
    }

    /// The widest range around `cell` that no entry writes; empty if one writes `cell`.
    pub fn unwritten_around(&self, resource: Resource, cell: usize) -> Range<usize> {
        self.index.unwritten_around(resource, cell)
    }

    /// Panics unless the list, the ages and the index agree.
    #[cfg(test)]
    pub fn assert_invariants(&self) {
        let mut newest_first: Vec<EntryId> = self.keys().collect();
        newest_first.reverse();
        assert_eq!(newest_first.len(), self.len(), "every entry is in the list");
        assert!(self.keys_back_from(None).eq(newest_first.iter().copied()), "links go both ways");
        assert!(newest_first.is_sorted_by(|&a, &b| self.age(a) > self.age(b)), "ages are in order");

        let (mut nodes, mut touched, mut found) = (0, Footprint::none(), Vec::new());
        for footprint in newest_first.iter().map(|&key| self.footprint(key)) {
            nodes += footprint.accesses().len() + usize::from(footprint.is_everything());
            for resource in footprint.accesses().iter().map(|access| access.resource()) {
                if touched.accesses().iter().all(|known| known.resource() != resource) {
                    touched = touched.writes(resource, ..);
                }
            }
        }
        assert_eq!(self.index.len(), nodes, "the index has each access, and no other");
        self.older_conflicts(&touched, None, &mut found, |_| false);
        newest_first.retain(|&key| self.conflicts(key, &touched));
        let aged = newest_first.iter().map(|&key| (self.age(key), key));
        assert!(found.into_iter().eq(aged), "the index finds what the list has");
    }
}

impl<T> At<EntryId> for Trace<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, key: EntryId) -> &T {
        self.entry(key).item.as_ref().expect("the entry is in the trace")
    }
}

impl<T> AtMut<EntryId> for Trace<T> {
    #[inline(always)]
    fn index_mut(&mut self, key: EntryId) -> &mut T {
        self.entry_mut(key).item.as_mut().expect("the entry is in the trace")
    }
}
