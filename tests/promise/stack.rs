//! How much stack a body has: on large and small threads, in coroutines, and when memory is short.
#![cfg(all(
    any(target_os = "linux", target_os = "macos", windows),
    any(target_arch = "x86_64", all(unix, target_arch = "aarch64"))
))]

use std::hint::black_box;
use std::thread;

use corosensei::stack::DefaultStack;
use lazy_effects::promise::{Promise, delay};

const MIB: usize = 1 << 20;

fn on_thread(stack: usize, work: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(stack).spawn(work).unwrap().join().unwrap();
}

/// Runs `work` below about `bytes` of stack.
#[inline(never)]
fn below(bytes: usize, work: &dyn Fn() -> usize) -> usize {
    let mut frame = [0_u8; 8 << 10];
    let output = match bytes.checked_sub(black_box(&mut frame).len()) {
        Some(rest) => below(rest, work),
        None => work(),
    };
    black_box(&frame);
    output
}

/// A promise of `links`, whose innermost body takes `appetite` bytes of stack.
fn chain(links: usize, appetite: usize) -> Promise<usize> {
    let innermost = delay(move || below(appetite, &|| 0));
    (0..links).fold(innermost, |inner, _| delay(move || inner.force() + 1))
}

/// The same, with links that take at least 16 KiB each.
fn heavy_chain(links: usize, appetite: usize) -> Promise<usize> {
    let link = |inner: Promise<usize>, _| delay(move || below(8 << 10, &|| inner.force() + 1));
    (0..links).fold(chain(0, appetite), link)
}

#[test]
fn a_body_keeps_the_stack_that_its_thread_was_given() {
    on_thread(64 * MIB, || {
        assert_eq!(*chain(1000, 56 * MIB).force(), 1000);
        // These end on the thread's stack, and at the start and the end of new ones.
        for links in [0, 1, 2, 3, 2000, 4000, 4500] {
            assert_eq!(*heavy_chain(links, 56 * MIB).force(), links);
        }
    });
}

#[test]
fn a_short_chain_moves_before_it_could_overflow_a_coroutine_inside_the_stack() {
    // The body fits only if the chain has moved, after 64 KiB at most.
    on_thread(2 * MIB, || assert_eq!(*heavy_chain(4, 4 * MIB).force(), 4));
}

#[test]
fn a_chain_may_start_near_the_end_of_the_stack() {
    on_thread(8 * MIB, || assert_eq!(below(7 * MIB, &|| *chain(20_000, MIB).force()), 20_000));
    on_thread(24 << 10, || assert_eq!(*chain(20_000, MIB).force(), 20_000));
}

#[test]
fn a_chain_may_start_in_a_coroutine_or_pass_through_one() {
    fn in_coroutine(stack: &mut DefaultStack) -> usize {
        corosensei::on_stack(stack, || *chain(20_000, MIB).force())
    }
    let small = || DefaultStack::new(128 << 10).unwrap();
    on_thread(64 * MIB, move || {
        assert_eq!(in_coroutine(&mut small()), 20_000);
        for links in [0, 1000] {
            let mut earlier = small();
            let innermost = delay(move || in_coroutine(&mut earlier) + in_coroutine(&mut small()));
            let link = |inner: Promise<usize>, _| delay(move || below(8 << 10, &|| *inner.force()));
            assert_eq!(*(0..links).fold(innermost, link).force(), 40_000);
        }
    });
}

/// An emulator takes no notice of the limit.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod under_an_address_limit {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;
    use crate::process::in_own_process;

    /// With one arena, the allocator does not reserve space for each thread.
    const LIMITED: &str = "ulimit -v 1000000 && export MALLOC_ARENA_MAX=1 RUST_BACKTRACE=0";

    /// Runs `work` while the process can map only about `free` more bytes.
    fn leaving_free(free: usize, work: fn()) {
        let (set_aside, mut ballast) = (DefaultStack::new(free), Vec::with_capacity(1000));
        ballast.extend(std::iter::from_fn(|| DefaultStack::new(MIB).ok()));
        drop(set_aside.unwrap());
        work();
    }

    /// Runs `work` on a thread with `stack` bytes, in a process that can map about `free` more.
    fn with_free_space(stack: usize, free: usize, work: fn()) {
        in_own_process(LIMITED, || on_thread(stack, move || leaving_free(free, work)));
    }

    /// Runs `work` on the main thread of a process, after the shell command `prelude`.
    fn on_main_thread(prelude: &str, work: impl FnOnce()) {
        // The harness runs a test there if it cannot start a thread for it.
        in_own_process(&format!("{prelude} && export RUST_MIN_STACK=1000000000000000000"), || {
            assert_eq!(thread::current().name(), Some("main"));
            work();
        });
    }

    fn assert_runs_out_of_memory(too_long: Promise<usize>) {
        let payload = catch_unwind(AssertUnwindSafe(|| *too_long.force())).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&"no memory is left for more stack"));
    }

    #[test]
    fn a_chain_that_fits_its_thread_needs_no_new_stack() {
        with_free_space(8 * MIB, 4 * MIB, || {
            assert_eq!(*chain(1000, 0).force(), 1000);
            assert_eq!(*heavy_chain(400, 0).force(), 400);
        });
    }

    #[test]
    fn a_body_is_not_moved_to_less_room_than_it_has() {
        with_free_space(64 * MIB, 24 * MIB, || {
            assert_eq!(*heavy_chain(500, 48 * MIB).force(), 500);
        });
    }

    #[test]
    fn a_chain_that_outgrows_its_thread_takes_a_smaller_stack() {
        with_free_space(64 * MIB, 24 * MIB, || {
            assert_eq!(*heavy_chain(4200, 0).force(), 4200);
        });
    }

    #[test]
    fn a_chain_that_fits_nowhere_panics() {
        with_free_space(2 * MIB, 4 * MIB, || {
            assert_runs_out_of_memory(heavy_chain(1000, 0));
            assert_eq!(*chain(100, 0).force(), 100);
        });
    }

    fn assert_main_thread_goes_as_far_as_can_be_mapped(stack_limit: &str) {
        on_main_thread(&format!("ulimit -s {stack_limit} && {LIMITED}"), || {
            leaving_free(4 * MIB, || {
                assert_eq!(*chain(1000, 0).force(), 1000);
                assert_eq!(*heavy_chain(150, 0).force(), 150);
                assert_runs_out_of_memory(heavy_chain(1000, 0));
            });
        });
    }

    #[test]
    fn a_chain_panics_where_the_main_stack_cannot_be_mapped() {
        assert_main_thread_goes_as_far_as_can_be_mapped("8192");
    }

    #[test]
    fn a_chain_panics_where_an_unlimited_stack_cannot_be_mapped() {
        assert_main_thread_goes_as_far_as_can_be_mapped("unlimited");
    }

    #[test]
    fn a_main_thread_keeps_a_limit_above_that_assumed_for_none() {
        on_main_thread("ulimit -s 307200", || assert_eq!(*chain(1000, 290 * MIB).force(), 1000));
    }

    #[test]
    fn an_unlimited_stack_gives_segments_of_a_bounded_size() {
        on_main_thread("ulimit -s unlimited", || {
            assert_eq!(*heavy_chain(100, 32 * MIB).force(), 100);
            let small = DefaultStack::new(128 << 10).unwrap();
            let through = delay(|| corosensei::on_stack(small, || *chain(2, 0).force()));
            assert_eq!(*through.force(), 2);
            let status = std::fs::read_to_string("/proc/self/status").unwrap();
            let peak = status.split_whitespace().skip_while(|&word| word != "VmPeak:").nth(1);
            let peak_kib: usize = peak.unwrap().parse().unwrap();
            assert!(peak_kib << 10 < 1024 * MIB, "{peak_kib} KiB");
        });
    }

    #[test]
    fn a_large_stack_is_given_back_when_its_chain_ends() {
        with_free_space(64 * MIB, 160 * MIB, || {
            let is_given_back = || DefaultStack::new(150 * MIB).is_ok();
            assert_eq!(*heavy_chain(300, 0).force(), 300);
            assert!(is_given_back());
            let failing = delay(|| assert_eq!(*heavy_chain(300, 0).force(), 0));
            assert!(catch_unwind(AssertUnwindSafe(|| *failing.force())).is_err());
            assert!(is_given_back());
        });
    }
}
