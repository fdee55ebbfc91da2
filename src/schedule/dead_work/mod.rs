//! Dropping work that nothing can see: writes that are overwritten unread, and pure operations whose
//! results nobody wants.

mod budget;
mod dropping;

pub(super) use self::budget::DeadWork;
