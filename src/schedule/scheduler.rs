//! A schedule while a call is being served. The files beside this one each add one thing that it can do.

use super::entries::{Removed, Schedule};
use super::operations::Operations;
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::op::calls::Line;
use crate::trace::{EntryId, Nearest, Status};

/// Decides what runs next, and runs nothing.
pub(crate) struct Scheduler<'a> {
    pub schedule: &'a mut Schedule,
    pub ops: &'a mut dyn Operations,
    pub monitor: &'a mut Monitor,
    pub call: &'a mut Call,
}

/// The public call that is being served.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub line: Line,
    /// Whether entries are being run to get back within the limits.
    pub is_evicting: bool,
    /// Whether a `LazyGuard` applies. It does not to what follows from an operation that was
    /// allowed to run.
    pub heeds_guards: bool,
    pub threads: usize,
}

impl Call {
    pub fn at(line: Line) -> Self {
        Self { line, is_evicting: false, heeds_guards: true, threads: 1 }
    }
}

/// Why the scheduler could not do what was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// This entry has failed. It is the one that was asked for, or holds it up.
    Failed(EntryId),
    /// The same, for the entry of the call that is being served.
    OwnFailure(EntryId),
    /// A flush has left failures.
    Failures,
    /// A guard forbids running this entry. Nothing may run after this, so that it stays pending.
    Forbidden(EntryId),
    /// This entry is in the way, and is out. Ask again once it has ended.
    Out(EntryId),
}

impl Scheduler<'_> {
    pub(super) fn is_guarded(&self) -> bool {
        self.call.heeds_guards && self.monitor.is_guarded()
    }

    /// Stops at an entry that may not be handed out. This is where a failure holds work up.
    pub fn permit(&self, id: EntryId) -> Result<(), Stop> {
        if let Some(failed) = self.schedule.stuck_behind(id) {
            Err(Stop::Failed(failed))
        } else if self.schedule.status(id) == Some(Status::Out) {
            Err(Stop::Out(id))
        } else if self.is_guarded() {
            Err(Stop::Forbidden(id))
        } else {
            Ok(())
        }
    }

    /// Whether the entry is pending, and need not keep its identity for a handle's sake.
    pub fn is_unclaimed(&self, id: EntryId) -> bool {
        let task = &self.schedule.trace[id];
        task.status == Status::Pending && !(task.has_handle && self.ops.is_awaited(id))
    }

    /// Whether `older`, whose footprint conflicts with that of `newer`, must run first.
    pub(super) fn blocks(&self, older: EntryId, newer: EntryId) -> bool {
        !self.schedule.may_commute(older) || !self.ops.commute(older, newer)
    }

    /// Drops what is left of an entry. If that was pending, `fate` is what became of it.
    pub(super) fn dispose(&mut self, removed: Removed, fate: Event) {
        let Removed { id, task, extras } = removed;
        if task.status == Status::Pending {
            self.monitor.note(fate, || self.ops.name(id), task.issued_at);
        }
        self.monitor.shield(|| self.ops.remove(id));
        self.monitor.dispose(extras);
    }

    /// Gives an entry up, whatever its status. One that has left already is ignored.
    pub fn discard(&mut self, id: EntryId) {
        if self.schedule.status(id).is_some() {
            self.give_up(id, Event::Discarded);
        }
    }

    pub fn give_up(&mut self, id: EntryId, fate: Event) {
        let removed = self.schedule.remove(id);
        self.dispose(removed, fate);
    }

    /// Gives up the entries, pending or failed, whose own footprints conflict with `footprint`.
    pub fn discard_conflicting(&mut self, footprint: &Footprint) {
        let mut found = Vec::new();
        self.schedule.trace.older_conflicts(footprint, None, &mut found, &|_| false);
        // In coarse mode an entry is filed under more than its own.
        found.retain(|&(_, id)| {
            !self.schedule.is_pending(id) || self.ops.effect(id).conflicts_with(footprint)
        });
        for (_, id) in found {
            self.discard(id);
        }
    }

    /// Forgets a failure that has reached its own caller, if it damaged nothing.
    pub fn acknowledge(&mut self, id: EntryId) {
        if self.schedule.is_harmless_failure(id) {
            self.discard(id);
        }
    }

    /// The newest entry that conflicts with `footprint`, if it may be dropped.
    pub fn newest_expendable(&self, footprint: &Footprint) -> Option<EntryId> {
        match self.schedule.trace.nearest_conflict(footprint, None) {
            Nearest::Entry(id) if self.schedule.rules.overwrites && self.is_unclaimed(id) => {
                Some(id)
            }
            _ => None,
        }
    }

    /// Drops an entry whose operation is going back to the user. It must still be there to be named.
    pub fn withdraw(&mut self, id: EntryId) {
        let Removed { task, extras, .. } = self.schedule.remove(id);
        self.monitor.note(Event::Dropped, || self.ops.name(id), task.issued_at);
        self.monitor.dispose(extras);
    }

    /// Files every entry again, if a flush has suspended the index. If a rule panics, it stays so.
    pub fn restore_index(&mut self) {
        if self.schedule.trace.is_suspended() {
            self.schedule.restore_index(&|id| self.ops.effect(id));
        }
    }
}

impl Schedule {
    pub(super) fn restore_index(&mut self, effect_of: &dyn Fn(EntryId) -> Footprint) {
        let Self { trace, failures, rules, .. } = self;
        trace.restore_index(&|id, task| match task.status {
            Status::Pending => rules.ordering(&effect_of(id)).clone(),
            Status::Failed => failures.failed[&id].damage.clone(),
            Status::Out => Footprint::everything(),
            Status::Incoming => Footprint::none(),
        });
    }
}
