//! Choosing the entries that go in a batch.
//!
//! An entry boards if no older entry conflicts with it. It then leaves the index, so that those
//! which depend only on passengers can board too. From the first boarding until the batch has been
//! concluded, no panic may unwind: every question goes under the monitor's shield.

use std::mem;

use super::scheduler::Scheduler;
use crate::agenda::Reply;
use crate::calls::Line;
use crate::eval::Eval;
use crate::footprint::Footprint;
use crate::trace::Key;

/// An operation in a batch.
pub(super) struct Ticket {
    /// `None` for one that runs at once, without an entry.
    pub key: Option<Key>,
    pub name: &'static str,
    /// Its entry holds its keys, until it fails.
    pub effect: Footprint,
    pub issued_at: Line,
}

/// Oldest first.
pub(super) type Passengers<Op> = Vec<(Ticket, Op)>;

impl<Op: Eval> Scheduler<'_, Op> {
    /// The operation's batch, if others may be waiting to go with it.
    #[inline(always)]
    pub fn batch_with_company(&self, op: &Op) -> Option<u32> {
        op.batch().filter(|&batch| self.agenda.rosters.has(batch))
    }

    /// Takes out `first`, whose way is clear, and as many others of the batch as can go, up to
    /// `seats` in all.
    pub fn board(&mut self, batch: u32, first: Option<Key>, seats: usize) -> Passengers<Op> {
        self.agenda.restore_index(Op::effect);
        let named = first.map(|key| (key, self.agenda.op(key).name()));
        let mut passengers = Vec::from_iter(named.map(|(key, name)| self.seat(key, name)));
        let mut rosters = mem::take(&mut self.agenda.rosters);
        rosters.call(batch, first, seats - passengers.len(), |key| match self.admit(key, batch) {
            Ok(name) => {
                passengers.push(self.seat(key, name));
                Reply::Boards
            }
            Err(reply) => reply,
        });
        self.agenda.rosters = rosters;
        let age = |(ticket, _): &(Ticket, Op)| ticket.key.map(|key| self.agenda.trace().age(key));
        if !passengers.is_sorted_by_key(age) {
            passengers.sort_by_key(age);
        }
        passengers
    }

    /// The name of an entry that can board.
    fn admit(&mut self, key: Key, batch: u32) -> Result<&'static str, Reply> {
        let op = self.agenda.trace().get(key).and_then(|task| task.op()).ok_or(Reply::IsGone)?;
        let answers = self.monitor.shield(|| (op.batch(), op.name()));
        let (own_batch, name) = answers.ok_or(Reply::Waits)?;
        if own_batch != Some(batch) || self.drop_if_dead(key) {
            return Err(Reply::IsGone);
        }
        let can_go =
            self.agenda.stuck_behind(key).is_none() && self.agenda.trace().is_unhindered(key);
        can_go.then_some(name).ok_or(Reply::Waits)
    }

    fn seat(&mut self, key: Key, name: &'static str) -> (Ticket, Op) {
        let (effect, issued_at) =
            (self.agenda.trace().footprint(key), self.agenda.trace()[key].issued_at);
        (Ticket { key: Some(key), name, effect, issued_at }, self.agenda.take_and_unfile(key, name))
    }
}
