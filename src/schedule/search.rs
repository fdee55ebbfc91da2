//! What a driver asks the scheduler for, what it is given, and the search in between.

use super::entries::Successors;
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::op::calls::Line;
use crate::trace::{Age, EntryId};

/// What is to be made runnable.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    pub footprint: &'a Footprint,
    /// `None` for a direct use of the state.
    pub entry: Option<EntryId>,
    /// It comes just before this entry, or after them all.
    pub(super) place: Option<EntryId>,
    /// If its entry is incoming: its name.
    pub(super) incoming_name: Option<&'static str>,
    /// Whether the writes that it would hide can be left out of what it depends on.
    pub(super) may_hide: bool,
    /// The batch that it may join, if its entry is incoming.
    pub(super) batch: Option<u32>,
}

impl<'a> Goal<'a> {
    /// A direct use of the state.
    pub fn access(footprint: &'a Footprint) -> Self {
        Self::access_before(None, footprint)
    }

    /// A use of the state in the middle of the program.
    pub fn access_before(place: Option<EntryId>, footprint: &'a Footprint) -> Self {
        Self { footprint, entry: None, place, incoming_name: None, may_hide: false, batch: None }
    }

    /// An entry that hides nothing and joins no batch of its own accord.
    pub fn entry(id: EntryId, footprint: &'a Footprint) -> Self {
        Self { entry: Some(id), ..Self::access_before(Some(id), footprint) }
    }
}

/// An entry that has been handed out.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub id: EntryId,
    pub name: &'static str,
    pub issued_at: Line,
    /// Why it runs: it is `Immediate`, `Forced` or `Evicted`.
    pub event: Event,
}

/// Entries for a driver to run together, oldest first. Most batches have one.
#[must_use]
pub(crate) struct Batch<'s> {
    pub members: &'s [Member],
    /// That of each member. In a batch of several they hold no keys, since the entries do.
    pub effects: &'s [Footprint],
    /// The footprint of what is waiting for it.
    pub demand: Option<&'s Footprint>,
    /// Whether it runs ahead of an entry that only `commute` excuses.
    pub overtakes: bool,
}

impl Batch<'_> {
    pub fn joint_effect(&self) -> Footprint {
        Footprint::union(self.effects.iter())
    }

    /// Notes that the evaluation which has just ended, under the first's name, was of all members.
    pub fn note_evaluated(&self, monitor: &mut Monitor) {
        for member in &self.members[1..] {
            monitor.note_entry(member.event, || member.name, member.issued_at, Some(member.id));
        }
        monitor.note_batch(self.members.iter().map(|member| (member.name, member.issued_at)));
    }
}

/// Where a [`Batch`] is kept while it is out.
#[derive(Default)]
pub(super) struct BatchBuffer {
    pub members: Vec<Member>,
    pub effects: Vec<Footprint>,
}

/// What a batch has left in the trace, besides failures and what each of those left to do.
#[derive(Clone, Copy, Default)]
pub(crate) enum Remains {
    #[default]
    Nothing,
    Nested(Successors),
    /// Entries that a search cannot foresee, so that it must begin again.
    Unforeseen,
}

/// The goal, or an entry that cannot run yet.
pub(super) struct Waiter {
    pub entry: Option<EntryId>,
    pub effect: Footprint,
    /// Where its blockers begin on the stack.
    pub first_blocker: usize,
    /// If `commute` excused an entry: the schedule's count of replacements at the time.
    pub excused_at: Option<u64>,
}

/// A search for what a goal depends on. It stays valid for as long as the schedule changes only
/// through the batches that it hands out; `concurrent/resumable.rs` says what else it survives. Between
/// searches it is kept for its capacity.
#[derive(Default)]
pub(crate) struct Search {
    pub(super) waiters: Vec<Waiter>,
    pub(super) blockers: Vec<EntryId>,
    pub(super) conflicts: Vec<(Age, EntryId)>,
    pub(super) batch: BatchBuffer,
    /// The entries that are dead once the goal is sure to run, newest first. They are kept until
    /// then, in case it is refused.
    pub(super) dead_after_goal: Vec<EntryId>,
    /// Whether something runs after those were chosen. It may need one of them.
    pub(super) must_choose_again: bool,
    /// Once the way is clear: whether a pending entry conflicts with the goal, and only `commute`
    /// excuses it.
    pub goal_overtakes: bool,
    /// What the latest batch left. The driver sets this.
    pub remains: Remains,
}

impl Search {
    /// Makes it a search that has ended, and found nothing in the way.
    #[inline]
    pub fn reset(&mut self, monitor: &mut Monitor) {
        self.blockers.clear();
        self.dead_after_goal.clear();
        self.goal_overtakes = false;
        self.remains = Remains::Nothing;
        // Their footprints may hold the user's keys.
        while let Some(waiter) = self.waiters.pop() {
            monitor.dispose(waiter);
        }
    }
}
