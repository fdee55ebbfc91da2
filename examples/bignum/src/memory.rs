//! Counting the memory that GMP allocates.

use std::ffi::c_void;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

#[link(name = "gmp")]
unsafe extern "C" {
    fn __gmp_set_memory_functions(
        allocate: extern "C" fn(usize) -> *mut c_void,
        reallocate: unsafe extern "C" fn(*mut c_void, usize, usize) -> *mut c_void,
        release: unsafe extern "C" fn(*mut c_void, usize),
    );
}

unsafe extern "C" {
    safe fn malloc(size: usize) -> *mut c_void;
    fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
}

/// # Safety
///
/// No integer may exist yet, and no other thread may be using GMP.
pub unsafe fn start_counting() {
    // SAFETY: the caller vouches that GMP holds no block from its former functions, and is idle.
    unsafe { __gmp_set_memory_functions(allocate, reallocate, release) };
}

/// What `work` returns, and the most bytes that GMP held meanwhile.
pub fn peak_during<T>(work: impl FnOnce() -> T) -> (T, usize) {
    PEAK.store(HELD.load(Relaxed), Relaxed);
    (work(), PEAK.load(Relaxed))
}

fn count(block: *mut c_void, size: usize) -> *mut c_void {
    // GMP does not check for null. A panic cannot leave an `extern "C"` function, so this aborts.
    assert!(!block.is_null(), "out of memory");
    PEAK.fetch_max(HELD.fetch_add(size, Relaxed) + size, Relaxed);
    block
}

extern "C" fn allocate(size: usize) -> *mut c_void {
    count(malloc(size), size)
}

unsafe extern "C" fn reallocate(block: *mut c_void, old: usize, new: usize) -> *mut c_void {
    HELD.fetch_sub(old, Relaxed);
    // SAFETY: GMP passes only a live block that these functions gave it.
    count(unsafe { realloc(block, new) }, new)
}

unsafe extern "C" fn release(block: *mut c_void, size: usize) {
    HELD.fetch_sub(size, Relaxed);
    // SAFETY: as for `reallocate`.
    unsafe { free(block) };
}
