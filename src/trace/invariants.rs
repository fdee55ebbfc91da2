//! What must hold of a trace between changes.

use super::entry::{Age, EntryId};
use super::list::Trace;
use super::search::{GO_ON, Search};
use crate::footprint::{AccessKind, Area, Resource};

impl Trace {
    /// Panics unless the list, the ages and the index agree.
    pub fn assert_invariants(&self) {
        let ids: Vec<EntryId> = self.keys().collect();
        assert_eq!(ids.len(), self.len(), "every entry is in the list");
        assert!(self.keys_back_from(None).eq(ids.iter().rev().copied()), "links go both ways");
        assert!(ids.is_sorted_by(|&a, &b| self.age(a) < self.age(b)), "ages are in order");

        let is_everything = |id: &&EntryId| self.entries[**id].filed.is_everything();
        let everything = ids.iter().filter(is_everything).count();
        assert_eq!(self.index.has_everything(), everything > 0);
        let areas = |id: &EntryId| self.entries[*id].filed.areas();
        let mut resources: Vec<Resource> = (ids.iter().filter(|id| !is_everything(id)))
            .flat_map(areas)
            .map(|area| area.rows.resource)
            .collect();
        let accesses = resources.len();
        resources.sort_unstable();
        resources.dedup();
        assert_eq!(self.index.resources(), resources, "only what is touched has shelves");

        let hits: usize = resources.iter().map(|&resource| self.count_filed(resource)).sum();
        assert_eq!(hits, accesses + everything * resources.len(), "the index has each access once");
    }

    /// How many accesses the index has for a resource. Panics unless the entries have them too.
    fn count_filed(&self, resource: Resource) -> usize {
        let whole = Area::new(AccessKind::Write, resource, &.., &..).expect("it is not empty");
        let mut search = Search {
            newer_than: 0,
            older_than: Age::MAX,
            newest_first: false,
            patience: usize::MAX,
            resume_at: None,
        };
        let mut count = 0;
        let _ = self.index.search(&self.entries, &whole, &mut search, &mut |_, hit| {
            let entry = &self.entries[hit.entry];
            assert_eq!(hit.age, entry.age, "the index has the entry's age");
            assert!(entry.filed.areas().any(|own| own == hit.area), "the entry has the access");
            count += 1;
            GO_ON
        });
        count
    }
}
