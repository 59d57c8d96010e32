//! The real time. A task is handed its clock instead, so that a simulation can set it.

use meterflow_model::Time;
use std::time::{Duration, Instant};

/// The wall clock.
pub fn now() -> Time {
    Time(chrono::Utc::now().timestamp_millis())
}

/// Something that is done at once, and then at most once in each interval.
pub(crate) struct Periodic {
    interval: Duration,
    last_done: Option<Instant>,
}

impl Periodic {
    pub const fn every(interval: Duration) -> Self {
        Self { interval, last_done: None }
    }

    pub fn is_due(&self) -> bool {
        self.last_done.is_none_or(|done| done.elapsed() > self.interval)
    }

    /// Starts the next interval.
    pub fn done(&mut self) {
        self.last_done = Some(Instant::now());
    }
}
