//! The operations of one batch, and what is kept of each while they are evaluated.

use std::iter;
use std::ops::Range;

use crate::footprint::Footprint;
use crate::op::calls::Line;
use crate::op::eval::{Call, Job};
use crate::trace::EntryId;

pub(super) struct Ticket {
    /// `None` for one that runs at once, without an entry.
    pub key: Option<EntryId>,
    pub name: &'static str,
    pub issued_at: Line,
    /// Its part of the manifest's accesses; `None` if it touches everything.
    accesses: Option<Range<usize>>,
}

/// The tickets, oldest first. Their footprints are kept as one, since only a failure needs its own.
pub(super) struct Manifest {
    pub tickets: Vec<Ticket>,
    accesses: Footprint,
    touches_everything: bool,
}

pub(super) struct Passengers<Op> {
    pub manifest: Manifest,
    /// One for each ticket.
    pub ops: Vec<Op>,
}

impl Ticket {
    pub fn job<'a>(&self, effect: &'a Footprint, call: &'a Call) -> Job<'a> {
        let Self { key: entry, name, issued_at, .. } = *self;
        Job { call, name, effect, demand: None, issued_at, entry, overtakes: false }
    }
}

impl Manifest {
    /// All that any of them touches. Like `effect_of`, it holds no keys.
    pub fn effect(&self) -> &Footprint {
        if self.touches_everything { Footprint::shared_everything() } else { &self.accesses }
    }

    pub fn effect_of(&self, ticket: &Ticket) -> Footprint {
        ticket.accesses.clone().map_or(Footprint::everything(), |own| self.accesses.part(own))
    }

    /// Adds the ticket of the operation that is to be added next.
    #[inline(always)]
    pub fn add(
        &mut self,
        key: Option<EntryId>,
        name: &'static str,
        effect: &Footprint,
        issued_at: Line,
    ) {
        let start = self.accesses.accesses().len();
        self.accesses.append(effect);
        self.touches_everything |= effect.is_everything();
        let accesses = (!effect.is_everything()).then(|| start..start + effect.accesses().len());
        self.tickets.push(Ticket { key, name, issued_at, accesses });
    }
}

impl<Op> Passengers<Op> {
    pub fn with_room(room: usize) -> Self {
        let (tickets, accesses) = (Vec::with_capacity(room), Footprint::with_room(room));
        let manifest = Manifest { tickets, accesses, touches_everything: false };
        Self { manifest, ops: Vec::with_capacity(room) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ops.len()
    }

    pub fn sort_by_key<K: Ord>(&mut self, key: impl Fn(&Ticket) -> K) {
        let tickets = &mut self.manifest.tickets;
        if !tickets.iter().is_sorted_by_key(&key) {
            let mut both: Vec<_> = iter::zip(tickets.drain(..), self.ops.drain(..)).collect();
            both.sort_by_key(|(ticket, _)| key(ticket));
            (*tickets, self.ops) = both.into_iter().unzip();
        }
    }
}
