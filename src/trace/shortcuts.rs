//! Answers that take only a look along a queue. They are there when every access to a resource has
//! the same shape, as is usual, and otherwise the caller searches.

use super::entry::{Entry, EntryId, Filed, Filing, Target};
use super::index::Shelves;
use super::list::Trace;
use super::queue;
use super::shelf::Shelf;
use crate::footprint::{Access, AccessKind, Footprint};

impl Trace {
    /// The newest entry before `place` that conflicts with `access`. `None` if a search is needed.
    #[inline]
    pub(super) fn newest_in_queues(
        &self,
        access: &Access,
        place: Option<EntryId>,
    ) -> Option<Option<EntryId>> {
        if self.index.has_everything() {
            return None;
        }
        let Some(Shelves { readers, writers }) = self.index.shelves(access.resource) else {
            return Some(None);
        };
        let resource = access.resource;
        let (oldest, extent) = writers.only_queue(access)?;
        let target = Target { extent, resource, kind: AccessKind::Write };
        let writer = oldest.map(|oldest| queue::newest(&self.entries, oldest, target));
        // What is newest and filed under nothing has all that is filed before it.
        let is_filed_or_older = |&id: &EntryId| {
            let Entry { newer, filed, .. } = &self.entries[id];
            newer.is_some() || !filed.is_nothing()
        };
        if let Some(own) = place.filter(is_filed_or_older) {
            if writer != place || !readers.is_empty() {
                return None;
            }
            let older = self.entries[own].filed.queued(target).older;
            return Some((oldest != place).then_some(older));
        }
        if !access.kind.is_write() || readers.is_empty() {
            return Some(writer);
        }
        let (oldest, extent) = readers.only_queue(access)?;
        let target = Target { extent, resource, kind: AccessKind::Read };
        let reader = oldest.map(|oldest| queue::newest(&self.entries, oldest, target));
        Some(reader.into_iter().chain(writer).max_by_key(|&id| self.age(id)))
    }

    /// The entry that writes these cells and no others, if their queue shows that no other entry
    /// touches them.
    #[inline]
    pub fn only_writer(&self, access: &Access) -> Option<EntryId> {
        let Shelves { readers, writers } = self.index.shelves(access.resource)?;
        if self.index.has_everything() || !readers.is_empty() {
            return None;
        }
        let id = writers.only_queue(access)?.0?;
        let Filed::One(Filing::Queued(own)) = &self.entries[id].filed else { return None };
        (own.older == id).then_some(id)
    }

    /// Whether the entry is in one queue, where an entry with this footprint would be.
    #[inline]
    pub fn is_queued_as(&self, id: EntryId, footprint: &Footprint) -> bool {
        let Filed::One(Filing::Queued(own)) = &self.entries[id].filed else { return false };
        footprint.only_range().and_then(Target::of) == Some(own.target)
    }

    /// Whether the fronts of an entry's queues show that no older entry conflicts with it.
    pub(super) fn is_first_in_queues(&self, id: EntryId) -> bool {
        let entry = &self.entries[id];
        let is_first = |filing: &Filing| {
            let access = filing.area().rows;
            let has_none_older = |shelf: &Shelf| match shelf.only_queue(&access) {
                Some((Some(oldest), _)) => self.age(oldest) >= entry.age,
                Some((None, _)) => true,
                None => false,
            };
            self.index.shelves(access.resource).is_some_and(|Shelves { readers, writers }| {
                has_none_older(writers) && (!access.kind.is_write() || has_none_older(readers))
            })
        };
        !self.index.has_everything() && entry.filed.filings().iter().all(is_first)
    }

    /// The next entry to touch what this one writes, if its queue shows that the next one does
    /// nothing to it but overwrite it.
    pub(super) fn next_overwrite(&self, id: EntryId) -> Option<EntryId> {
        let entry = &self.entries[id];
        let Filed::One(Filing::Queued(own)) = &entry.filed else { return None };
        let Shelves { readers, writers } = self.index.shelves(own.target.resource)?;
        if self.index.has_everything() || !readers.is_empty() {
            return None;
        }
        writers.only_queue(&own.target.access())?;
        let next = &self.entries[own.newer];
        let overwrites = next.filed.queued(own.target).target.kind == AccessKind::Overwrite;
        (next.age > entry.age && overwrites).then_some(own.newer)
    }
}
