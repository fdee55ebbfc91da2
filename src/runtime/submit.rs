//! Adding an operation to the agenda, or merging it into one that is there.

use super::scheduler::{Scheduler, Stop, blocks};
use crate::footprint::Footprint;
use crate::monitor::Event;
use crate::op::eval::Eval;
use crate::op::reified::Merge;
use crate::trace::{EntryId, Nearest};

/// How many conflicting entries that `commute` excuses a merge may move past. Entries whose
/// footprints do not conflict are free. Every submission on a cell full of commuting
/// operations pays for this many calls.
const MAX_EXCUSED: usize = 16;

/// After this many rectangles in a row have found no merge, only one in this many looks far for one.
/// The differential test has short programs.
const MAX_DECLINED: u64 = if cfg!(test) { 3 } else { 64 };

impl<Op: Eval> Scheduler<'_, Op> {
    /// Delays an operation that is not strict.
    #[inline(always)]
    pub fn enqueue(&mut self, mut op: Op) -> Result<(), Stop> {
        if op.is_pure() && self.call.rules.overwrites {
            self.monitor.note(Event::Submitted, || op.name(), self.call.line);
            self.monitor.note(Event::Dropped, || op.name(), self.call.line);
            return Ok(());
        }
        let mut effect = op.effect();
        let nearest = match effect.has_rectangle() {
            true => self.nearest_to_rectangle(&op, &effect),
            false => self.nearest_blocker(&op, &effect, None),
        };
        if let Some(older) = self.merge_partner(nearest) {
            let name = op.name();
            match self.agenda.open(older).merge(op) {
                Merge::Separate(declined) => op = declined,
                Merge::Absorbed => return self.after_merging_call(older, name),
            }
            self.agenda.close();
        }
        let key = self.append(op, &mut effect);
        if nearest == Nearest::Nothing || !effect.has_overwrite() {
            return Ok(());
        }
        self.hide_older(key, &effect, nearest, true).map_or(Ok(()), |older| self.after_merge(older))
    }

    /// Delays an operation whose result is wanted, which therefore cannot merge.
    pub fn enqueue_apart(&mut self, op: Op) -> EntryId {
        let mut effect = op.effect();
        let nearest = effect.has_overwrite().then(|| self.nearest_blocker(&op, &effect, None));
        let key = self.append(op, &mut effect);
        nearest.map(|nearest| self.hide_older(key, &effect, nearest, false));
        key
    }

    /// Lets `amend` do to the nearest conflicting entry what a merge would.
    #[inline(always)]
    pub fn amend(
        &mut self,
        effect: &Footprint,
        amend: impl FnOnce(&mut Op) -> bool,
    ) -> Result<(), Stop> {
        let nearest = self.agenda.trace().nearest_conflict(effect, None);
        let Some(older) = self.merge_partner(nearest) else { return Ok(()) };
        let name = self.agenda.op(older).name();
        if amend(self.agenda.open(older)) {
            return self.after_merging_call(older, name);
        }
        self.agenda.close();
        Ok(())
    }

    #[inline(always)]
    fn append(&mut self, op: Op, effect: &mut Footprint) -> EntryId {
        let (bytes, batch, line) = (op.heap_bytes(), op.batch(), self.call.line);
        let key = self.agenda.insert(None, 0, op, effect, bytes, line);
        self.agenda.enlist(key, batch);
        let agenda = &*self.agenda;
        self.monitor.note_pending(agenda.pending());
        self.monitor.note_entry(Event::Submitted, move || agenda.op(key).name(), line, Some(key));
        key
    }

    /// The nearest entry before `place` that `op` does not commute with.
    #[inline(always)]
    fn nearest_blocker(&self, op: &Op, effect: &Footprint, place: Option<EntryId>) -> Nearest {
        if !self.call.rules.footprints {
            return Nearest::Nothing;
        }
        match self.agenda.trace().nearest_conflict(effect, place) {
            Nearest::Entry(key) if !blocks(self.agenda, key, Some(op)) => {
                self.look_past(op, effect, key)
            }
            nearest => nearest,
        }
    }

    /// A search among rectangles costs more than all the rest of a submission. So where merges keep
    /// being declined, most submissions look only at the latest entry.
    #[inline(never)]
    fn nearest_to_rectangle(&mut self, op: &Op, effect: &Footprint) -> Nearest {
        let (trace, (merged, offers)) = (self.agenda.trace(), &mut self.scratch.offers);
        if *merged != self.monitor.stats.merged {
            (*merged, *offers) = (self.monitor.stats.merged, 0);
        }
        let is_futile = *offers >= MAX_DECLINED && !offers.is_multiple_of(MAX_DECLINED);
        let is_latest = || trace.before(None).is_some_and(|key| trace.conflicts(key, effect));
        if is_futile && !effect.has_overwrite() && !is_latest() {
            *offers += 1;
            return Nearest::Unknown;
        }
        let nearest = self.nearest_blocker(op, effect, None);
        self.scratch.offers.1 += u64::from(nearest != Nearest::Nothing);
        nearest
    }

    #[inline(never)]
    fn look_past(&self, op: &Op, effect: &Footprint, mut excused: EntryId) -> Nearest {
        for _ in 0..MAX_EXCUSED {
            match self.agenda.trace().nearest_conflict(effect, Some(excused)) {
                Nearest::Entry(key) if !blocks(self.agenda, key, Some(op)) => excused = key,
                nearest => return nearest,
            }
        }
        Nearest::Unknown
    }

    /// That entry, if it may take a merge.
    #[inline(always)]
    fn merge_partner(&self, nearest: Nearest) -> Option<EntryId> {
        let Nearest::Entry(key) = nearest else { return None };
        self.agenda.unclaimed(key).filter(|_| self.call.rules.merge).map(|_| key)
    }

    /// Drops the blockers that a new entry hides, starting with `nearest`. If that uncovers one
    /// that absorbs it, this returns that one, still open.
    fn hide_older(
        &mut self,
        key: EntryId,
        effect: &Footprint,
        mut nearest: Nearest,
        may_merge: bool,
    ) -> Option<EntryId> {
        while let Nearest::Entry(older) = nearest {
            if !self.drop_if_unwanted(older) {
                let Some(dead) = self.agenda.remove_if_dead(older, false) else { break };
                self.see_off(dead, Event::Dropped);
            }
            nearest = self.nearest_blocker(self.agenda.op(key), effect, Some(key));
            if may_merge && let Some(older) = self.merge_back(key, nearest) {
                return Some(older);
            }
        }
        if nearest != Nearest::Nothing {
            self.agenda.expect_dead_work();
        }
        None
    }

    #[inline(always)]
    fn after_merging_call(&mut self, key: EntryId, name: &'static str) -> Result<(), Stop> {
        self.agenda.merge_call(key, self.call.line);
        self.monitor.note(Event::Submitted, || name, self.call.line);
        self.monitor.note(Event::Merged, || name, self.call.line);
        self.after_merge(key)
    }

    /// Refiles an open entry that has absorbed another, merges it further back, and runs it if it
    /// has turned strict.
    #[inline(always)]
    fn after_merge(&mut self, mut key: EntryId) -> Result<(), Stop> {
        loop {
            let op = self.agenda.op(key);
            let (mut effect, is_strict, bytes) = (op.effect(), op.is_strict(), op.heap_bytes());
            let batch = op.batch();
            self.agenda.refile(&mut effect, bytes);
            self.agenda.enlist(key, batch);
            let nearest = self.nearest_blocker(self.agenda.op(key), &effect, Some(key));
            if nearest != Nearest::Nothing && effect.has_overwrite() {
                self.agenda.expect_dead_work();
            }
            match self.merge_back(key, nearest) {
                Some(older) => key = older,
                None if is_strict => return self.force_merged(key),
                None => return Ok(()),
            }
        }
    }

    #[inline(never)]
    fn force_merged(&mut self, key: EntryId) -> Result<(), Stop> {
        match self.force_with_due(key) {
            // The call is kept with it, and an error would say that it had been refused.
            Err(Stop::Failed(_)) if self.agenda.is_pending(key) => Ok(()),
            result => result,
        }
    }

    /// Offers an entry to its nearest blocker. If that absorbs it, this returns that one, open.
    #[inline(always)]
    fn merge_back(&mut self, key: EntryId, nearest: Nearest) -> Option<EntryId> {
        self.merge_partner(nearest).filter(|&older| self.merge_entries(older, key))
    }

    fn merge_entries(&mut self, older: EntryId, newer: EntryId) -> bool {
        let name = self.agenda.op(newer).name();
        let op = self.agenda.take(newer, name);
        if let Merge::Separate(declined) = self.agenda.open(older).merge(op) {
            self.agenda.close();
            self.agenda.put_back(newer, declined);
            return false;
        }
        let departure = self.agenda.merge_entry(older, newer);
        self.monitor.note(Event::Merged, || name, departure.issued_at);
        self.monitor.dispose(departure);
        true
    }
}
