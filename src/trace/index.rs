//! Finds the accesses that conflict with a footprint, by resource and range.
//!
//! Readers and writers are filed apart, so that a read never looks at other reads.

use std::ops::Range;

use super::entry::{Age, Entries, EntryId, Filed, Filing, MAX_QUEUED_WIDTH, Queued, Target};
use super::radix::RadixMap;
use super::search::{Flow, GO_ON, Hit, Search, Visitor};
use super::shelf::Shelf;
use super::{count_step, queue};
use crate::footprint::{Access, AccessKind, Area, Footprint, Resource};

/// The accesses to one resource.
#[derive(Default)]
pub(super) struct Shelves {
    pub readers: Shelf,
    pub writers: Shelf,
}

impl Shelves {
    #[inline]
    fn of_kind(&mut self, kind: AccessKind) -> &mut Shelf {
        if kind.is_write() { &mut self.writers } else { &mut self.readers }
    }
}

#[derive(Default)]
pub(super) struct Index {
    /// Only the resources that something touches.
    resources: RadixMap<Box<Shelves>>,
    /// The shelves that were last emptied. A trace that often empties then does not allocate.
    spare: Option<Box<Shelves>>,
    /// The queue of the entries that touch everything.
    everything: Option<EntryId>,
}

impl Index {
    #[inline]
    pub fn shelves(&self, resource: Resource) -> Option<&Shelves> {
        self.resources.get(resource.id()).map(Box::as_ref)
    }

    #[inline]
    fn shelves_mut(&mut self, resource: Resource) -> &mut Shelves {
        let slot = self.resources.slot(resource.id());
        slot.get_or_insert_with(|| self.spare.take().unwrap_or_default())
    }

    /// Whether some entry touches everything.
    #[inline]
    pub fn has_everything(&self) -> bool {
        self.everything.is_some()
    }

    /// Files an entry that is filed under nothing.
    #[inline]
    pub fn insert(&mut self, entries: &mut Entries, id: EntryId, age: Age, footprint: &Footprint) {
        count_step();
        let only = footprint.only_range();
        match only.and_then(|access| self.join_queue(entries, id, age, access)) {
            Some(queued) => {
                let filed = &mut entries[id].filed;
                // This also tells the compiler that there is nothing to drop.
                assert!(filed.is_nothing(), "an entry is filed once");
                *filed = Filed::One(Filing::Queued(queued));
            }
            None => entries[id].filed = self.insert_footprint(entries, id, age, footprint),
        }
    }

    #[inline(never)]
    fn insert_footprint(
        &mut self,
        entries: &mut Entries,
        id: EntryId,
        age: Age,
        footprint: &Footprint,
    ) -> Filed {
        if footprint.is_everything() {
            return Filed::One(self.insert_everything(entries, id, age));
        }
        let filings = footprint.areas().enumerate().map(|(position, area)| {
            count_step();
            if area.is_whole_rows()
                && position < MAX_QUEUED_WIDTH
                && let Some(queued) = self.join_queue(entries, id, age, &area.rows)
            {
                return Filing::Queued(queued);
            }
            self.insert_in_tree(id, age, area)
        });
        Filed::of(filings, footprint.accesses().len())
    }

    fn insert_everything(&mut self, entries: &mut Entries, id: EntryId, age: Age) -> Filing {
        let target = Target::EVERYTHING;
        let at_an_end = queue::join(entries, &mut self.everything, id, age, target);
        // Only a nested operation can belong in the middle, and only entries that its parent was
        // excused from are older. So the walk is short.
        Filing::Queued(at_an_end.unwrap_or_else(|| {
            let oldest = self.everything.expect("an empty queue takes any entry");
            queue::join_in_the_middle(entries, oldest, id, age, target)
        }))
    }

    #[inline]
    fn join_queue(
        &mut self,
        entries: &mut Entries,
        id: EntryId,
        age: Age,
        access: &Access,
    ) -> Option<Queued> {
        let target = Target::of(access)?;
        self.shelves_mut(access.resource).of_kind(access.kind).join_queue(entries, id, age, target)
    }

    #[inline(never)]
    pub fn insert_in_tree(&mut self, entry: EntryId, age: Age, area: Area) -> Filing {
        let shelf = self.shelves_mut(area.rows.resource).of_kind(area.rows.kind);
        shelf.insert_in_tree(&Hit { entry, age, area });
        Filing::unqueued(area)
    }

    /// Removes the accesses that have been taken from an entry.
    pub fn remove(&mut self, entries: &mut Entries, id: EntryId, age: Age, filed: &Filed) {
        if let Filed::One(Filing::Queued(own)) = filed
            && filed.is_everything()
        {
            return queue::leave(entries, &mut self.everything, id, own);
        }
        for filing in filed.filings() {
            count_step();
            let Access { resource, kind, .. } = filing.area().rows;
            let shelves = self.shelves_mut(resource);
            match filing {
                Filing::Queued(own) => shelves.of_kind(kind).leave_queue(entries, id, own),
                _ => shelves.of_kind(kind).remove_from_tree(&filing.area(), age),
            }
            if shelves.writers.is_empty() && shelves.readers.is_empty() {
                self.spare = self.resources.remove(resource.id());
            }
        }
    }

    /// Takes out those of an entry's accesses that are filed by age, so that its age may change.
    pub fn forget_age(&mut self, filed: &Filed, age: Age) {
        for area in areas_in_trees(filed) {
            let shelf = self.shelves_mut(area.rows.resource).of_kind(area.rows.kind);
            shelf.remove_from_tree(&area, age);
        }
    }

    /// Puts back what [`forget_age`](Self::forget_age) took out.
    pub fn learn_age(&mut self, entry: EntryId, filed: &Filed, age: Age) {
        for area in areas_in_trees(filed) {
            let shelf = self.shelves_mut(area.rows.resource).of_kind(area.rows.kind);
            shelf.insert_in_tree(&Hit { entry, age, area });
        }
    }

    /// Visits the wanted accesses that conflict with `area`, among them a stand-in for each
    /// entry that touches everything.
    pub fn search(
        &self,
        entries: &Entries,
        area: &Area,
        search: &mut Search,
        visit: &mut Visitor<'_>,
    ) -> Flow {
        count_step();
        if let Some(oldest) = self.everything {
            queue::search(entries, oldest, Target::EVERYTHING, search, visit)?;
        }
        let Some(Shelves { readers, writers }) = self.shelves(area.rows.resource) else {
            return GO_ON;
        };
        if area.is_write() && !readers.is_empty() {
            readers.search(entries, AccessKind::Read, area, search, visit)?;
        }
        writers.search(entries, AccessKind::Write, area, search, visit)
    }

    /// The widest range around `cell` that nothing writes; empty if `cell` itself is written.
    pub fn unwritten_around(&self, resource: Resource, cell: usize) -> Range<usize> {
        match self.shelves(resource) {
            _ if self.has_everything() => cell..cell,
            Some(shelves) => shelves.writers.untouched_around(cell),
            None => 0..usize::MAX,
        }
    }

    /// The resources that have shelves.
    #[cfg(test)]
    pub fn resources(&self) -> Vec<Resource> {
        let mut resources = Vec::new();
        let _ = self.resources.visit(0..=u32::MAX, false, &mut |id, _| {
            resources.push(Resource::new(id));
            GO_ON
        });
        resources
    }
}

fn areas_in_trees(filed: &Filed) -> impl Iterator<Item = Area> {
    filed.filings().iter().filter(|filing| !matches!(filing, Filing::Queued(_))).map(Filing::area)
}
