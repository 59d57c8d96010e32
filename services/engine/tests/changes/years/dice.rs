//! Random choices from a seed.

use meterflow_model::{Date, Days};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::ops::RangeInclusive;

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn number(&mut self, range: RangeInclusive<i32>) -> i32 {
        self.0.random_range(range)
    }

    pub fn one_in(&mut self, count: i32) -> bool {
        self.number(1..=count) == 1
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices.choose(&mut self.0).unwrap().clone()
    }

    /// Any of the days, but often the first of a month, since rules treat that one differently.
    pub fn day(&mut self, days: Days) -> Date {
        let day = days.from + self.number(0..=days.last() - days.from);
        let first = day.month().first_day();
        if self.one_in(3) && days.contains(first) { first } else { day }
    }

    /// A run of at most `longest` of the days.
    pub fn days(&mut self, days: Days, longest: i32) -> Days {
        let from = self.day(days);
        Days::new(from, days.to.min(from + self.number(1..=longest)))
    }
}
