//! Asking for memory ahead of its use.
//!
//! A prefetch is a hint: it reads nothing that the program can see, and never faults. So a pass need
//! not check that what lies ahead is still in its slice, which would cost a partition a tenth.
#![allow(unsafe_code)]

/// How far ahead of a pass to fetch. Nearer leaves the pass waiting, and farther evicts what it needs.
const LOOKAHEAD_BYTES: usize = 4096;
const CACHE_LINE: usize = 64;

/// The same distance, in elements.
pub(super) const fn lookahead<T>() -> isize {
    if size_of::<T>() == 0 { 0 } else { LOOKAHEAD_BYTES.div_ceil(size_of::<T>()) as isize }
}

/// Fetches the cache line at any address. Only x86-64 has a stable way to ask.
#[inline]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has this instruction, and it may be given any address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
    }
}

/// Fetches `count` elements from `start` on.
#[inline]
pub(super) fn prefetch_all<T>(start: *const T, count: usize) {
    let per_line = (CACHE_LINE / size_of::<T>().max(1)).max(1);
    let mut at = 0;
    while at < count {
        prefetch(start.wrapping_add(at));
        at += per_line;
    }
}

/// For a forward pass that has reached these elements: fetches as many from further on.
#[inline]
pub(super) fn prefetch_beyond<T>(elements: &[T]) {
    prefetch_all(elements.as_ptr().wrapping_offset(lookahead::<T>()), elements.len());
}
