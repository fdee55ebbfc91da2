//! Merging a call that has no operation of its own, by changing an older one in place.
//!
//! A loop of appends amends one entry again and again, and changes nothing that is filed. That case is
//! inlined, which makes it more than twice as fast.

use super::entries::Schedule;
use super::scheduler::Scheduler;
use crate::footprint::Footprint;
use crate::op::calls::Line;
use crate::trace::{EntryId, Status};

/// An entry whose operation is being changed.
#[derive(Clone, Copy)]
pub(crate) struct Amendment {
    pub id: EntryId,
    /// Whether it has no keys and no batch, and no other entry touches its cells.
    is_plain: bool,
}

impl Schedule {
    /// The entry that a call with this footprint may change, if that is plain without a search.
    /// [`note_amended`](Self::note_amended) or [`decline_amend`](Self::decline_amend) must follow.
    #[inline]
    pub fn begin_amend_alone(&mut self, effect: &Footprint) -> Option<Amendment> {
        let id = self.trace.only_writer(effect.only_range()?)?;
        let task = &self.trace[id];
        if !self.rules.merge || task.status != Status::Pending || task.has_handle {
            return None;
        }
        self.changing = Some(id);
        Some(Amendment { id, is_plain: true })
    }

    #[inline]
    pub fn decline_amend(&mut self) {
        self.changing = None;
    }

    #[inline]
    pub fn note_amended(&mut self, amendment: &mut Amendment, line: Line) {
        amendment.is_plain &= self.note_merged(amendment.id, line).is_plain();
    }

    /// Says whether the entry is filed with this size and this footprint, which has no keys. If not, or in place of
    /// this, [`Scheduler::after_merge`] must follow.
    #[inline]
    pub fn end_amend(&mut self, amendment: Amendment, effect: &Footprint, bytes: usize) -> bool {
        let Amendment { id, is_plain } = amendment;
        let is_unchanged =
            is_plain && self.bytes_of(id) == bytes && self.trace.is_queued_as(id, effect);
        if is_unchanged {
            self.changing = None;
            self.replacements += 1;
        }
        is_unchanged
    }
}

impl Scheduler<'_> {
    /// Like [`Schedule::begin_amend_alone`], with a search.
    pub fn begin_amend(&mut self, effect: &Footprint) -> Option<Amendment> {
        let id = self.merge_partner(self.schedule.trace.nearest_conflict(effect, None))?;
        self.schedule.changing = Some(id);
        Some(Amendment { id, is_plain: false })
    }
}
