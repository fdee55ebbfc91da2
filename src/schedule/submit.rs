//! Accepting a call to be run later, or merging it into an older one.

use super::operations::Description;
use super::scheduler::Scheduler;
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::trace::{EntryId, Nearest, Status};

/// How many conflicting entries that `commute` excuses a merge may move past. Entries whose
/// footprints do not conflict are free. Every submission on a cell full of commuting
/// operations pays for this many calls.
const MAX_EXCUSED: usize = 16;

/// After this many rectangles in a row have found no merge, only one in this many looks far for one.
/// The differential test has short programs.
const MAX_DECLINED: u64 = if cfg!(test) { 3 } else { 64 };

impl Scheduler<'_> {
    /// Delays the incoming entry. If a merge leaves an operation that has turned strict, this
    /// returns its entry, for the driver to force.
    pub fn submit(&mut self, id: EntryId, description: &mut Description) -> Option<EntryId> {
        let nearest = self.nearest_to_incoming(id, &description.effect);
        if nearest != Nearest::Nothing
            && let Some(older) = self.offer_merge(id, nearest)
        {
            return self.after_merge(older);
        }
        self.schedule.file(id, description);
        self.monitor.note_pending(self.schedule.pending);
        self.monitor.note_entry(Event::Submitted, || self.ops.name(id), self.call.line, Some(id));
        if self.monitor.is_profiling() {
            self.note_if_commuted_past(id, &description.effect);
        }
        if nearest == Nearest::Nothing || !description.effect.has_overwrite() {
            return None;
        }
        let older = self.drop_hidden_by(id, &description.effect, nearest)?;
        self.after_merge(older)
    }

    /// Tells the profiler if only `commute` kept the entry from being offered to one of its kind.
    #[cold]
    fn note_if_commuted_past(&mut self, id: EntryId, effect: &Footprint) {
        let nearest = self.schedule.trace.nearest_conflict(effect, Some(id));
        let Some(older) = self.merge_partner(nearest) else { return };
        if !self.is_unclaimed(id) || !self.schedule.may_commute(older) {
            return;
        }
        let (ops, line) = (&*self.ops, self.call.line);
        let is_excused = || ops.name(older) == ops.name(id) && ops.commute(older, id);
        if let Some(Some(name)) = self.monitor.shield(|| is_excused().then(|| ops.name(id))) {
            self.monitor.record(|recorder| {
                recorder.tallies.entry((name, line)).or_default().commuted_past += 1
            });
        }
    }

    /// Delays the incoming entry of a call whose result is wanted, and which therefore cannot merge.
    pub fn delay(&mut self, id: EntryId, description: &mut Description) {
        self.schedule.note_handle(id);
        self.submit(id, description);
        if self.schedule.dead_work.note_handle(self.schedule.trace.len()) {
            self.drop_all_unwanted();
        }
    }

    /// Offers `newer` to its nearest blocker. This is the only place where `merge` is called. If the
    /// offer is taken, it returns the older entry, for which [`after_merge`](Self::after_merge) must follow.
    fn offer_merge(&mut self, newer: EntryId, nearest: Nearest) -> Option<EntryId> {
        let older = self.merge_partner(nearest)?;
        if self.schedule.trace[newer].has_handle && self.ops.is_awaited(newer) {
            return None;
        }
        let name = self.ops.name(newer);
        self.schedule.changing = Some(older);
        self.schedule.offered = Some((newer, name));
        let is_absorbed = self.ops.merge(older, newer);
        self.schedule.offered = None;
        if !is_absorbed {
            self.schedule.changing = None;
            return None;
        }

        let mut removed = self.schedule.remove(newer);
        let line = removed.task.issued_at;
        self.schedule.note_merged(older, line);
        if let Some(calls) = removed.take_absorbed() {
            self.schedule.transfer(calls, &[older]);
        }
        if removed.task.status == Status::Incoming {
            self.monitor.note(Event::Submitted, || name, line);
        }
        self.monitor.note(Event::Merged, || name, line);
        if removed.task.has_handle {
            self.monitor.shield(|| self.ops.remove(newer));
        }
        self.monitor.dispose(removed);
        Some(older)
    }

    /// That entry, if it may take a merge.
    pub(super) fn merge_partner(&self, nearest: Nearest) -> Option<EntryId> {
        match nearest {
            Nearest::Entry(id) if self.schedule.rules.merge && self.is_unclaimed(id) => Some(id),
            _ => None,
        }
    }

    /// Files an entry that has absorbed another afresh, and offers it further back. Returns the entry
    /// that is left, if that has turned strict.
    pub fn after_merge(&mut self, mut id: EntryId) -> Option<EntryId> {
        loop {
            let mut description = self.ops.describe(id);
            self.schedule.file(id, &mut description);
            self.schedule.changing = None;
            self.schedule.replacements += 1;
            if !description.effect.keys().is_empty() {
                self.monitor.dispose(description.effect.take_keys());
            }
            let nearest = self.nearest_blocker(id, &description.effect);
            if nearest != Nearest::Nothing && description.effect.has_overwrite() {
                self.schedule.expect_dead_work();
            }
            match self.offer_merge(id, nearest) {
                Some(older) => id = older,
                None => return description.is_strict.then_some(id),
            }
        }
    }

    /// Drops the blockers that a new entry hides, starting with `nearest`. If that uncovers one
    /// that absorbs the new entry, this returns that one.
    fn drop_hidden_by(
        &mut self,
        id: EntryId,
        effect: &Footprint,
        mut nearest: Nearest,
    ) -> Option<EntryId> {
        while let Nearest::Entry(older) = nearest
            && self.drop_if_plainly_dead(older)
        {
            nearest = self.nearest_blocker(id, effect);
            if let Some(older) = self.offer_merge(id, nearest) {
                return Some(older);
            }
        }
        if nearest != Nearest::Nothing {
            self.schedule.expect_dead_work();
        }
        None
    }

    /// The nearest blocker of the incoming entry, unless looking is not worth the time.
    fn nearest_to_incoming(&mut self, id: EntryId, effect: &Footprint) -> Nearest {
        let trace = &self.schedule.trace;
        if trace[id].has_handle && !effect.has_overwrite() {
            return Nearest::Unknown;
        }
        if !effect.has_rectangle() {
            return self.nearest_blocker(id, effect);
        }
        // A search among rectangles costs more than all the rest of a submission. So where merges
        // keep being declined, most submissions look only at the latest entry.
        let declined = self.schedule.declined_rectangles;
        let is_futile = declined >= MAX_DECLINED
            && !declined.is_multiple_of(MAX_DECLINED)
            && !effect.has_overwrite()
            && !trace.before(Some(id)).is_some_and(|latest| trace.conflicts(latest, effect));
        let nearest = if is_futile { Nearest::Unknown } else { self.nearest_blocker(id, effect) };
        if nearest != Nearest::Nothing {
            self.schedule.declined_rectangles += 1;
        }
        nearest
    }

    /// The nearest older entry that this one does not commute with.
    fn nearest_blocker(&self, id: EntryId, effect: &Footprint) -> Nearest {
        if !self.schedule.rules.footprints {
            return Nearest::Nothing;
        }
        let mut place = id;
        for _ in 0..=MAX_EXCUSED {
            match self.schedule.trace.nearest_conflict(effect, Some(place)) {
                Nearest::Entry(older) if !self.blocks(older, id) => place = older,
                nearest => return nearest,
            }
        }
        Nearest::Unknown
    }
}
