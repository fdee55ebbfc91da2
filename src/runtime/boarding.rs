//! Choosing the entries that go in a batch.
//!
//! An entry boards if no older entry conflicts with it. It then leaves the index, so that those
//! which depend only on passengers can board too. From the first boarding until the batch has been
//! concluded, no panic may unwind: every question goes under the monitor's shield.

use std::mem;

use super::passengers::Passengers;
use super::scheduler::Scheduler;
use crate::agenda::Reply;
use crate::op::eval::Eval;
use crate::trace::EntryId;

/// A batch that is boarding.
struct Queue<Op> {
    passengers: Passengers<Op>,
    /// They are the oldest entries, in order. Nothing can then hinder the next oldest, so they stay
    /// in the index for now, and leave it together.
    are_filed: bool,
}

impl<Op: Eval> Scheduler<'_, Op> {
    /// The operation's batch, if others may be waiting to go with it.
    #[inline(always)]
    pub fn batch_with_company(&self, op: &Op) -> Option<u32> {
        op.batch().filter(|&batch| self.agenda.rosters.has(batch))
    }

    /// Takes out `first`, whose way is clear, and as many others of the batch as can go, up to
    /// `seats` in all.
    pub fn board(&mut self, batch: u32, first: Option<EntryId>, seats: usize) -> Passengers<Op> {
        self.agenda.restore_index(Op::effect);
        let room = seats.min(self.agenda.rosters.uncalled(batch)) + 1;
        let mut queue = Queue { passengers: Passengers::with_room(room), are_filed: true };
        if let Some(first) = first {
            let name = self.agenda.op(first).name();
            self.turn_to(first, &mut queue);
            self.seat(first, name, &mut queue);
        }
        let mut rosters = mem::take(&mut self.agenda.rosters);
        rosters.call(batch, first, seats - queue.passengers.len(), |key| {
            self.admit(key, batch, &mut queue).map_or_else(|reply| reply, |()| Reply::Boards)
        });
        self.agenda.rosters = rosters;
        let mut passengers = queue.passengers;
        if queue.are_filed {
            self.agenda.unfile_oldest(passengers.len());
            return passengers;
        }
        passengers.sort_by_key(|ticket| ticket.key.map(|key| self.agenda.trace().age(key)));
        passengers
    }

    /// Seats the entry, if it can go.
    fn admit(&mut self, key: EntryId, batch: u32, queue: &mut Queue<Op>) -> Result<(), Reply> {
        let op = self.agenda.trace().get(key).and_then(|task| task.op()).ok_or(Reply::IsGone)?;
        let answers = self.monitor.shield(|| (op.batch(), op.name()));
        let (own_batch, name) = answers.ok_or(Reply::Waits)?;
        if own_batch != Some(batch) || self.drop_if_dead(key) {
            return Err(Reply::IsGone);
        }
        self.turn_to(key, queue);
        let is_clear = queue.are_filed || self.agenda.trace().is_unhindered(key);
        if !is_clear || self.agenda.stuck_behind(key).is_some() {
            return Err(Reply::Waits);
        }
        self.seat(key, name, queue);
        Ok(())
    }

    /// Unfiles the passengers, unless `next` is the oldest entry besides them.
    #[inline]
    fn turn_to(&mut self, next: EntryId, queue: &mut Queue<Op>) {
        let last = queue.passengers.manifest.tickets.last().and_then(|ticket| ticket.key);
        if queue.are_filed && self.agenda.trace().after(last) != Some(next) {
            self.agenda.unfile_oldest(queue.passengers.len());
            queue.are_filed = false;
        }
    }

    #[inline]
    fn seat(&mut self, key: EntryId, name: &'static str, queue: &mut Queue<Op>) {
        let trace = self.agenda.trace();
        queue.passengers.manifest.add(Some(key), name, &trace.footprint(key), trace[key].issued_at);
        if !queue.are_filed {
            self.agenda.unfile(key);
        }
        queue.passengers.ops.push(self.agenda.take(key, name));
    }
}
