//! What an entry holds besides its place. Its operation is kept elsewhere, under the entry's id.

use crate::op::calls::Line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// The call that is being served. It may still be merged or refused, so it is in no count
    /// and is filed under nothing.
    Incoming,
    Pending,
    /// Handed to a driver, which will say how it ended.
    Out,
    /// The entry stays, to hold up what depends on it.
    Failed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub issued_at: Line,
    /// Its operation's heap bytes, or `u32::MAX` if there are at least that many.
    pub bytes: u32,
    pub status: Status,
    /// Whether a handle to its result was given out. That may have been dropped since.
    pub has_handle: bool,
    /// Whether it has too many accesses for `commute` to be asked.
    pub is_wide: bool,
    /// Whether a batch is to prefer it, because something has asked for what it does.
    pub is_needed: bool,
}

impl Task {
    #[inline]
    pub fn incoming(issued_at: Line) -> Self {
        Self {
            issued_at,
            bytes: 0,
            status: Status::Incoming,
            has_handle: false,
            is_wide: false,
            is_needed: false,
        }
    }
}
