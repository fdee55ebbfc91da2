//! Where the stack is, and where the system says that it ends.
#![allow(unsafe_code)]

use std::arch::asm;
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
    (status == 0).then(|| lowest.addr()..lowest.addr() + size)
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
    let (mut low, mut high) = (0, 0);
    // SAFETY: the function takes two `PULONG_PTR`s, returns nothing, and only writes through them.
    // Each points to a local `usize`.
    unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
    Some(low..high)
}
