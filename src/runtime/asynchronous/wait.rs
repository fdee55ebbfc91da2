//! What the runtime knows of one call while that waits.

use super::flights::FlightId;
use super::shared_future::WaiterId;
use super::turns::Turns;
use crate::op::async_eval::AsyncEval;
use crate::runtime::result_slot::ResultSlot;
use crate::schedule::{Cursor, ResumableSearch};
use crate::trace::EntryId;

pub(super) struct Wait<Op: AsyncEval> {
    /// `None` until its first step.
    pub id: Option<WaiterId>,
    pub claim: Option<Claim<Op>>,
    /// If it is a flush: its place, and how far it has got.
    pub barrier: Option<EntryId>,
    pub cursor: Cursor,
    pub search: Option<Box<ResumableSearch>>,
    pub turns: Turns,
    pub attachment: Option<Attachment>,
}

/// An interest in the result of an entry.
pub(super) struct Claim<Op: AsyncEval> {
    pub slot: ResultSlot<Op::Output, Op::Error>,
    /// Its id when the claim was made.
    pub entry: EntryId,
    pub is_pure: bool,
    /// Whether the entry stands for earlier calls too, so that it must be kept if it cannot run.
    pub is_merged: bool,
}

/// The flight that a waiter needs, and why.
#[derive(Clone, Copy)]
pub(super) struct Attachment {
    pub flight: FlightId,
    /// The entry that is in the flight, or depends on it.
    pub goal: EntryId,
    /// The dispatcher's count at the time. If that has grown, the goal may depend on it no longer.
    pub withdrawals: u64,
}

impl<Op: AsyncEval> Wait<Op> {
    pub fn new() -> Self {
        Self {
            id: None,
            claim: None,
            barrier: None,
            cursor: None,
            search: None,
            turns: Turns::default(),
            attachment: None,
        }
    }

    /// Whether the runtime has anything to tidy, if the call is dropped now.
    pub fn is_registered(&self) -> bool {
        self.claim.is_some() || self.barrier.is_some() || self.attachment.is_some()
    }
}
