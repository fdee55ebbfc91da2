//! Entries that come, change and go.

use std::mem;

use super::dead::DeadWork;
use super::failures::Failures;
use super::mailbox::Mailbox;
use super::riders::{Fate, Riders};
use super::rosters::Rosters;
use super::task::{Annex, Annexes, Described, Slot, Task};
use crate::footprint::{Footprint, KeyHolds};
use crate::op::calls::Line;
use crate::op::mode::Rules;
use crate::trace::{EntryId, Trace};

/// Operations `Op`, which give a `T` or fail with an `E`.
pub(crate) struct Agenda<Op, T, E> {
    pub(super) trace: Trace<Task<Op>>,
    pub(super) annexes: Annexes<T, E>,
    pub(super) failures: Failures<E>,
    pub(super) dead_work: DeadWork,
    pub rosters: Rosters,
    pub(super) rules: Rules,
    /// How many entries are pending, and their bytes. No sum of `usize`s overflows this.
    pub(super) pending: usize,
    pub(super) bytes: u128,
    /// Strict nested operations still to run, oldest last. Some may have left since.
    pub(super) due: Vec<EntryId>,
    /// An entry that may have changed since it was filed.
    pub(super) open: Option<EntryId>,
}

/// The parts of a former entry that belong to the user, and so are the caller's to drop.
#[must_use]
pub(crate) struct Departure<Op, T, E> {
    /// `None` if it had been taken out.
    pub op: Option<Op>,
    pub mailbox: Option<Mailbox<T, E>>,
    pub keys: KeyHolds,
    pub issued_at: Line,
}

/// The entries that took the place of another: all those between these two.
#[derive(Clone, Copy)]
pub(crate) struct Successors {
    pub older: Option<EntryId>,
    pub newer: Option<EntryId>,
}

impl<Op, T, E> Agenda<Op, T, E> {
    pub fn new(rules: Rules) -> Self {
        Self {
            trace: Trace::default(),
            annexes: Annexes::new(),
            failures: Failures::new(),
            dead_work: DeadWork::default(),
            rosters: Rosters::default(),
            rules,
            pending: 0,
            bytes: 0,
            due: Vec::new(),
            open: None,
        }
    }

    #[inline(always)]
    pub fn trace(&self) -> &Trace<Task<Op>> {
        &self.trace
    }

    #[inline(always)]
    pub fn rules(&self) -> Rules {
        self.rules
    }

    pub fn set_batch_len(&mut self, len: u32) {
        self.rules.batch_len = len;
        if len < 2 {
            self.rosters = Rosters::default();
        }
    }

    /// Notes that an entry may go in a batch.
    #[inline(always)]
    pub fn enlist(&mut self, key: EntryId, batch: Option<u32>) {
        if let Some(batch) = batch.filter(|_| self.rules.batch_len > 1) {
            let trace = &self.trace;
            self.rosters.tidy(trace.len(), |key| trace.get(key).is_some());
            self.rosters.add(batch, key, trace.after(Some(key)).is_none());
        }
    }

    #[inline(always)]
    pub fn pending(&self) -> usize {
        self.pending
    }

    #[inline(always)]
    pub fn bytes(&self) -> usize {
        usize::try_from(self.bytes).unwrap_or(usize::MAX)
    }

    /// The operation of an entry that is known to be pending.
    #[inline(always)]
    pub fn op(&self, key: EntryId) -> &Op {
        self.trace[key].op().expect("the entry is pending")
    }

    /// Whether the entry is still there, and pending.
    #[inline]
    pub fn is_pending(&self, key: EntryId) -> bool {
        self.trace.get(key).is_some_and(|task| task.op().is_some())
    }

    /// The entry's operation, unless it has failed or must keep its identity for a handle's sake.
    #[inline(always)]
    pub fn unclaimed(&self, key: EntryId) -> Option<&Op> {
        let task = &self.trace[key];
        let mailbox = self.annexes.get(task).and_then(|annex| annex.mailbox.as_ref());
        task.op().filter(|_| !mailbox.is_some_and(Mailbox::is_awaited))
    }

    /// The entry's operation, unless it has failed or is [wide](super::is_wide).
    #[inline(always)]
    pub fn narrow_op(&self, key: EntryId) -> Option<&Op> {
        let task = &self.trace[key];
        task.op().filter(|_| !self.annexes.get(task).is_some_and(|annex| annex.is_wide))
    }

    /// Whether the entry is the one that answers to this mailbox.
    pub fn answers_to(&self, key: EntryId, mailbox: &Mailbox<T, E>) -> bool {
        let own = self.trace.get(key).and_then(|task| self.annexes.get(task)?.mailbox.as_ref());
        own.is_some_and(|own| own.is_other_end_of(mailbox))
    }

    /// The footprint that an entry is filed under, with its keys.
    pub fn footprint(&self, key: EntryId) -> Footprint {
        self.with_keys(key, self.trace.footprint(key))
    }

    /// A pending entry's footprint, if that is one key. This spares looking the key up again.
    #[inline(always)]
    pub fn keyed_footprint(&self, key: EntryId) -> Option<Footprint> {
        let annex = self.annexes.get(&self.trace[key])?;
        let (kind, resource) = annex.keyed_access?;
        Some(Footprint::none().with_key(kind, resource, annex.keys[0].clone()))
    }

    pub fn with_keys(&self, key: EntryId, footprint: Footprint) -> Footprint {
        let keys = self.annexes.get(&self.trace[key]).map_or(&[][..], |annex| &annex.keys);
        footprint.holding(keys.iter().cloned())
    }

    pub fn successors(
        &self,
        Successors { older, newer }: Successors,
    ) -> impl Iterator<Item = EntryId> {
        self.trace.keys_back_from(newer).take_while(move |&key| Some(key) != older)
    }

    /// Adds an operation just before `place`; with `None`, as the newest. `more` are to be added
    /// just before it. The entry takes over the footprint's keys.
    #[inline(always)]
    pub fn insert(
        &mut self,
        place: Option<EntryId>,
        more: usize,
        op: Op,
        effect: &mut Footprint,
        bytes: usize,
        issued_at: Line,
    ) -> EntryId {
        let mut task = Task::new(Slot::Pending(op), issued_at);
        self.annexes.set_bytes(&mut task, bytes);
        self.annexes.describe(&mut task, effect);
        (self.pending, self.bytes) = (self.pending + 1, self.bytes + bytes as u128);
        self.dead_work.earn_credit(effect.accesses().len());
        // A branch, and not a choice of footprints, lets the compiler see the shape of `effect`.
        match self.rules.footprints {
            true => self.trace.insert_after_room(place, more, task, effect),
            false => self.insert_coarsely(place, task),
        }
    }

    #[inline(never)]
    fn insert_coarsely(&mut self, place: Option<EntryId>, task: Task<Op>) -> EntryId {
        self.trace.insert(place, task, &Footprint::everything())
    }

    /// Adds the newest entry, for an operation that ran without one. It is as if just taken out.
    pub fn insert_taken(
        &mut self,
        name: &'static str,
        effect: &Footprint,
        issued_at: Line,
    ) -> EntryId {
        let mut task = Task::new(Slot::Out(name), issued_at);
        if effect.is_extended() {
            self.annexes.describe(&mut task, &mut effect.clone());
        }
        self.trace.insert(None, task, self.rules.ordering(effect))
    }

    #[inline]
    pub fn attach_mailbox(&mut self, key: EntryId, mailbox: Mailbox<T, E>) {
        self.annexes.get_or_make(&mut self.trace[key]).mailbox = Some(mailbox);
    }

    /// Takes an operation out of its entry. Until it is put back, or the entry is replaced, merged
    /// or failed, the agenda is not [whole](Self::is_whole).
    #[inline(always)]
    pub fn take(&mut self, key: EntryId, name: &'static str) -> Op {
        let task = &mut self.trace[key];
        let Slot::Pending(op) = mem::replace(&mut task.slot, Slot::Out(name)) else {
            unreachable!("only a pending operation is taken");
        };
        self.pending -= 1;
        self.bytes -= self.annexes.bytes(task) as u128;
        op
    }

    /// Lets nothing conflict with an entry that has been taken. It cannot be put back.
    pub fn unfile(&mut self, key: EntryId) {
        self.trace.unfile(key);
    }

    /// The same, for the oldest `count` entries.
    pub fn unfile_oldest(&mut self, count: usize) {
        self.trace.unfile_oldest(count);
    }

    pub fn put_back(&mut self, key: EntryId, op: Op) {
        let task = &mut self.trace[key];
        task.slot = Slot::Pending(op);
        self.pending += 1;
        self.bytes += self.annexes.bytes(task) as u128;
    }

    /// Lends a pending operation to be changed. Until [`close`](Self::close) or
    /// [`refile`](Self::refile), the agenda is not [whole](Self::is_whole).
    #[inline(always)]
    pub fn open(&mut self, key: EntryId) -> &mut Op {
        self.open = Some(key);
        let Slot::Pending(op) = &mut self.trace[key].slot else {
            unreachable!("only a pending operation is changed");
        };
        op
    }

    /// The open entry has not changed after all.
    #[inline(always)]
    pub fn close(&mut self) {
        self.open = None;
    }

    /// The open entry has changed, and this describes it now. It takes over the keys.
    #[inline(always)]
    pub fn refile(&mut self, effect: &mut Footprint, bytes: usize) {
        let key = self.open.take().expect("an entry is open");
        let task = &mut self.trace[key];
        let former_keys = self.annexes.describe(task, effect);
        let before = self.annexes.bytes(task);
        if bytes != before {
            self.bytes = self.bytes - before as u128 + bytes as u128;
            self.annexes.set_bytes(task, bytes);
        }
        self.trace.refile(key, self.rules.ordering(effect));
        // Last, since a key's `Drop` is the user's.
        drop(former_keys);
    }

    /// Notes that the call on `line` was merged into the entry.
    #[inline(always)]
    pub fn merge_call(&mut self, key: EntryId, line: Line) {
        let annex = self.annexes.get_or_make(&mut self.trace[key]);
        annex.riders.get_or_insert_default().push(Fate::Merged, line);
    }

    /// Removes the entry `newer`, whose operation was taken out and absorbed by `older`.
    pub fn merge_entry(&mut self, older: EntryId, newer: EntryId) -> Departure<Op, T, E> {
        let (departure, riders) = self.unlink(newer);
        self.merge_call(older, departure.issued_at);
        self.bequeath(riders, &[older]);
        departure
    }

    /// Removes an entry that is out, if that is all there is to do: it has no handle, keys or riders.
    #[inline(always)]
    pub fn retire_if_plain(&mut self, key: EntryId) -> bool {
        let is_plain = self.annexes.get(&self.trace[key]).is_none();
        if is_plain {
            self.remove_taken(key);
        }
        is_plain
    }

    /// Removes an entry that is out, and has left nothing. What this returns is the caller's to drop.
    #[inline(always)]
    pub fn retire(&mut self, key: EntryId) -> (Option<Mailbox<T, E>>, KeyHolds) {
        let Annex { mailbox, keys, .. } = self.annexes.take(&mut self.trace[key]);
        self.remove_taken(key);
        (mailbox, keys)
    }

    #[inline(always)]
    fn remove_taken(&mut self, key: EntryId) {
        // An entry that is out is not stuck, and has nothing to drop.
        mem::forget(self.trace.remove(key));
        self.dead_work.is_possible &= !self.trace.is_empty();
    }

    /// Removes an entry, and puts these in its place: what it left when it ran, or its parts.
    pub fn replace(
        &mut self,
        key: EntryId,
        ops: &mut Vec<Described<Op>>,
    ) -> (Departure<Op, T, E>, Option<Successors>) {
        if ops.is_empty() {
            return (self.unlink(key).0, None);
        }
        let (older, newer) = (self.trace.before(Some(key)), self.trace.after(Some(key)));
        let (departure, riders) = self.unlink(key);
        self.adopt(newer, ops, departure.issued_at);
        let successors = Successors { older, newer };
        if riders.is_some() {
            self.bequeath(riders, &self.successors(successors).collect::<Vec<_>>());
        }
        (departure, Some(successors))
    }

    /// Inserts nested operations just before `place`. The strict ones become due.
    #[inline(never)]
    pub fn adopt(
        &mut self,
        mut place: Option<EntryId>,
        ops: &mut Vec<Described<Op>>,
        issued_at: Line,
    ) {
        // A flush runs these without popping them.
        while self.due.last().is_some_and(|&key| !self.is_pending(key)) {
            self.due.pop();
        }
        // Newest first, so that each joins its queues in the index at the front.
        for (more, Described { op, mut effect, bytes, is_strict, batch }) in
            ops.drain(..).enumerate().rev()
        {
            let key = self.insert(place, more, op, &mut effect, bytes, issued_at);
            self.enlist(key, batch);
            if effect.has_overwrite() {
                self.expect_dead_work();
            }
            self.due.extend((is_strict || !self.rules.delay).then_some(key));
            place = Some(key);
        }
    }

    #[inline(always)]
    pub fn has_due(&self) -> bool {
        !self.due.is_empty()
    }

    pub fn next_due(&mut self) -> Option<EntryId> {
        std::iter::from_fn(|| self.due.pop())
            .find(|&key| self.trace.get(key).is_some_and(|task| task.op().is_some()))
    }

    pub fn forget_due(&mut self) {
        self.due.clear();
    }

    /// Removes an entry that has not failed, and returns its riders with it.
    #[inline(always)]
    pub(super) fn unlink(&mut self, key: EntryId) -> (Departure<Op, T, E>, Option<Box<Riders>>) {
        if self.has_failures() {
            self.failures.remove(key, self.trace.before(Some(key)));
        }
        let mut task = self.trace.remove(key);
        if task.op().is_some() {
            self.pending -= 1;
            self.bytes -= self.annexes.bytes(&task) as u128;
        }
        self.dead_work.is_possible &= !self.trace.is_empty();
        let annex = self.annexes.take(&mut task);
        let op = if let Slot::Pending(op) = task.slot { Some(op) } else { None };
        (
            Departure { op, mailbox: annex.mailbox, keys: annex.keys, issued_at: task.issued_at },
            annex.riders,
        )
    }

    /// Makes each of `heirs` stand for `riders`.
    pub(super) fn bequeath(&mut self, riders: Option<Box<Riders>>, heirs: &[EntryId]) {
        let (Some(mut riders), Some((&last, others))) = (riders, heirs.split_last()) else {
            return;
        };
        for &heir in others {
            self.inherit(heir, Box::new(riders.share()));
        }
        self.inherit(last, riders);
    }

    fn inherit(&mut self, heir: EntryId, riders: Box<Riders>) {
        let own = &mut self.annexes.get_or_make(&mut self.trace[heir]).riders;
        match own {
            Some(own) => own.absorb(*riders),
            None => *own = Some(riders),
        }
        own.as_deref_mut().map(Riders::tidy);
    }

    /// Stops keeping the index, for as long as entries run in order and nothing is searched for.
    pub fn suspend_index(&mut self) {
        self.trace.suspend_index();
    }

    /// Files every entry again, if the index is suspended. If `effect` panics, it stays so.
    #[inline]
    pub fn restore_index(&mut self, effect: impl Fn(&Op) -> Footprint) {
        let Self { trace, failures, rules, .. } = self;
        trace.restore_index(&|key, task| match (task.op(), failures.get(key)) {
            (Some(op), _) => rules.ordering(&effect(op)).clone(),
            (None, Some(failed)) => failed.damage.clone(),
            (None, None) => Footprint::everything(),
        });
    }

    /// Whether no change is half made: no operation is out or open, and the index is there.
    pub fn is_whole(&self) -> bool {
        self.pending + self.failures.len() == self.trace.len()
            && self.open.is_none()
            && !self.trace.is_suspended()
    }

    pub fn open_entry(&self) -> Option<EntryId> {
        self.open
    }

    /// The entries whose operations are out, each with its name.
    pub fn taken_entries(&self) -> Vec<(EntryId, &'static str)> {
        let name = |key| if let Slot::Out(name) = self.trace[key].slot { Some(name) } else { None };
        let count = self.trace.len() - self.pending - self.failures.len();
        let taken = self.trace.keys_back_from(None).filter_map(|key| Some((key, name(key)?)));
        taken.take(count).collect()
    }
}
