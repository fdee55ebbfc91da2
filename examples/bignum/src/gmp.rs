//! As much of GMP as the example needs, behind safe functions. Nothing here is lazy.

use std::ffi::{c_int, c_ulong, c_void};
use std::mem::MaybeUninit;

/// GMP's `mpz_t`. It is always initialised, and owns its limbs.
#[repr(C)]
pub struct Mpz {
    allocated: c_int,
    size: c_int,
    limbs: *mut c_void,
}

// SAFETY: no other integer shares its limbs, and GMP ties them to no thread.
unsafe impl Send for Mpz {}
// SAFETY: GMP does not write to an integer that it takes as `const`, so threads may read together.
unsafe impl Sync for Mpz {}

#[link(name = "gmp")]
unsafe extern "C" {
    fn __gmpz_init(integer: *mut Mpz);
    fn __gmpz_clear(integer: *mut Mpz);
    fn __gmpz_fac_ui(result: *mut Mpz, n: c_ulong);
    fn __gmpz_add(result: *mut Mpz, a: *const Mpz, b: *const Mpz);
    fn __gmpz_mul(result: *mut Mpz, a: *const Mpz, b: *const Mpz);
    fn __gmpz_sqrt(result: *mut Mpz, a: *const Mpz);
    fn __gmpz_fdiv_ui(a: *const Mpz, divisor: c_ulong) -> c_ulong;
}

impl Mpz {
    pub fn zero() -> Self {
        let mut integer = MaybeUninit::uninit();
        // SAFETY: `mpz_init` sets every field, and none points at the struct, so it may move.
        unsafe {
            __gmpz_init(integer.as_mut_ptr());
            integer.assume_init()
        }
    }

    pub fn set_factorial(mut self, n: u32) -> Self {
        // SAFETY: `self` is initialised, and is ours to write.
        unsafe { __gmpz_fac_ui(&mut self, n.into()) };
        self
    }

    pub fn set_product(mut self, a: &Self, b: &Self) -> Self {
        // SAFETY: all are initialised, and only `self` is written.
        unsafe { __gmpz_mul(&mut self, a, b) };
        self
    }

    pub fn set_root(mut self, a: &Self) -> Self {
        // SAFETY: as for the product. No function here makes a negative number, which has no root.
        unsafe { __gmpz_sqrt(&mut self, a) };
        self
    }

    pub fn add(&mut self, other: &Self) {
        let this = &raw mut *self;
        // SAFETY: both are initialised, and GMP allows a result to be one of the operands.
        unsafe { __gmpz_add(this, this, other) };
    }

    pub fn remainder(&self, divisor: u32) -> u32 {
        assert_ne!(divisor, 0);
        // SAFETY: `self` is initialised and only read, and the divisor is not zero.
        let remainder = unsafe { __gmpz_fdiv_ui(self, divisor.into()) };
        remainder as u32
    }
}

impl Drop for Mpz {
    fn drop(&mut self) {
        // SAFETY: it is initialised, and is not used again.
        unsafe { __gmpz_clear(self) };
    }
}
