//! What generated code calls. Most of it asks about types, since a macro sees only their spelling.
#![allow(missing_debug_implementations, missing_docs, reason = "only generated code uses these")]

mod copying;
mod cut;
mod hazard;
mod holder;
mod modal;
mod objects;
mod on_threads;
mod probe;
mod replies;
mod show;
mod weight;

pub use self::copying::{CannotCopy, Kept};
pub use self::cut::Cut;
pub use self::modal::Modal;
pub use self::objects::or_panic;
pub use self::on_threads::OnThreads;
pub use self::probe::Probe;
pub use self::replies::{Fallible, send_checked, send_checked_async};
