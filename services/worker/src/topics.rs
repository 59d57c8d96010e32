//! The topics, and which partition of them is a point's home.

pub use meterflow_model::home;
use meterflow_model::{Input, words};

words! {
    Topic {
        Readings = "readings",
        Facts = "facts",
        Reference = "reference",
        Billing = "billing",
        Measurements = "measurements",
        Signals = "signals",
        Rejected = "rejected",
        Changelog = "changelog",
    }
}

impl Topic {
    pub const INPUTS: [Self; 3] = [Self::Readings, Self::Facts, Self::Reference];
    pub const OUTPUTS: [Self; 4] = [Self::Billing, Self::Measurements, Self::Signals, Self::Rejected];

    pub fn of(input: &Input<'_>) -> Self {
        match input {
            Input::Reading(_) => Self::Readings,
            Input::Fact(fact) if fact.key.point.is_some() => Self::Facts,
            Input::Fact(_) => Self::Reference,
        }
    }

    /// The reference topic has one partition, so that a close comes after the tariffs that were sent before it.
    pub fn partition_for(self, partition: i32) -> i32 {
        if self == Self::Reference { 0 } else { partition }
    }
}
