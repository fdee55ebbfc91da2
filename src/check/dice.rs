//! Seeded randomness.

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// The source of an operation's random arguments.
// It wraps `rand`, so that a new version of that crate breaks no user's test.
#[derive(Clone, Debug)]
pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    /// Dice that always roll the same for one seed.
    #[must_use]
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A number from 0 to `end - 1`.
    ///
    /// # Panics
    ///
    /// If `end` is 0.
    #[track_caller]
    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    /// A number in `range`.
    ///
    /// # Panics
    ///
    /// If the range is empty.
    #[track_caller]
    pub fn int(&mut self, range: Range<i64>) -> i64 {
        self.0.random_range(range)
    }

    /// A range within `0..len`, now and then empty.
    pub fn range(&mut self, len: usize) -> Range<usize> {
        let a = self.0.random_range(0..=len);
        let b = self.0.random_range(0..=len);
        a.min(b)..a.max(b)
    }

    /// One of `choices`.
    ///
    /// # Panics
    ///
    /// If there are none.
    #[track_caller]
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}
