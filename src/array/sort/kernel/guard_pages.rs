//! No routine reaches outside its slice: each is run on slices that begin or end at a page which
//! must not be touched.
//!
//! Most processors forgive a masked load that strays, so `.ci/emulated` also runs this on an
//! emulator that does not.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_long, c_void};
use std::{ptr, slice};

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::{Kernel, Numbers};
use crate::array::sort::skew::Skew;

/// A whole number of pages of any usual size.
const GUARD_BYTES: usize = 1 << 16;
const USABLE_BYTES: usize = 1 << 17;
const MAPPED_BYTES: usize = USABLE_BYTES + 2 * GUARD_BYTES;

const PROT_NONE: c_int = 0;
const PROT_READ_WRITE: c_int = 3;
const MAP_PRIVATE_ANONYMOUS: c_int = 0x22;

unsafe extern "C" {
    fn mmap(
        at: *mut c_void,
        len: usize,
        protection: c_int,
        flags: c_int,
        file: c_int,
        offset: c_long,
    ) -> *mut c_void;
    fn mprotect(at: *mut c_void, len: usize, protection: c_int) -> c_int;
}

/// Zeros with a guard on each side. They are never freed.
fn guarded_words() -> &'static mut [u64] {
    // SAFETY: the mapping is new, so nothing else uses it. The slice is the part of it that has been
    // made usable, which begins a page.
    unsafe {
        let mapped = mmap(ptr::null_mut(), MAPPED_BYTES, PROT_NONE, MAP_PRIVATE_ANONYMOUS, -1, 0);
        assert_ne!(mapped.addr(), usize::MAX, "mmap failed");
        let usable = mapped.byte_add(GUARD_BYTES);
        assert_eq!(mprotect(usable, USABLE_BYTES, PROT_READ_WRITE), 0);
        slice::from_raw_parts_mut(usable.cast(), USABLE_BYTES / size_of::<u64>())
    }
}

fn run_every_routine<T: Copy + PartialOrd>(kernel: Kernel, v: &mut [T], input: &[T]) {
    let run = |v: &mut [T], routine: &dyn Fn(Numbers<'_>) -> usize| {
        v.copy_from_slice(input);
        routine(Numbers::new(v, kernel, false).unwrap())
    };
    let len = v.len();
    v.copy_from_slice(input);
    Numbers::new(v, kernel, false).unwrap().sort();
    assert!(v.is_sorted(), "{kernel} sort of {len}");
    let middle = len / 2;
    let Some(&median) = v.get(middle) else { return };
    let pivot = Numbers::new(v, kernel, false).unwrap().bits(middle);

    run(v, &|mut numbers| numbers.select(middle..middle + 1).len());
    assert!(v[middle] == median, "{kernel} selection in {len}");

    let picked = run(v, &|mut numbers| usize::from(numbers.pick(middle..middle + 1)));
    assert!(picked == 0 || v[middle] == median, "{kernel} pick in {len}");

    let lesser = input.iter().filter(|&&number| number < median).count();
    for skew in [Skew::Even, Skew::FewFirst, Skew::FewLast] {
        let count = run(v, &|mut numbers| numbers.partition_skewed(pivot, false, skew));
        assert_eq!(count, lesser, "{kernel} {skew:?} partition of {len}");
    }
}

/// `T` must be a primitive number.
fn check<T: Copy + PartialOrd>(from_integer: fn(i32) -> T) {
    // SAFETY: any bits are a primitive number.
    let (_, memory, _) = unsafe { guarded_words().align_to_mut::<T>() };
    assert_eq!(size_of_val(memory), USABLE_BYTES);
    let mut rng = SmallRng::seed_from_u64(1);
    // Every length of a network, and of a partition's remainder. Then whole blocks to sift.
    let longest_network = 16 * 64 / size_of::<T>();
    for len in (0..=longest_network + 16).chain([511, 512, 513, 1024, 2049]) {
        let input: Vec<T> = (0..len).map(|_| from_integer(rng.random())).collect();
        // The portable kernel has no unsafe code.
        for kernel in Kernel::available().filter(|&kernel| kernel != Kernel::Portable) {
            for start in [0, memory.len() - len] {
                run_every_routine(kernel, &mut memory[start..start + len], &input);
            }
        }
    }
}

#[test]
fn numbers_of_32_bits() {
    check(|integer| integer);
    check(|integer| integer as u32);
    check(|integer| integer as f32);
}

#[test]
fn numbers_of_64_bits() {
    check(i64::from);
    check(|integer| integer as u64);
    check(f64::from);
}
