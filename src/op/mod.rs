//! What a user implements and sees: the two traits, modes, limits and errors.

pub(crate) mod async_eval;
pub(crate) mod calls;
pub(crate) mod dedupe;
pub(crate) mod error;
pub(crate) mod eval;
pub(crate) mod failure;
pub(crate) mod limits;
pub(crate) mod mode;
pub(crate) mod reified;
