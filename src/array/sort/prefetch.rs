//! Asking for memory ahead of its use.
#![allow(unsafe_code)]

/// Fetches the cache line of the element at `at`, which need not be in bounds. Only x86-64 has a
/// stable way to ask.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(in crate::array) fn prefetch<T>(v: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has this instruction, and it may be given any address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(v.as_ptr().wrapping_add(at).cast()) };
    }
}

/// For a pass that has reached these elements: fetches as many from further on, or further back.
#[inline(always)]
pub(in crate::array) fn prefetch_beyond<T, const LEN: usize>(
    elements: &[T; LEN],
    is_forward: bool,
) {
    const DISTANCE: usize = 4096;
    const CACHE_LINE: usize = 64;
    let size = size_of::<T>().max(1);
    let ahead = if is_forward {
        DISTANCE.div_ceil(size)
    } else {
        DISTANCE.div_ceil(size).max(256).wrapping_neg()
    };
    for at in (0..LEN).step_by((CACHE_LINE / size).max(1)) {
        prefetch(elements, at.wrapping_add(ahead));
    }
}
