//! Paths and names that a release made public, kept so that programs written against it still compile.

use meterflow_model::Interval;

pub use crate::usage::{CitedValue as Mark, ReadingCounts as Tally, RegisterUsage as Register};

impl Register {
    #[doc(hidden)]
    pub fn marks_for(&self, interval: Interval) -> impl Iterator<Item = &Mark> {
        self.cited_values(interval)
    }
}

pub mod context {
    pub use crate::track::neighbourhood::SeenRegisters as Registers;
}
