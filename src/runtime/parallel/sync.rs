//! All that `crew.rs` and `handover.rs` use to reach other threads. `tests/handover` compiles those two
//! files with a model of this one, which chooses the order of the threads' steps.

pub(super) use std::hint::spin_loop;
pub(super) use std::sync::atomic::AtomicUsize;
pub(super) use std::sync::{Condvar, Mutex, MutexGuard};
pub(super) use std::thread_local;

pub(super) use rayon::spawn;

/// How long a thread looks for work, or tries a lock, before it sleeps or leaves. It is some tens of
/// microseconds, about what waking it again would take.
pub(super) const SPINS: usize = 2000;
