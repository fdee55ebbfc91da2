//! How many threads there are to use.

use std::error::Error;
use std::panic;
use std::sync::OnceLock;

/// Those of the current pool, or 1 if that is the global pool and cannot start.
pub(super) fn thread_count() -> usize {
    static HAS_GLOBAL_POOL: OnceLock<bool> = OnceLock::new();
    let is_usable =
        rayon::current_thread_index().is_some() || *HAS_GLOBAL_POOL.get_or_init(start_global_pool);
    if is_usable { rayon::current_num_threads() } else { 1 }
}

/// Rayon would start it on first use, and panic if that failed. It tries only once.
fn start_global_pool() -> bool {
    // Where there are no threads at all, only that first use falls back on the calling one.
    let has_failed = !cfg!(target_family = "wasm")
        && rayon::ThreadPoolBuilder::new()
            .build_global()
            .is_err_and(|error| error.source().is_some());
    // An earlier try of somebody else's may have failed, and then only a panic tells.
    !has_failed && panic::catch_unwind(rayon::current_num_threads).is_ok()
}
