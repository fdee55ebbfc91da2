//! The wrapper. The signatures say who reads and who writes, so it has no footprints.

use lazy_effects::lazify;

use crate::gmp::Mpz;

pub struct Int(Mpz);

#[lazify(pub LazyInt, objects, parallel)]
impl Int {
    pub fn factorial(n: u32) -> Self {
        Self(Mpz::zero().set_factorial(n))
    }

    pub fn mul(&self, other: &Self) -> Self {
        Self(Mpz::zero().set_product(&self.0, &other.0))
    }

    pub fn sqrt(&self) -> Self {
        Self(Mpz::zero().set_root(&self.0))
    }

    pub fn add(&mut self, other: &Self) {
        self.0.add(&other.0);
    }

    pub fn remainder(&self, divisor: u32) -> u32 {
        self.0.remainder(divisor)
    }
}
