//! The entries, as a doubly linked list in a slot map.

use std::ops::{self, Range};
use std::sync::atomic::AtomicUsize;
use std::{iter, mem};

use super::count_step;
use super::entry::{Age, Entries, Entry, EntryId, Filed};
use super::index::Index;
use super::task::Task;
use crate::footprint::{Footprint, Resource};

/// Up to this many entries leave the index one by one when it is suspended, which keeps its
/// allocations for the next. For more, it is quicker to drop it.
const FEW_ENTRIES: usize = 2;

/// A list of tasks, oldest first, each filed under a footprint.
#[derive(Default)]
pub(crate) struct Trace {
    pub(super) entries: Entries,
    oldest: Option<EntryId>,
    newest: Option<EntryId>,
    pub(super) index: Index,
    /// Whether the index has been emptied, and only the list is kept up.
    is_suspended: bool,
    /// The steps of searches that the index has given up. Searches only borrow the trace.
    pub(super) wasted_steps: AtomicUsize,
}

impl Trace {
    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// How many entries there is room for. It never falls, whereas the index shrinks as they leave.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.entries.capacity()
    }

    /// The task, if the entry is still there.
    #[inline]
    pub fn get(&self, id: EntryId) -> Option<&Task> {
        self.entries.get(id).map(|entry| &entry.task)
    }

    /// The entry after `id`; with `None`, the oldest.
    #[inline]
    pub fn after(&self, id: Option<EntryId>) -> Option<EntryId> {
        count_step();
        id.map_or(self.oldest, |id| self.entries[id].newer)
    }

    /// The entry before `id`; with `None`, the newest.
    #[inline]
    pub fn before(&self, id: Option<EntryId>) -> Option<EntryId> {
        count_step();
        id.map_or(self.newest, |id| self.entries[id].older)
    }

    /// Every entry, oldest first.
    pub fn keys(&self) -> impl Iterator<Item = EntryId> {
        iter::successors(self.after(None), |&id| self.after(Some(id)))
    }

    /// The entries older than `place` (all of them, with `None`), newest first.
    pub fn keys_back_from(&self, place: Option<EntryId>) -> impl Iterator<Item = EntryId> {
        iter::successors(self.before(place), |&id| self.before(Some(id)))
    }

    /// Valid for comparing entries until the next insertion.
    #[inline]
    pub fn age(&self, id: EntryId) -> Age {
        self.entries[id].age
    }

    /// Adds the newest entry. It is filed under nothing.
    #[inline]
    pub fn push(&mut self, task: Task) -> EntryId {
        let age = self.age_between(self.newest, None, 0);
        self.link(task, age, self.newest, None)
    }

    /// The same, filed under `footprint`.
    pub fn push_filed(&mut self, task: Task, footprint: &Footprint) -> EntryId {
        let id = self.push(task);
        self.refile(id, footprint);
        id
    }

    /// Adds an unfiled entry just before `place`, with room for `more` to be inserted just before this one.
    pub fn insert(&mut self, place: Option<EntryId>, more: usize, task: Task) -> EntryId {
        let older = self.before(place);
        let age = self.age_between(older, place, more);
        self.link(task, age, older, place)
    }

    #[inline(always)]
    fn link(
        &mut self,
        task: Task,
        age: Age,
        older: Option<EntryId>,
        newer: Option<EntryId>,
    ) -> EntryId {
        let id = self.entries.insert(Entry { task, age, older, newer, filed: Filed::Nothing });
        self.set_newer(older, Some(id));
        self.set_older(newer, Some(id));
        id
    }

    #[inline]
    pub fn remove(&mut self, id: EntryId) -> Task {
        if !self.is_suspended && !self.entries[id].filed.is_nothing() {
            self.unfile(id);
            self.move_cells_if_wasteful();
        }
        let Entry { task, older, newer, .. } =
            self.entries.remove(id).expect("the entry is in the trace");
        self.set_newer(older, newer);
        self.set_older(newer, older);
        task
    }

    /// Moves an entry to just before an older one.
    pub fn move_before(&mut self, id: EntryId, place: EntryId) {
        let footprint = self.footprint(id);
        self.unfile(id);
        let Entry { older, newer, .. } = self.entries[id];
        self.set_newer(older, newer);
        self.set_older(newer, older);

        let older = self.before(Some(place));
        let age = self.age_between(older, Some(place), 0);
        let entry = &mut self.entries[id];
        entry.age = age;
        entry.older = older;
        entry.newer = Some(place);
        self.set_newer(older, Some(id));
        self.set_older(Some(place), Some(id));
        self.refile(id, &footprint);
    }

    /// Sets what comes after `id`; with `None`, what comes first.
    #[inline]
    fn set_newer(&mut self, id: Option<EntryId>, newer: Option<EntryId>) {
        match id {
            Some(id) => self.entries[id].newer = newer,
            None => self.oldest = newer,
        }
    }

    /// Sets what comes before `id`; with `None`, what comes last.
    #[inline]
    fn set_older(&mut self, id: Option<EntryId>, older: Option<EntryId>) {
        match id {
            Some(id) => self.entries[id].older = older,
            None => self.newest = older,
        }
    }

    /// Empties the index at once, which is cheaper than removing entries from it one by one.
    /// Until it is restored, nothing may be asked about footprints.
    pub fn suspend_index(&mut self) {
        if self.len() <= FEW_ENTRIES {
            let mut next = self.oldest;
            while let Some(id) = next {
                self.unfile(id);
                next = self.entries[id].newer;
            }
        } else {
            self.index = Index::default();
        }
        self.is_suspended = true;
    }

    #[inline]
    pub fn is_suspended(&self) -> bool {
        self.is_suspended
    }

    /// Files every entry again, if the index is suspended. If `footprint` panics, it stays so.
    pub fn restore_index(&mut self, footprint: &dyn Fn(EntryId, &Task) -> Footprint) {
        if !self.is_suspended {
            return;
        }
        let mut next = self.oldest;
        if next.is_some() {
            // It is put in place only when it is whole.
            let mut index = Index::default();
            while let Some(id) = next {
                let Entry { ref task, age, newer, .. } = self.entries[id];
                let footprint = footprint(id, task);
                self.entries[id].filed = Filed::Nothing;
                index.insert(&mut self.entries, id, age, &footprint);
                next = newer;
            }
            self.index = index;
        }
        self.is_suspended = false;
    }

    /// Files an entry under another footprint, keeping its place.
    #[inline]
    pub fn refile(&mut self, id: EntryId, footprint: &Footprint) {
        let Entry { ref filed, age, .. } = self.entries[id];
        if self.is_suspended {
            return;
        }
        if !filed.is_nothing() {
            if filed.is(footprint) {
                return;
            }
            self.unfile(id);
        }
        self.index.insert(&mut self.entries, id, age, footprint);
    }

    /// Files an entry under nothing.
    pub fn unfile(&mut self, id: EntryId) {
        let entry = &mut self.entries[id];
        let age = entry.age;
        let filed = mem::take(&mut entry.filed);
        if !self.is_suspended {
            self.index.remove(&mut self.entries, id, age, &filed);
        }
    }

    /// The footprint that an entry is filed under.
    #[inline]
    pub fn footprint(&self, id: EntryId) -> Footprint {
        self.entries[id].filed.footprint()
    }

    /// The widest range around `cell` that no entry writes; empty if one writes `cell`.
    pub fn unwritten_around(&self, resource: Resource, cell: usize) -> Range<usize> {
        self.index.unwritten_around(resource, cell)
    }
}

impl ops::Index<EntryId> for Trace {
    type Output = Task;

    #[inline]
    fn index(&self, id: EntryId) -> &Task {
        &self.entries[id].task
    }
}

impl ops::IndexMut<EntryId> for Trace {
    #[inline]
    fn index_mut(&mut self, id: EntryId) -> &mut Task {
        &mut self.entries[id].task
    }
}
