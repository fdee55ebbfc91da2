//! Finds the entries that conflict with a footprint.

use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::Ordering::Relaxed;

use super::entry::{Age, EntryId};
use super::list::Trace;
use super::search::{Flow, GO_ON, Search, Stop, Visitor};
use super::steps::count_step;
use crate::footprint::{AccessKind, Area, Footprint};

/// The fruitless steps that a search for a merge partner may take. More would find partners
/// under wide ranges in crowded traces, and make each submission there dearer.
const MERGE_PATIENCE: usize = 128;

/// The fruitless steps that the index, and then the list, get on their first turn in a full search.
const FIRST_PATIENCE: usize = 64;

/// The answer of [`Trace::nearest_conflict`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nearest {
    Entry(EntryId),
    Nothing,
    /// The search was given up.
    Unknown,
}

impl Trace {
    pub fn conflicts(&self, id: EntryId, footprint: &Footprint) -> bool {
        let filed = &self.entries[id].filed;
        if filed.is_everything() {
            return !footprint.is_none();
        }
        filed.areas().inspect(|_| count_step()).any(|own| footprint.conflicts_with_area(&own))
    }

    pub fn has_overwrite(&self, id: EntryId) -> bool {
        self.entries[id].filed.areas().any(|area| area.rows.kind == AccessKind::Overwrite)
    }

    fn search_before(&self, place: Option<EntryId>, newest_first: bool, patience: usize) -> Search {
        Search {
            newer_than: 0,
            older_than: place.map_or(Age::MAX, |id| self.age(id)),
            newest_first,
            patience,
            resume_at: if newest_first { place } else { None },
        }
    }

    fn search_index(
        &self,
        areas: impl IntoIterator<Item = Area>,
        mut search: Search,
        visit: &mut Visitor<'_>,
    ) -> Flow {
        for area in areas {
            self.index.search(&self.entries, &area, &mut search, visit)?;
        }
        GO_ON
    }

    fn search_list(
        &self,
        footprint: &Footprint,
        mut search: Search,
        visit: &mut dyn FnMut(EntryId, Age) -> Flow,
    ) -> Flow {
        for id in self.keys() {
            let age = self.age(id);
            if !search.wants(age) {
                break;
            }
            if self.conflicts(id, footprint) {
                visit(id, age)?;
            } else {
                search.miss()?;
            }
        }
        GO_ON
    }

    /// Fills `found` with every conflicting entry older than `place`, newest first. Stops at one
    /// for which `stop_at` holds, and returns that instead.
    pub fn older_conflicts(
        &self,
        footprint: &Footprint,
        place: Option<EntryId>,
        found: &mut Vec<(Age, EntryId)>,
        stop_at: &dyn Fn(EntryId) -> bool,
    ) -> Option<EntryId> {
        found.clear();
        self.before(place)?;
        // The index is slow where many *newer* entries conflict, and the list where many older
        // ones do not. They take turns, with growing patience, so the better one sets the cost.
        let mut patience = FIRST_PATIENCE;
        let mut uses_index = !footprint.is_everything();
        loop {
            let search = self.search_before(place, false, patience);
            let mut keep = |id, age| {
                if stop_at(id) {
                    return Break(Stop::Found(id));
                }
                found.push((age, id));
                GO_ON
            };
            let flow = if uses_index {
                self.search_index(footprint.areas(), search, &mut |_, hit| keep(hit.entry, hit.age))
            } else {
                patience = patience.saturating_mul(4);
                self.search_list(footprint, search, &mut keep)
            };
            match flow {
                Continue(()) => break,
                Break(Stop::Found(id)) => return Some(id),
                Break(Stop::GaveUp) => found.clear(),
            }
            if uses_index {
                self.wasted_steps.fetch_add(patience, Relaxed);
            }
            uses_index = !uses_index && !footprint.is_everything();
        }
        keep_newest_first(found);
        None
    }

    /// Whether no older entry conflicts with this one.
    pub fn is_unhindered(&self, id: EntryId) -> bool {
        if self.is_first_in_queues(id) {
            return true;
        }
        self.older_conflicts(&self.footprint(id), Some(id), &mut Vec::new(), &|_| true).is_none()
    }

    #[cfg(feature = "parallel")]
    pub fn touches_everything(&self, id: EntryId) -> bool {
        self.entries[id].filed.is_everything()
    }

    /// Whether a quick look shows that the entry writes every cell of `area`.
    #[cfg(feature = "parallel")]
    pub fn writes_all_of(&self, id: EntryId, area: &Area) -> bool {
        let covers = |own: Area| own.is_write() && own.overlaps(area) && own.contains(area);
        self.touches_everything(id)
            || !self[id].is_wide && self.entries[id].filed.areas().any(covers)
    }

    /// The newest conflicting entry older than `place`, by a bounded search.
    #[inline]
    pub fn nearest_conflict(&self, footprint: &Footprint, place: Option<EntryId>) -> Nearest {
        if let Some(access) = footprint.only_range()
            && let Some(newest) = self.newest_in_queues(access, place)
        {
            return newest.map_or(Nearest::Nothing, Nearest::Entry);
        }
        self.search_for_nearest(footprint, place)
    }

    /// The same for one area. A footprint of a rectangle would need an allocation.
    pub fn nearest_conflict_in(&self, area: Area, place: Option<EntryId>) -> Nearest {
        if area.is_whole_rows() {
            return self.nearest_conflict(&Footprint::of(area.rows), place);
        }
        let Some(previous) = self.before(place) else { return Nearest::Nothing };
        // The index would give up among many accesses to the same rows.
        let mut previous_areas = self.entries[previous].filed.areas();
        if !self[previous].is_wide && previous_areas.any(|own| own.conflicts_with(&area)) {
            return Nearest::Entry(previous);
        }
        self.nearest_in_index([area], place)
    }

    /// Meaningless for an entry that touches everything.
    #[cfg(feature = "parallel")]
    pub fn areas(&self, id: EntryId) -> impl Iterator<Item = Area> {
        self.entries[id].filed.areas()
    }

    /// Whether a bounded search shows that no newer entry touches what this one writes.
    pub fn has_last_word(&self, id: EntryId) -> bool {
        let filed = &self.entries[id].filed;
        if filed.is_everything() {
            return self.nearest_conflict(Footprint::shared_everything(), None)
                == Nearest::Entry(id);
        }
        let mut writes = filed.areas().filter(Area::is_write);
        writes.all(|write| self.nearest_conflict_in(write, None) == Nearest::Entry(id))
    }

    #[inline(never)]
    fn search_for_nearest(&self, footprint: &Footprint, place: Option<EntryId>) -> Nearest {
        let Some(previous) = self.before(place) else { return Nearest::Nothing };
        // The index is quicker than a look through a long list of accesses.
        if !self[previous].is_wide && self.conflicts(previous, footprint) {
            return Nearest::Entry(previous);
        }
        if footprint.is_everything() {
            let mut older = self.keys_back_from(place).take(MERGE_PATIENCE);
            let nearest = older.find(|&id| self.conflicts(id, footprint));
            return nearest.map_or(Nearest::Unknown, Nearest::Entry);
        }
        self.nearest_in_index(footprint.areas(), place)
    }

    fn nearest_in_index(
        &self,
        areas: impl IntoIterator<Item = Area>,
        place: Option<EntryId>,
    ) -> Nearest {
        let mut nearest = Nearest::Nothing;
        let search = self.search_before(place, true, MERGE_PATIENCE);
        let flow = self.search_index(areas, search, &mut |search, hit| {
            nearest = Nearest::Entry(hit.entry);
            search.newer_than = hit.age;
            search.miss()
        });
        if flow.is_continue() { nearest } else { Nearest::Unknown }
    }
}

/// Sorts entries newest first, and leaves each once.
fn keep_newest_first(entries: &mut Vec<(Age, EntryId)>) {
    entries.sort_unstable_by_key(|&(age, _)| Reverse(age));
    entries.dedup();
}
