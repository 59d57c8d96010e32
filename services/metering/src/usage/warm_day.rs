//! When a day's return was too warm, so that a surcharge can show its hours after the readings are gone.

use crate::math::Millis;
use meterflow_model::{Fixed, Interval};
use serde::{Deserialize, Serialize};

/// A return that hovers about its limit has dozens of runs a day, and a summary must stay small.
const MOST_RUNS: usize = 4;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WarmDay {
    /// From the start of its first run to the end of its last.
    pub extent: Interval,
    /// Of all its runs together.
    pub millis: Millis,
    pub highest_c: Fixed,
    /// The first few.
    pub runs: Vec<Interval>,
    pub run_count: usize,
}

impl WarmDay {
    pub(crate) fn new(time: Interval, celsius: Fixed) -> Self {
        Self { extent: time, millis: time.length(), highest_c: celsius, runs: vec![time], run_count: 1 }
    }

    /// Takes the day's times in their order.
    pub(crate) fn add(&mut self, time: Interval, celsius: Fixed) {
        if time.from != self.extent.to {
            self.run_count += 1;
            if self.runs.len() < MOST_RUNS {
                self.runs.push(time);
            }
        } else if let Some(run) = self.runs.get_mut(self.run_count - 1) {
            run.to = time.to;
        }
        self.extent.to = time.to;
        self.millis += time.length();
        self.highest_c = self.highest_c.max(celsius);
    }
}
