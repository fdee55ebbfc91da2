//! Finds the entries that conflict with a footprint.

use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};

use super::index::Filed;
use super::list::{EntryId, Trace};
use super::search::{Age, Flow, GO_ON, Hit, Search, Stop};
use crate::footprint::{AccessKind, Area, Footprint};

/// The fruitless steps that a search for a merge partner may take. More would find partners
/// under wide ranges in crowded traces, and make each submission there dearer.
const MERGE_PATIENCE: usize = 128;

impl<T> Trace<T> {
    #[inline]
    pub fn conflicts(&self, key: EntryId, footprint: &Footprint) -> bool {
        let filed = self.entry(key).filed;
        if self.index.is_everything(filed) {
            return !footprint.is_none();
        }
        filed != Filed::NOTHING
            && self.index.areas(filed).any(|own| footprint.conflicts_with_area(&own))
    }

    pub fn has_overwrite(&self, key: EntryId) -> bool {
        self.index.areas(self.entry(key).filed).any(|area| area.rows.kind == AccessKind::Overwrite)
    }

    #[inline]
    fn search_before(&self, place: Option<EntryId>, newest_first: bool, patience: usize) -> Search {
        let older_than = place.map_or(Age::MAX, |key| self.age(key));
        let from =
            place.filter(|_| newest_first).map_or(Filed::NOTHING, |key| self.entry(key).filed);
        Search { newer_than: 0, older_than, newest_first, patience, resume_at: from.queue_node() }
    }

    #[inline]
    fn search_index(
        &self,
        footprint: &Footprint,
        mut search: Search,
        mut visit: impl FnMut(&mut Search, Hit) -> Flow,
    ) -> Flow {
        footprint.areas().try_for_each(|area| self.index.search(&area, &mut search, &mut visit))
    }

    /// Fills `found` with every conflicting entry older than `place`, newest first. Stops at one
    /// for which `stop_at` holds, and returns that instead.
    pub fn older_conflicts(
        &self,
        footprint: &Footprint,
        place: Option<EntryId>,
        found: &mut Vec<(Age, EntryId)>,
        stop_at: impl Fn(EntryId) -> bool,
    ) -> Option<EntryId> {
        found.clear();
        self.before(place)?;
        let keep = |found: &mut Vec<_>, age, key: EntryId| {
            if stop_at(key) {
                return Break(Stop::Found(key.id));
            }
            found.push((age, key));
            GO_ON
        };
        // The index is slow where many *newer* entries conflict, and the list where many older
        // ones do not. They take turns, with growing patience, so the better one sets the cost.
        let mut patience = 64_usize;
        let flow = loop {
            if !footprint.is_everything() {
                let search = self.search_before(place, false, patience);
                match self.search_index(footprint, search, |_, hit| {
                    keep(found, hit.age, self.key(hit.entry))
                }) {
                    Break(Stop::GaveUp) => found.clear(),
                    flow => break flow,
                }
            }
            let mut search = self.search_before(place, false, patience);
            let mut older = self.keys().take_while(|&key| Some(key) != place);
            match older.try_for_each(|key| match self.conflicts(key, footprint) {
                true => keep(found, self.age(key), key),
                false => search.miss(),
            }) {
                Break(Stop::GaveUp) => found.clear(),
                flow => break flow,
            }
            patience = patience.saturating_mul(4);
        };
        if let Break(Stop::Found(id)) = flow {
            return Some(self.key(id));
        }
        found.sort_unstable_by_key(|&(age, _)| Reverse(age));
        found.dedup();
        None
    }

    /// Whether no older entry conflicts with this one.
    pub fn is_unhindered(&self, key: EntryId) -> bool {
        self.index.is_first_in_queues(self.entry(key).filed)
            || self
                .older_conflicts(&self.footprint(key), Some(key), &mut Vec::new(), |_| true)
                .is_none()
    }

    /// Up to `limit` of the conflicting entries older than `place`, newest first.
    #[cfg(feature = "parallel")]
    pub fn some_older_conflicts(
        &self,
        footprint: &Footprint,
        place: EntryId,
        limit: usize,
    ) -> Vec<EntryId> {
        let (mut found, left) = (Vec::new(), std::cell::Cell::new(limit));
        let is_last = |_| left.replace(left.get().saturating_sub(1)) <= 1;
        let last = self.older_conflicts(footprint, Some(place), &mut found, is_last);
        let mut keys: Vec<EntryId> = found.into_iter().map(|(_, key)| key).chain(last).collect();
        keys.sort_unstable_by_key(|&key| Reverse(self.age(key)));
        keys.dedup();
        keys
    }

    /// The newest conflicting entry older than `place`, by a bounded search.
    #[inline(always)]
    pub fn nearest_conflict(&self, footprint: &Footprint, place: Option<EntryId>) -> Nearest {
        if let Some(access) = footprint.only_range()
            && let own = place.map(|key| self.entry(key).filed)
            && let Some(newest) = self.index.newest_in_queue(access, own)
        {
            return newest.map_or(Nearest::Nothing, |id| Nearest::Entry(self.key(id)));
        }
        self.search_for_nearest(footprint, place)
    }

    /// Whether a bounded search shows that no newer entry touches what this one writes.
    pub fn has_last_word(&self, key: EntryId) -> bool {
        let is_newest = |footprint| self.nearest_conflict(&footprint, None) == Nearest::Entry(key);
        let filed = self.entry(key).filed;
        if self.index.is_everything(filed) {
            return is_newest(Footprint::everything());
        }
        let mut writes = self.index.areas(filed).filter(Area::is_write);
        writes.all(|write| is_newest(Footprint::none().with_areas([write])))
    }

    #[inline(never)]
    fn search_for_nearest(&self, footprint: &Footprint, place: Option<EntryId>) -> Nearest {
        let Some(previous) = self.before(place) else { return Nearest::Nothing };
        if self.conflicts(previous, footprint) {
            return Nearest::Entry(previous);
        }
        if footprint.is_everything() {
            let mut older = self.keys_back_from(place).take(MERGE_PATIENCE);
            return older
                .find(|&key| self.conflicts(key, footprint))
                .map_or(Nearest::Unknown, Nearest::Entry);
        }
        let mut nearest = Nearest::Nothing;
        let search = self.search_before(place, true, MERGE_PATIENCE);
        match self.search_index(footprint, search, |search, hit| {
            (nearest, search.newer_than) = (Nearest::Entry(self.key(hit.entry)), hit.age);
            search.miss()
        }) {
            Continue(()) => nearest,
            Break(_) => Nearest::Unknown,
        }
    }
}

/// The answer of [`Trace::nearest_conflict`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nearest {
    Entry(EntryId),
    Nothing,
    /// The search was given up.
    Unknown,
}
