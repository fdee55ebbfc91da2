//! Asking for memory ahead of its use. It takes references, so it names no address outside a slice.
#![allow(unsafe_code)]

/// How far ahead of a pass to fetch. Nearer leaves the pass waiting, and farther evicts what it needs.
const LOOKAHEAD_BYTES: usize = 4096;
const CACHE_LINE: usize = 64;

/// The same distance, in elements.
pub(super) const fn lookahead<T>() -> usize {
    if size_of::<T>() == 0 { 0 } else { LOOKAHEAD_BYTES.div_ceil(size_of::<T>()) }
}

/// Fetches the cache line in which `element` begins. Only x86-64 has a stable way to ask.
#[inline]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(super) fn prefetch<T>(element: &T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has this instruction.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(element).cast()) };
    }
}

#[inline]
pub(super) fn prefetch_all<T>(elements: &[T]) {
    let per_line = (CACHE_LINE / size_of::<T>().max(1)).max(1);
    let mut at = 0;
    while at < elements.len() {
        prefetch(&elements[at]);
        at += per_line;
    }
}

/// The `LEN` elements that a forward pass should fetch when it is at `at`, if `v` goes on that far.
#[inline]
pub(super) fn upcoming<T, const LEN: usize>(v: &[T], at: usize) -> Option<&[T; LEN]> {
    let start = at + lookahead::<T>();
    v.get(start..start + LEN)?.first_chunk()
}
