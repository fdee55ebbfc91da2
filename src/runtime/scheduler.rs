//! The pending operations of a runtime. Its sibling files each add one thing that is done to them.

use std::collections::HashMap;
use std::sync::Arc;

use slotmap::SecondaryMap;

use super::context::Eval;
use super::delayed::Mailbox;
use super::force::Stacks;
use super::mode::Rules;
use crate::error::{Error, Line};
use crate::footprint::Footprint;
use crate::monitor::{Event, Monitor};
use crate::trace::{Key, Trace};

/// An entry of the trace.
pub(crate) struct Task<Op: Eval> {
    /// `None` once it has failed. The entry then stays, to stop what depends on it.
    pub op: Option<Op>,
    pub issued_at: Line,
}

/// What running an operation needs besides the trace.
pub(super) struct Env<'a, Op: Eval> {
    pub state: &'a mut Op::State,
    pub monitor: &'a mut Monitor,
    /// The line of the call that is being served.
    pub forced_at: Line,
    /// How the operations that leave the trace are counted.
    pub reason: Event,
    /// Whether a `LazyGuard` forbids running them.
    pub guarded: bool,
    pub threads: usize,
}

impl<Op: Eval> Env<'_, Op> {
    /// The same, for work that follows from an operation that was allowed to run.
    #[inline]
    pub fn unguarded(&mut self) -> Env<'_, Op> {
        let Self { forced_at, reason, threads, .. } = *self;
        Env { state: self.state, monitor: self.monitor, forced_at, reason, guarded: false, threads }
    }
}

pub(crate) struct Scheduler<Op: Eval> {
    pub trace: Trace<Task<Op>>,
    pub rules: Rules,
    /// Kept beside the trace, since most entries have no handle.
    pub(super) mailboxes: SecondaryMap<Key, Arc<Mailbox<Op>>>,
    /// The failed entries, and those found to depend on one, with the cause.
    pub stuck: HashMap<Key, Error<Op::Error>>,
    /// How many entries of the trace have failed.
    pub(super) failed: usize,
    /// This entry and all older ones are stuck.
    pub(super) stuck_through: Option<Key>,
    pub(super) bytes: usize,
    /// Whether an overwrite may hide an older write. If not, nothing can be dead.
    pub(super) contested: bool,
    /// Steps saved up for deciding what is dead.
    pub(super) credit: usize,
    /// The latest submission, unless it merged.
    pub(super) latest: Option<Key>,
    /// Strict nested operations still to run, oldest last.
    pub(super) due: Vec<Key>,
    /// The entries that the latest operation left in its place, newest first.
    pub(super) successors: Vec<Key>,
    /// Counts the times that an operation left any.
    pub(super) generation: u64,
    // Kept only for their capacity.
    pub(super) nested: Vec<Op>,
    pub(super) stacks: Stacks,
}

impl<Op: Eval> Scheduler<Op> {
    pub(super) fn new(rules: Rules) -> Self {
        Self {
            trace: Trace::default(),
            rules,
            mailboxes: SecondaryMap::new(),
            stuck: HashMap::new(),
            failed: 0,
            stuck_through: None,
            bytes: 0,
            contested: false,
            credit: 0,
            latest: None,
            due: Vec::new(),
            successors: Vec::new(),
            generation: 0,
            nested: Vec::new(),
            stacks: Stacks::default(),
        }
    }

    #[inline]
    pub fn pending(&self) -> usize {
        self.trace.len() - self.failed
    }

    /// Whether someone holds a handle to the entry's result.
    #[inline]
    pub(super) fn is_awaited(&self, key: Key) -> bool {
        self.mailboxes.get(key).is_some_and(|mailbox| Arc::strong_count(mailbox) > 1)
    }

    /// The entry's operation, unless it has failed or must keep its identity for a handle's sake.
    #[inline]
    pub(super) fn unclaimed(&mut self, key: Key) -> Option<&mut Op> {
        if self.is_awaited(key) { None } else { self.trace[key].op.as_mut() }
    }

    /// Whether the entry `older`, whose footprint conflicts with that of `newer`, must run first.
    #[inline]
    pub fn blocks(&self, older: Key, newer: Option<&Op>) -> bool {
        match (&self.trace[older].op, newer) {
            (Some(older), Some(newer)) if self.rules.commute => !older.commute(newer),
            _ => true,
        }
    }

    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        place: Option<Key>,
        op: Op,
        effect: &Footprint,
        issued_at: Line,
        monitor: &mut Monitor,
    ) -> Key {
        self.bytes = self.bytes.saturating_add(op.heap_bytes());
        self.earn_credit();
        let task = Task { op: Some(op), issued_at };
        let key = self.trace.insert(place, task, self.rules.ordering(effect));
        monitor.stats.peak = monitor.stats.peak.max(self.pending());
        key
    }

    /// Takes a pending operation out of its entry, which the caller must then remove or refill.
    #[inline(always)]
    pub(super) fn take_op(&mut self, key: Key) -> Op {
        let op = self.trace[key].op.take().expect("the entry is pending");
        self.bytes = self.bytes.saturating_sub(op.heap_bytes());
        op
    }

    /// Removes an entry whose operation has been taken.
    #[inline(always)]
    pub(super) fn unlink(&mut self, key: Key) -> Task<Op> {
        if !self.stuck.is_empty()
            && self.stuck.remove(&key).is_some()
            && self.stuck_through == Some(key)
        {
            self.stuck_through = self.trace.before(Some(key));
        }
        if !self.mailboxes.is_empty() {
            self.mailboxes.remove(key);
        }
        let task = self.trace.remove(key);
        if self.trace.is_empty() {
            (self.contested, self.bytes) = (false, 0);
        }
        task
    }

    /// Removes a pending operation without running it.
    #[inline]
    pub(super) fn skip(&mut self, key: Key, why: Event, monitor: &mut Monitor) {
        let op = self.take_op(key);
        monitor.note(why, || op.name(), self.unlink(key).issued_at);
    }

    /// Inserts nested operations before `place`, adds them to `successors`, and returns the
    /// place before them.
    pub(super) fn adopt(
        &mut self,
        mut place: Option<Key>,
        ops: impl DoubleEndedIterator<Item = Op>,
        issued_at: Line,
        monitor: &mut Monitor,
    ) -> Option<Key> {
        self.generation += 1;
        for op in ops.rev() {
            let effect = op.effect();
            let is_due = !self.rules.delay || op.is_strict();
            let key = self.insert(place, op, &effect, issued_at, monitor);
            if self.drop_if_dead(key, monitor) {
                continue;
            }
            self.contested |= self.rules.overwrites && effect.has_overwrite();
            self.successors.push(key);
            self.due.extend(is_due.then_some(key));
            place = Some(key);
        }
        place
    }
}
