//! Where the stack is, and where the system says that it ends.
#![allow(unsafe_code)]

use std::arch::asm;
use std::fs;
use std::ops::Range;

/// The stack pointer. The address of a local would not do: sanitizers move locals off the stack.
#[inline(always)]
pub(super) fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: the instruction only copies one register to another.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

/// How many bytes of stack lie below `pointer`. It is `None` if the system does not know that
/// stack, as with another library's coroutine.
#[inline]
pub(super) fn room_below(pointer: usize) -> Option<usize> {
    let stack = known_stack()?;
    stack.contains(&pointer).then(|| pointer - stack.start)
}

/// Whether `pointer` is in the stack of Linux's main thread. That is mapped as it is used, so under
/// `ulimit -v` its room may not exist.
pub(super) fn is_mapped_on_demand(pointer: usize) -> bool {
    cfg!(target_os = "linux") && room_below(pointer).is_some() && is_main_thread()
}

/// Without `/proc` this is false, but then the C library does not report that thread's limit either.
fn is_main_thread() -> bool {
    thread_local! {
        /// The link reads `PROCESS/task/THREAD`, and the main thread has the number of its process.
        static IS_MAIN: bool = fs::read_link("/proc/thread-self")
            .is_ok_and(|link| link.iter().next() == link.file_name());
    }
    IS_MAIN.with(Clone::clone)
}

#[cfg(target_os = "linux")]
#[inline]
fn known_stack() -> Option<Range<usize>> {
    thread_local! {
        /// Kept, since for the main thread glibc reads a file to find it.
        static STACK: Option<Range<usize>> = thread_stack();
    }
    STACK.with(Clone::clone)
}

#[cfg(target_os = "linux")]
fn thread_stack() -> Option<Range<usize>> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut lowest, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the thread is this one, so it is alive, and each pointer is to a local of the right
    // type. The first call initializes `attributes`. Only if it succeeds are they read, and then
    // destroyed, once.
    let status = unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut lowest, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        status
    };
    let top = lowest.addr() + size;
    if size > SIZE_IF_UNLIMITED && is_main_thread() && is_stack_unlimited() {
        size = SIZE_IF_UNLIMITED;
    }
    (status == 0).then(|| top - size..top)
}

/// Under `ulimit -s unlimited`, glibc reports all the space down to the heap, which grows into it.
#[cfg(target_os = "linux")]
const SIZE_IF_UNLIMITED: usize = 256 << 20;

#[cfg(target_os = "linux")]
fn is_stack_unlimited() -> bool {
    let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let stack = limits.split_once("Max stack size");
    stack.is_some_and(|(_, values)| values.trim_start().starts_with("unlimited"))
}

#[cfg(target_os = "macos")]
#[inline]
fn known_stack() -> Option<Range<usize>> {
    // SAFETY: the calls only read the record of this thread, which is alive.
    let (top, size) = unsafe {
        let thread = libc::pthread_self();
        (libc::pthread_get_stackaddr_np(thread).addr(), libc::pthread_get_stacksize_np(thread))
    };
    Some(top.checked_sub(size)?..top)
}

/// Windows answers for the fiber that is running, so the answer must not be kept.
#[cfg(windows)]
#[inline]
fn known_stack() -> Option<Range<usize>> {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetCurrentThreadStackLimits(low: *mut usize, high: *mut usize);
    }
    /// The low end is guard pages, and what Rust sets aside to report an overflow.
    const GUARD: usize = 32 << 10;
    let (mut low, mut high) = (0, 0);
    // SAFETY: the function takes two `PULONG_PTR`s, returns nothing, and only writes through them.
    // Each points to a local `usize`.
    unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
    Some(low + GUARD..high)
}
