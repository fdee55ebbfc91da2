//! The accepted work that has not taken effect: entries that come, change and go.
//!
//! No method of a [`Schedule`] asks a rule, and the keys of what leaves are handed back. So no code
//! of the user's can run, or panic, in the middle of a change.

use std::collections::HashMap;
use std::mem;

use foldhash::fast::RandomState;
use slotmap::SecondaryMap;

use super::absorbed::{AbsorbedCalls, Fate};
use super::batch::Candidates;
use super::dead_work::DeadWork;
use super::failures::Failures;
use super::operations::{Description, Operations};
use crate::footprint::{Footprint, KeyHolds};
use crate::monitor::{Monitor, Stats};
use crate::op::calls::Line;
use crate::op::limits::Limits;
use crate::op::mode::Rules;
use crate::trace::{EntryId, Status, Task, Trace};

/// `commute` is not asked about an operation with more accesses than this. It could be asked once
/// for each, and by default it builds the whole footprint each time. The differential test has few cells.
const MAX_COMMUTING_WIDTH: usize = if cfg!(test) { 3 } else { 256 };

pub(super) fn is_wide(effect: &Footprint) -> bool {
    effect.accesses().len() > MAX_COMMUTING_WIDTH
}

pub(crate) struct Schedule {
    pub(super) trace: Trace,
    pub(super) extras: SecondaryMap<EntryId, Extras>,
    pub(super) failures: Failures,
    pub(super) dead_work: DeadWork,
    pub(super) candidates: Candidates,
    /// Those of the candidates that are marked as needed.
    pub(super) needed: Candidates,
    /// The newest entry for each hash of a `Dedupe` key, once there is one. Some may have left since.
    pub(super) repeatable: Option<HashMap<u64, EntryId, RandomState>>,
    pub(super) rules: Rules,
    pub(super) pending: usize,
    /// Of the pending entries. No sum of `usize`s overflows this.
    pub(super) bytes: u128,
    /// Strict nested operations still to run, oldest last. Some may have left since.
    pub(super) due: Vec<EntryId>,
    /// The entries that stand for flushes under way, oldest first.
    pub(super) barriers: Vec<EntryId>,
    /// Counts the times that an entry has failed, merged, moved or left others in its place.
    pub(super) replacements: u64,
    /// How many rectangles in a row have found no merge.
    pub(super) declined_rectangles: u64,
    /// An entry whose operation may have changed since it was filed.
    pub(super) changing: Option<EntryId>,
    /// An entry whose operation has been given to `merge`, and its name.
    pub(super) offered: Option<(EntryId, &'static str)>,
}

/// What only some entries have. It is kept apart so that the others stay small.
#[derive(Default)]
pub(super) struct Extras {
    pub absorbed: Option<Box<AbsorbedCalls>>,
    /// Those of its footprint. The index knows only their numbers.
    pub keys: KeyHolds,
    /// All the heap bytes, where its task has no room to count them.
    pub bytes: usize,
    pub batch: Option<u32>,
}

impl Extras {
    /// Whether its entry has neither keys nor a batch.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.keys.is_empty() && self.batch.is_none()
    }
}

/// What is left of an entry. Its keys are the user's, and so must be dropped with care.
#[must_use]
pub(super) struct Removed {
    pub id: EntryId,
    pub task: Task,
    pub extras: Option<Extras>,
}

impl Removed {
    pub fn take_absorbed(&mut self) -> Option<Box<AbsorbedCalls>> {
        self.extras.as_mut()?.absorbed.take()
    }
}

/// The entries that took the place of another: all those between these two.
#[derive(Clone, Copy)]
pub(crate) struct Successors {
    pub(super) older: Option<EntryId>,
    pub(super) newer: Option<EntryId>,
}

impl Schedule {
    pub fn new(rules: Rules) -> Self {
        Self {
            trace: Trace::default(),
            extras: SecondaryMap::new(),
            failures: Failures::default(),
            dead_work: DeadWork::default(),
            candidates: Candidates::default(),
            needed: Candidates::default(),
            repeatable: None,
            rules,
            pending: 0,
            bytes: 0,
            due: Vec::new(),
            barriers: Vec::new(),
            replacements: 0,
            declined_rectangles: 0,
            changing: None,
            offered: None,
        }
    }

    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    pub fn rules(&self) -> Rules {
        self.rules
    }

    pub fn limit_batches(&mut self, limits: &Limits) {
        self.rules.batch_len = limits.batch;
        self.rules.batch_bytes = limits.batch_bytes;
        self.rules.batch_only_needed = limits.batch_only_needed;
        if limits.batch < 2 {
            self.needed = Candidates::default();
            self.candidates = Candidates::default();
        }
    }

    pub fn pending(&self) -> usize {
        self.pending
    }

    pub fn bytes(&self) -> usize {
        usize::try_from(self.bytes).unwrap_or(usize::MAX)
    }

    /// The monitor's counts, with those of what is pending.
    pub fn stats(&self, monitor: &Monitor) -> Stats {
        Stats { pending: self.pending, pending_bytes: self.bytes(), ..monitor.stats }
    }

    pub fn exceeds(&self, limits: &Limits) -> bool {
        self.trace.len() > limits.entries || self.bytes > limits.bytes as u128
    }

    /// `None` if the entry has left.
    pub fn status(&self, id: EntryId) -> Option<Status> {
        Some(self.trace.get(id)?.status)
    }

    pub fn is_pending(&self, id: EntryId) -> bool {
        self.status(id) == Some(Status::Pending)
    }

    /// Whether `commute` may excuse a conflict with this entry.
    pub fn may_commute(&self, id: EntryId) -> bool {
        let task = &self.trace[id];
        self.rules.commute && task.status == Status::Pending && !task.is_wide
    }

    pub fn batch_of(&self, id: EntryId) -> Option<u32> {
        self.extras.get(id)?.batch
    }

    #[inline]
    pub(super) fn bytes_of(&self, id: EntryId) -> usize {
        match self.trace[id].bytes {
            u32::MAX => self.extras[id].bytes,
            bytes => bytes as usize,
        }
    }

    /// The footprint that an entry is filed under, with its keys.
    pub fn footprint(&self, id: EntryId) -> Footprint {
        self.with_keys(id, &self.trace.footprint(id))
    }

    /// An entry's footprint, with its keys if that has none, so that it can outlive the entry.
    pub fn with_keys(&self, id: EntryId, effect: &Footprint) -> Footprint {
        match self.extras.get(id) {
            Some(extras) if effect.keys().is_empty() => {
                effect.clone().holding(extras.keys.iter().cloned())
            }
            _ => effect.clone(),
        }
    }

    /// What is known of a pending entry, for another schedule to take it over.
    pub fn description(&self, id: EntryId) -> Description {
        let effect = self.footprint(id);
        Description { effect, bytes: self.bytes_of(id), is_strict: false, batch: self.batch_of(id) }
    }

    /// Newest first.
    pub(super) fn successors(&self, successors: Successors) -> impl Iterator<Item = EntryId> {
        let Successors { older, newer } = successors;
        self.trace.keys_back_from(newer).take_while(move |&id| Some(id) != older)
    }

    /// Gives the call that is being served an entry, which is the newest until that call ends.
    pub fn add_incoming(&mut self, issued_at: Line) -> EntryId {
        self.trace.push(Task::incoming(issued_at))
    }

    #[inline]
    pub(super) fn extras_mut(&mut self, id: EntryId) -> &mut Extras {
        self.extras.entry(id).expect("the entry is in the trace").or_default()
    }

    /// Notes that a handle to the entry's result is given out.
    pub fn note_handle(&mut self, id: EntryId) {
        self.trace[id].has_handle = true;
    }

    /// Marks a pending or incoming entry as out.
    pub fn hand_out(&mut self, id: EntryId) {
        self.leave_pending(id, Status::Out);
    }

    /// Makes an entry pending again that was out, and was never begun.
    #[cfg(feature = "parallel")]
    pub fn take_back(&mut self, id: EntryId) {
        self.trace[id].status = Status::Pending;
        self.pending += 1;
        self.bytes += self.bytes_of(id) as u128;
    }

    /// Gives an entry a status other than pending, and keeps the counts.
    pub(super) fn leave_pending(&mut self, id: EntryId, status: Status) {
        if mem::replace(&mut self.trace[id].status, status) == Status::Pending {
            self.pending -= 1;
            self.bytes -= self.bytes_of(id) as u128;
        }
    }

    /// Makes an entry pending, as this describes it. The entry trades its keys for the description's.
    #[inline]
    pub(super) fn file(&mut self, id: EntryId, description: &mut Description) {
        let effect = &description.effect;
        if self.trace[id].status == Status::Pending {
            self.bytes -= self.bytes_of(id) as u128;
        } else {
            self.pending += 1;
            self.dead_work.earn_credit(effect.accesses().len());
        }
        self.bytes += description.bytes as u128;
        let task = &mut self.trace[id];
        task.status = Status::Pending;
        task.bytes = u32::try_from(description.bytes).unwrap_or(u32::MAX);
        task.is_wide = is_wide(effect);
        self.trace.refile(id, self.rules.ordering(effect));
        if description.needs_extras() || self.extras.contains_key(id) {
            self.file_extras(id, description);
        }
    }

    fn file_extras(&mut self, id: EntryId, description: &mut Description) {
        let Description { ref mut effect, bytes, batch, .. } = *description;
        let extras = self.extras_mut(id);
        effect.swap_keys(&mut extras.keys);
        extras.bytes = bytes;
        extras.batch = batch;
        if let Some(batch) = batch
            && self.rules.batch_len > 1
        {
            self.candidates.add(batch, id, &self.trace);
        }
    }

    /// Gives the waiting successors entries just before `place`; with `None`, as the newest. If
    /// they `may_run`, the strict ones become due.
    pub(super) fn add_successors(
        &mut self,
        place: Option<EntryId>,
        issued_at: Line,
        may_run: bool,
        ops: &mut dyn Operations,
    ) -> Successors {
        let successors = Successors { older: self.trace.before(place), newer: place };
        self.replacements += 1;
        // A flush runs these without popping them.
        while self.due.last().is_some_and(|&id| !self.is_pending(id)) {
            self.due.pop();
        }
        let mut place = place;
        // Newest first, so that each joins its queues in the index at the front.
        ops.place_successors(&mut |mut description, more| {
            let id = self.trace.insert(place, more, Task::incoming(issued_at));
            self.file(id, &mut description);
            if description.effect.has_overwrite() {
                self.expect_dead_work();
            }
            if may_run && (description.is_strict || !self.rules.delay) {
                self.due.push(id);
            }
            place = Some(id);
            id
        });
        successors
    }

    /// Removes an entry, and puts the waiting successors in its place: what it left when it ran, or
    /// its parts.
    pub(super) fn replace(
        &mut self,
        id: EntryId,
        ops: &mut dyn Operations,
    ) -> (Removed, Successors) {
        let place = self.trace.after(Some(id));
        let mut removed = self.remove(id);
        let successors = self.add_successors(place, removed.task.issued_at, true, ops);
        if let Some(absorbed) = removed.take_absorbed() {
            let ids: Vec<_> = self.successors(successors).collect();
            self.transfer(absorbed, &ids);
        }
        (removed, successors)
    }

    /// Removes an entry of any status. What it held up may run again.
    pub(super) fn remove(&mut self, id: EntryId) -> Removed {
        if self.trace[id].status == Status::Pending {
            self.pending -= 1;
            self.bytes -= self.bytes_of(id) as u128;
        }
        Removed { id, task: self.unlink(id), extras: self.extras.remove(id) }
    }

    /// The same, but it leaves the extras and the counts to the caller.
    #[inline]
    pub(super) fn unlink(&mut self, id: EntryId) -> Task {
        if self.has_failures() {
            self.release(id);
        }
        let task = self.trace.remove(id);
        self.dead_work.is_possible &= !self.trace.is_empty();
        task
    }

    /// Notes that the call on `line` was merged into the entry.
    #[inline]
    pub(super) fn note_merged(&mut self, id: EntryId, line: Line) -> &Extras {
        self.declined_rectangles = 0;
        let extras = self.extras_mut(id);
        extras.absorbed.get_or_insert_default().push(Fate::Merged, line);
        extras
    }

    /// Makes each of `entries` stand for these calls.
    pub(super) fn transfer(&mut self, mut calls: Box<AbsorbedCalls>, entries: &[EntryId]) {
        let Some((&last, others)) = entries.split_last() else { return };
        for &id in others {
            self.absorb(id, Box::new(calls.share()));
        }
        self.absorb(last, calls);
    }

    fn absorb(&mut self, id: EntryId, calls: Box<AbsorbedCalls>) {
        let slot = &mut self.extras_mut(id).absorbed;
        let own = match slot {
            Some(own) => {
                own.add(*calls);
                own
            }
            None => slot.insert(calls),
        };
        own.tidy();
    }

    pub fn has_due(&self) -> bool {
        !self.due.is_empty()
    }

    /// The oldest strict nested operation that has not run.
    pub fn next_due(&mut self) -> Option<EntryId> {
        while let Some(id) = self.due.pop() {
            if self.is_pending(id) {
                return Some(id);
            }
        }
        None
    }
}
