//! What an entry holds.

use std::mem;

use super::mailbox::Mailbox;
use super::riders::Riders;
use crate::footprint::{AccessKind, Footprint, KeyHolds, Resource};
use crate::op::calls::Line;

type Id = u32;
const NIL: Id = Id::MAX;

/// An operation, with the answers to all that the agenda needs to know about it.
pub(crate) struct Described<Op> {
    pub op: Op,
    pub effect: Footprint,
    pub bytes: usize,
    pub is_strict: bool,
    pub batch: Option<u32>,
}

/// `commute` is not asked about an operation with more accesses than this. It could be asked once
/// for each, and by default it builds the whole footprint each time. The differential test has few cells.
const MAX_COMMUTING_WIDTH: usize = if cfg!(test) { 3 } else { 256 };

#[inline(always)]
pub(crate) fn is_wide(effect: &Footprint) -> bool {
    effect.accesses().len() > MAX_COMMUTING_WIDTH
}

pub(super) enum Slot<Op> {
    Pending(Op),
    /// The operation of this name is being evaluated, or offered to a merge.
    Out(&'static str),
    /// The entry stays, to hold up what depends on it.
    Failed,
}

pub(crate) struct Task<Op> {
    pub(super) slot: Slot<Op>,
    pub issued_at: Line,
    /// Its `heap_bytes`, up to 4 GiB.
    bytes: u32,
    annex: Id,
}

impl<Op> Task<Op> {
    #[inline(always)]
    pub(super) fn new(slot: Slot<Op>, issued_at: Line) -> Self {
        Self { slot, issued_at, bytes: 0, annex: NIL }
    }

    /// The operation, if it is pending.
    #[inline(always)]
    pub fn op(&self) -> Option<&Op> {
        if let Slot::Pending(op) = &self.slot { Some(op) } else { None }
    }
}

/// What few entries have. It is kept apart so that the others stay small.
pub(super) struct Annex<T, E> {
    pub mailbox: Option<Mailbox<T, E>>,
    pub riders: Option<Box<Riders>>,
    /// Those of its footprint. The index knows only their numbers.
    pub keys: KeyHolds,
    /// How it touches its key, if that is all that it touches.
    pub keyed_access: Option<(AccessKind, Resource)>,
    pub is_wide: bool,
    more_bytes: usize,
}

impl<T, E> Annex<T, E> {
    const EMPTY: Self = Self {
        mailbox: None,
        riders: None,
        keys: KeyHolds::new_const(),
        keyed_access: None,
        is_wide: false,
        more_bytes: 0,
    };
}

pub(super) struct Annexes<T, E>(Vec<Annex<T, E>>, Vec<Id>);

impl<T, E> Annexes<T, E> {
    pub fn new() -> Self {
        Self(Vec::new(), Vec::new())
    }

    #[cfg(test)]
    pub fn len(&self) -> usize {
        self.0.len() - self.1.len()
    }

    #[inline(always)]
    pub fn get<Op>(&self, task: &Task<Op>) -> Option<&Annex<T, E>> {
        (task.annex != NIL).then(|| &self.0[task.annex as usize])
    }

    #[inline(always)]
    pub fn get_or_make<Op>(&mut self, task: &mut Task<Op>) -> &mut Annex<T, E> {
        if task.annex == NIL {
            task.annex = self.make();
        }
        &mut self.0[task.annex as usize]
    }

    #[inline(never)]
    fn make(&mut self) -> Id {
        self.1.pop().unwrap_or_else(|| {
            self.0.push(Annex::EMPTY);
            self.0.len() as Id - 1
        })
    }

    #[inline(always)]
    pub fn take<Op>(&mut self, task: &mut Task<Op>) -> Annex<T, E> {
        if task.annex == NIL {
            return Annex::EMPTY;
        }
        self.1.push(task.annex);
        mem::replace(&mut self.0[mem::replace(&mut task.annex, NIL) as usize], Annex::EMPTY)
    }

    /// Keeps what the index cannot of an entry's footprint, and takes its keys for that. Returns the
    /// keys that the entry had before.
    #[inline(always)]
    pub fn describe<Op>(
        &mut self,
        task: &mut Task<Op>,
        effect: &mut Footprint,
    ) -> Option<KeyHolds> {
        if task.annex != NIL {
            self.0[task.annex as usize].keyed_access = None;
        }
        effect.is_extended().then(|| self.describe_extended(task, effect))
    }

    #[inline(never)]
    fn describe_extended<Op>(&mut self, task: &mut Task<Op>, effect: &mut Footprint) -> KeyHolds {
        if !is_wide(effect) && effect.keys().is_empty() {
            return KeyHolds::new();
        }
        let annex = self.get_or_make(task);
        annex.is_wide = is_wide(effect);
        annex.keyed_access = effect.only_key().map(|only| (only.kind(), only.resource()));
        mem::replace(&mut annex.keys, effect.take_keys())
    }

    #[inline(always)]
    pub fn bytes<Op>(&self, task: &Task<Op>) -> usize {
        let more = if task.bytes == u32::MAX { self.0[task.annex as usize].more_bytes } else { 0 };
        task.bytes as usize + more
    }

    #[inline(always)]
    pub fn set_bytes<Op>(&mut self, task: &mut Task<Op>, bytes: usize) {
        task.bytes = u32::try_from(bytes).unwrap_or(u32::MAX);
        if task.bytes == u32::MAX {
            self.get_or_make(task).more_bytes = bytes - u32::MAX as usize;
        }
    }
}
