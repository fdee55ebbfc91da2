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
    ///
    /// ```
    /// use lazy_effects::check::Dice;
    ///
    /// let roll = |seed| Dice::new(seed).below(1_000_000);
    /// assert_eq!(roll(1), roll(1));
    /// assert_ne!(roll(1), roll(2));
    /// ```
    #[must_use]
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A number from 0 to `end - 1`.
    ///
    /// ```
    /// let mut dice = lazy_effects::check::Dice::new(0);
    /// let rolls: std::collections::BTreeSet<_> = (0..100).map(|_| dice.below(3)).collect();
    /// assert!(rolls.into_iter().eq([0, 1, 2]));
    /// ```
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
    /// ```
    /// let mut dice = lazy_effects::check::Dice::new(0);
    /// let rolls: std::collections::BTreeSet<_> = (0..100).map(|_| dice.int(-1..2)).collect();
    /// assert!(rolls.into_iter().eq([-1, 0, 1]));
    /// ```
    ///
    /// # Panics
    ///
    /// If the range is empty.
    #[track_caller]
    pub fn int(&mut self, range: Range<i64>) -> i64 {
        self.0.random_range(range)
    }

    /// A range within `0..len`, now and then empty.
    ///
    /// ```
    /// let mut dice = lazy_effects::check::Dice::new(0);
    /// let ranges: Vec<_> = (0..100).map(|_| dice.range(3)).collect();
    /// assert!(ranges.iter().all(|range| range.end <= 3));
    /// assert!(ranges.contains(&(0..3)) && ranges.contains(&(1..1)));
    /// ```
    pub fn range(&mut self, len: usize) -> Range<usize> {
        let a = self.0.random_range(0..=len);
        let b = self.0.random_range(0..=len);
        a.min(b)..a.max(b)
    }

    /// One of `choices`.
    ///
    /// ```
    /// let mut dice = lazy_effects::check::Dice::new(0);
    /// let picks: std::collections::BTreeSet<_> = (0..100).map(|_| dice.pick(&["a", "b"])).collect();
    /// assert!(picks.into_iter().eq(["a", "b"]));
    /// ```
    ///
    /// # Panics
    ///
    /// If there are none.
    #[track_caller]
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}
