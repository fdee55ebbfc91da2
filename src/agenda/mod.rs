//! The agenda: the accepted work that has not taken effect, and all that is known about it.
//!
//! Nothing here has a `Reified` or `Eval` bound, and what leaves is handed back, not dropped. So
//! no code of the user's can run, or panic, in the middle of a change. `runtime/README.md` has the
//! invariants, and the protocol that rests on this.

mod dead;
mod entries;
mod failing;
mod failures;
mod hiding;
#[cfg(test)]
mod invariants;
mod mailbox;
mod riders;
mod rosters;
mod task;

pub(crate) use self::entries::{Agenda, Departure, Successors};
pub(crate) use self::mailbox::{Mailbox, SpareMailboxes};
pub(crate) use self::rosters::Reply;
pub(crate) use self::task::{Described, is_wide};
