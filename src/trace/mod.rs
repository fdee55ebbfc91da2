//! The trace: pending entries in program order, with an index by footprint beside them.
//! It knows footprints and runs nothing.

mod arena;
mod conflicts;
mod index;
mod intervals;
mod liveness;
mod queue;
mod radix;
mod renumber;
mod search;
#[cfg(test)]
mod tests;

use std::iter;
use std::ops::{Index as At, IndexMut as AtMut, Range};

use slotmap::{Key as _, SlotMap};

pub(crate) use self::arena::{Arena, Id, NIL};
pub(crate) use self::conflicts::Nearest;
use self::index::{Filed, Index};
pub(crate) use self::liveness::Hiders;
pub(crate) use self::search::{Age, Key};
use crate::footprint::{Footprint, Resource};

struct Entry<T> {
    item: T,
    age: Age,
    older: Key,
    newer: Key,
    filed: Filed,
}

/// A doubly linked list of items, oldest first, each filed under a footprint.
pub(crate) struct Trace<T> {
    entries: SlotMap<Key, Entry<T>>,
    oldest: Key,
    newest: Key,
    index: Index,
    /// Whether the index has been emptied, and only the list is kept up.
    is_suspended: bool,
}

impl<T> Default for Trace<T> {
    fn default() -> Self {
        let (oldest, newest) = (Key::null(), Key::null());
        Self {
            entries: SlotMap::with_key(),
            oldest,
            newest,
            index: Index::default(),
            is_suspended: false,
        }
    }
}

#[inline]
fn present(key: Key) -> Option<Key> {
    (!key.is_null()).then_some(key)
}

impl<T> Trace<T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<&T> {
        self.entries.get(key).map(|entry| &entry.item)
    }

    /// The entry after `key`; with `None`, the oldest.
    #[inline]
    pub fn after(&self, key: Option<Key>) -> Option<Key> {
        present(key.map_or(self.oldest, |key| self.entries[key].newer))
    }

    /// The entry before `key`; with `None`, the newest.
    #[inline]
    pub fn before(&self, key: Option<Key>) -> Option<Key> {
        present(key.map_or(self.newest, |key| self.entries[key].older))
    }

    /// Every entry, oldest first.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        iter::successors(self.after(None), |&key| self.after(Some(key)))
    }

    /// The entries older than `place` (all of them, with `None`), newest first.
    pub fn keys_back_from(&self, place: Option<Key>) -> impl Iterator<Item = Key> {
        iter::successors(self.before(place), |&key| self.before(Some(key)))
    }

    /// Valid for comparing entries until the next insertion.
    #[inline]
    pub fn age(&self, key: Key) -> Age {
        self.entries[key].age
    }

    /// Inserts just before `place`; with `None`, as the newest.
    #[inline(always)]
    pub fn insert(&mut self, place: Option<Key>, item: T, footprint: &Footprint) -> Key {
        let (older, newer) = (self.before(place), place);
        let age = self.age_between(older, newer);
        let (older, newer) = (older.unwrap_or_default(), newer.unwrap_or_default());
        let key = self.entries.insert(Entry { item, age, older, newer, filed: Filed::NOTHING });
        self.link(older, key, newer, key);
        if !self.is_suspended {
            self.entries[key].filed = self.index.insert(key, age, footprint);
        }
        key
    }

    #[inline(always)]
    pub fn remove(&mut self, key: Key) -> T {
        let entry = self.entries.remove(key).expect("the key is in the trace");
        if !self.is_suspended {
            self.index.remove(entry.filed);
        }
        self.link(entry.older, entry.newer, entry.newer, entry.older);
        entry.item
    }

    /// Moves an entry to just before an older one.
    pub fn move_before(&mut self, key: Key, place: Key) {
        let footprint = self.footprint(key);
        let Entry { older, newer, .. } = self.entries[key];
        self.refile(key, &Footprint::none());
        self.link(older, newer, newer, older);
        let older = self.before(Some(place));
        let age = self.age_between(older, Some(place));
        let (older, entry) = (older.unwrap_or_default(), &mut self.entries[key]);
        (entry.age, entry.older, entry.newer) = (age, older, place);
        self.link(older, key, place, key);
        self.refile(key, &footprint);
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
    pub fn restore_index(&mut self, footprint: impl Fn(Key, &T) -> Footprint) {
        if !self.is_suspended {
            return;
        }
        self.index.clear();
        let mut next = self.after(None);
        while let Some(key) = next {
            let entry = &mut self.entries[key];
            entry.filed = self.index.insert(key, entry.age, &footprint(key, &entry.item));
            next = present(entry.newer);
        }
        self.is_suspended = false;
    }

    /// Makes `older` point forward to `forward`, and `newer` back to `back`.
    #[inline(always)]
    fn link(&mut self, older: Key, forward: Key, newer: Key, back: Key) {
        *self.entries.get_mut(older).map_or(&mut self.oldest, |entry| &mut entry.newer) = forward;
        *self.entries.get_mut(newer).map_or(&mut self.newest, |entry| &mut entry.older) = back;
    }

    /// Files an entry under another footprint, keeping its place.
    #[inline]
    pub fn refile(&mut self, key: Key, footprint: &Footprint) {
        if self.is_suspended {
            return;
        }
        let entry = &mut self.entries[key];
        let unchanged = match self.index.is_everything(entry.filed) {
            true => footprint.is_everything(),
            false if footprint.is_everything() => false,
            false => self.index.accesses(entry.filed).eq(footprint.accesses().iter().copied()),
        };
        if !unchanged {
            self.index.remove(entry.filed);
            entry.filed = self.index.insert(key, entry.age, footprint);
        }
    }

    /// The footprint that an entry is filed under.
    pub fn footprint(&self, key: Key) -> Footprint {
        let filed = self.entries[key].filed;
        if self.index.is_everything(filed) {
            Footprint::everything()
        } else {
            Footprint::from_accesses(self.index.accesses(filed))
        }
    }

    /// Panics unless the list, the ages and the index agree.
    #[cfg(test)]
    pub fn assert_invariants(&self) {
        let mut newest_first: Vec<Key> = self.keys().collect();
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

    /// The widest range around `cell` that no entry writes; empty if one writes `cell`.
    pub fn unwritten_around(&self, resource: Resource, cell: usize) -> Range<usize> {
        self.index.unwritten_around(resource, cell)
    }
}

impl<T> At<Key> for Trace<T> {
    type Output = T;

    #[inline]
    fn index(&self, key: Key) -> &T {
        &self.entries[key].item
    }
}

impl<T> AtMut<Key> for Trace<T> {
    #[inline]
    fn index_mut(&mut self, key: Key) -> &mut T {
        &mut self.entries[key].item
    }
}
